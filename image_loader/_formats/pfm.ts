// Portable float maps: a header as in Netpbm, and then linear light, from the bottom row up.
import { floatReader } from "../_colour/floats.ts";
import { levelFinder } from "../_colour/light.ts";
import type { ImageFile } from "../decoder.ts";
import { ImageError, TRUNCATED } from "../error.ts";

const FLOAT_BYTES = 4;

/** Opens a PFM. Light above 1 is clipped. */
export function openPfm(bytes: Uint8Array): ImageFile {
  const text = String.fromCharCode(...bytes.subarray(0, 256));
  const header = /^P([Ff])\s+(\d+)\s+(\d+)\s+(\S+) *(?:\r\n|\s)/.exec(text);
  if (!header) throw new ImageError("damaged", "PFM", "the header is malformed");
  const [width, height, scale] = header.slice(2).map(Number);
  const channels = header[1] === "F" ? 3 : 1;
  const samples = bytes.subarray(header[0].length);
  const stride = width * channels * FLOAT_BYTES;
  function* rows(): Generator<Uint8Array> {
    if (samples.length < stride * height) throw new ImageError("damaged", "PFM", TRUNCATED);
    // The scale's sign gives the byte order.
    const read = floatReader(samples, FLOAT_BYTES, scale < 0);
    const toLevel = levelFinder();
    const row = new Uint8Array(width * channels);
    for (let y = height - 1; y >= 0; y--) {
      for (let i = 0; i < row.length; i++) row[i] = toLevel(read(y * stride + i * FLOAT_BYTES));
      yield row;
    }
  }
  const decode: ImageFile["decode"] = () => ({ width, height, channels, strips: rows() });
  return { width, height, metadata: {}, bytesPerPixel: 0, decode };
}
