// The rows that the last filter reads, and where it leaves them.
import { storeEight } from "../../../../_core/_wasm/vectors";
import { frame } from "./parameters";

// @unmanaged
export class Rows {
  /** The first samples of the first row. */
  from!: i32;
  to!: i32;
  fromStride!: i32;
  toStride!: i32;
  count!: i32;
}

const ROWS: usize = memory.data(offsetof<Rows>(), 16);
// @inline
export const rows: Rows = changetype<Rows>(ROWS);

/** Where a column starts in the output, whose samples are bytes at a depth of 8. */
// @inline
export function outputColumn(x: i32): usize {
  return rows.to + (x << <i32> (frame.bitDepth > 8));
}

// @inline
export function storeOutput(at: usize, samples: v128): void {
  if (frame.bitDepth == 8) storeEight<u8>(at, samples);
  else v128.store(at, samples);
}

/** Passes the columns from `left` to `right` on as they are. */
export function outputUnchanged(left: i32, right: i32): void {
  for (let y = 0; y < rows.count; y++) {
    let from = rows.from + y * rows.fromStride + 2 * left;
    let to = outputColumn(left) + y * rows.toStride;
    const end = from + 2 * (right - left);
    if (frame.bitDepth > 8) {
      for (; from < end; from += 16, to += 16) v128.store(to, v128.load(from));
      continue;
    }
    for (; from + 16 < end; from += 32, to += 16) {
      v128.store(to, i8x16.narrow_i16x8_u(v128.load(from), v128.load(from, 16)));
    }
    if (from < end) storeEight<u8>(to, v128.load(from));
  }
}
