// Portable float maps: a header as in Netpbm, and then linear light, from the bottom row up.
import { floatReader } from "../../_colour/floats.ts";
import { levelFinder } from "../../_colour/light.ts";
import { ImageError, TRUNCATED } from "../../error.ts";
import type { Opened } from "../../format.ts";
import { imageFile } from "../../image_file.ts";
import { ready } from "../../opening.ts";
import { layoutOf, type Raster } from "../../raster.ts";
import { readHeader } from "./probe.ts";

const FLOAT_BYTES = 4;

/** Opens a PFM. Light above 1 is clipped. */
export function open(bytes: Uint8Array): Opened {
  const { width, height, isGrey, littleEndian, start } = readHeader(bytes);
  const layout = layoutOf(isGrey, false);
  const { channels } = layout;
  const samples = bytes.subarray(start);
  const stride = width * channels * FLOAT_BYTES;
  function* rows(): Generator<Uint8Array> {
    if (samples.length < stride * height) throw new ImageError("damaged", "PFM", TRUNCATED);
    const read = floatReader(samples, FLOAT_BYTES, littleEndian);
    const toLevel = levelFinder();
    const row = new Uint8Array(width * channels);
    for (let y = height - 1; y >= 0; y--) {
      for (let i = 0; i < row.length; i++) row[i] = toLevel(read(y * stride + i * FLOAT_BYTES));
      yield row;
    }
  }
  const decode = (): Raster => ({ width, height, ...layout, strips: rows() });
  return ready(imageFile({ width, height, decode }));
}
