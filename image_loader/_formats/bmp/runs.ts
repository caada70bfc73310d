// BI_RLE8 and BI_RLE4: pairs of a count and an index, or of 0 and an escape.
import { TRUNCATED } from "../../error.ts";
import { type BmpLayout, damaged } from "./header.ts";

const ESCAPE = { END_OF_LINE: 0, END_OF_BITMAP: 1, DELTA: 2 };

/** An index for each pixel, in the stored order of rows. What the runs pass over is index 0. */
export function expandRuns({ data, width, height, depth }: BmpLayout): Uint8Array {
  const indexes = new Uint8Array(width * height);
  let x = 0;
  let y = 0;
  /** Writes pixels from `data[from]` on. A run repeats one byte, and so has a `step` of 0. */
  function write(count: number, from: number, step: number): void {
    const shown = Math.min(count, width - x);
    const start = y * width + x;
    for (let i = 0; i < shown; i++) {
      const byte = data[from + step * (i * depth >> 3)];
      indexes[start + i] = depth === 8 ? byte : byte >> 4 * (1 - i % 2) & 15;
    }
    x += count;
  }
  for (let at = 0; y < height;) {
    if (at + 2 > data.length) {
      // Some writers leave out the last escapes.
      if (y === height - 1 && x >= width) break;
      throw damaged(TRUNCATED);
    }
    const count = data[at++];
    const code = data[at++];
    if (count > 0) write(count, at - 1, 0);
    else if (code === ESCAPE.END_OF_BITMAP) break;
    else if (code === ESCAPE.END_OF_LINE) [x, y] = [0, y + 1];
    else {
      const length = code === ESCAPE.DELTA ? 2 : Math.ceil(code * depth / 8);
      if (at + length > data.length) throw damaged(TRUNCATED);
      if (code === ESCAPE.DELTA) [x, y] = [x + data[at], y + data[at + 1]];
      else write(code, at, 1);
      at += length + length % 2;
    }
  }
  return indexes;
}
