// The Netpbm formats: P1-P3 as text, P4-P6 as bytes, and P7 (PAM), which may have alpha.
import { TRUNCATED } from "../../error.ts";
import type { Opened } from "../../format.ts";
import { imageFile } from "../../image_file.ts";
import { ready } from "../../opening.ts";
import { layoutOf, type Raster } from "../../raster.ts";
import { damaged, type Header, NumberReader, readHeader } from "./probe.ts";

function* readRows(bytes: Uint8Array, header: Header): Generator<Uint8Array> {
  const { kind, width, height, samples, maximum, start } = header;
  const length = width * samples;
  const stride = kind === 4 ? Math.ceil(width / 8) : length * (maximum > 255 ? 2 : 1);
  if (kind >= 4 && start + stride * height > bytes.length) throw damaged(TRUNCATED);
  const reader = new NumberReader(bytes, start);
  const row = new Uint8Array(length);
  const sampleAt = (line: Uint8Array, i: number): number => {
    if (kind === 1) return 1 - reader.next(1);
    if (kind < 4) return reader.next();
    if (kind === 4) return ~line[i >> 3] >> 7 - i % 8 & 1;
    return maximum > 255 ? line[2 * i] << 8 | line[2 * i + 1] : line[i];
  };
  for (let y = 0; y < height; y++) {
    let line = bytes.subarray(start + y * stride, start + (y + 1) * stride);
    if (kind < 5 || maximum !== 255) {
      for (let i = 0; i < length; i++) {
        row[i] = Math.min(sampleAt(line, i), maximum) * 255 / maximum + 0.5;
      }
      line = row;
    }
    yield samples === 2
      ? new Uint8Array(4 * width).map((_, i) => line[2 * (i >> 2) + +(i % 4 === 3)])
      : line;
  }
}

/** Opens a PBM, PGM, PPM or PAM. */
export function open(bytes: Uint8Array): Opened {
  const header = readHeader(bytes);
  const { width, height, samples } = header;
  const layout = layoutOf(samples <= 2, samples % 2 === 0);
  const decode = (): Raster => ({ width, height, ...layout, strips: readRows(bytes, header) });
  return ready(imageFile({ width, height, decode }));
}
