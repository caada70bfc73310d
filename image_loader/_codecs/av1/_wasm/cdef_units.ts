// Which 8x8 blocks CDEF filters, and with which strengths (AV1 5.11.56).
import { frame, maps } from "./parameters";
import { block } from "./state";
import { readLiteral } from "./symbols";

/** Of 64x64 luma samples. All is zero until it has a block that is not skipped. */
// @unmanaged
export class CdefUnit {
  /** A bit for each 8x8 samples that are not all skipped, a byte to a row. */
  coded!: u64;
  /** cdef_idx. */
  strengths!: i32;
}

export const CDEF_UNIT_BYTES: i32 = 16;
const EACH_ROW: u64 = 0x0101010101010101;

/** By a place in units of 4x4 luma samples. */
// @inline
export function cdefUnitAt(row: i32, col: i32): CdefUnit {
  const number = (row >> 4) * maps.cdefColumns + (col >> 4);
  return changetype<CdefUnit>(maps.cdefUnits + CDEF_UNIT_BYTES * number);
}

/** For a block that is not skipped. */
export function readCdef(): void {
  const first = cdefUnitAt(block.row, block.col);
  const strengths = first.coded == 0 ? readLiteral(frame.cdefBits) : first.strengths;
  const w4 = 1 << block.log2W4;
  const h4 = 1 << block.log2H4;
  const across = (1 << min(w4 + 1 >> 1, 8)) - 1 << (block.col >> 1 & 7);
  const down = EACH_ROW >> 64 - 8 * min(h4 + 1 >> 1, 8) << 8 * (block.row >> 1 & 7);
  for (let row = block.row; row < block.row + h4; row += 16) {
    for (let col = block.col; col < block.col + w4; col += 16) {
      const unit = cdefUnitAt(row, col);
      unit.coded |= down * across;
      unit.strengths = strengths;
    }
  }
}
