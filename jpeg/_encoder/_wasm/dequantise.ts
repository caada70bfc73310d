// Instead of steps 1 and 2 of encoding, for a picture that comes from a JPEG of the same layout:
// its coefficients are multiplied by their steps (T.81 A.3.4), and brought to the scale of our DCT.
import { clampLanes, lanes, scale } from "../../../_core/_wasm/vectors";
import { BLOCK } from "../../_format/_wasm/blocks";

/** A copy of one component's steps, and then of the DCT's scale in 64ths. */
const TABLE: usize = memory.data(2 * 128, 16);
/** No samples of 8 bits give a larger coefficient, but for a DC of -1024. */
const LARGEST: i32 = 1023;

// @inline
function dequantiseVector(block: usize, offset: usize, lowest: v128, highest: v128): void {
  const exact = i16x8.mul(v128.load(block + offset), v128.load(TABLE + offset));
  const half = scale(i16x8.shl(clampLanes(exact, lowest, highest), 5), TABLE + BLOCK + offset);
  v128.store(block + offset, i16x8.add_sat_s(half, half));
}

/** Dequantises one component of a row of MCUs, in place. It has `count` blocks in each. */
export function dequantise(
  first: usize,
  count: usize,
  mcus: usize,
  mcuBytes: usize,
  table: usize,
): void {
  memory.copy(TABLE, table, 2 * BLOCK);
  const lowest = lanes(-LARGEST);
  const highest = lanes(LARGEST);
  for (; mcus > 0; mcus--, first += mcuBytes) {
    for (let block = first; block < first + count * BLOCK; block += BLOCK) {
      dequantiseVector(block, 0, lowest, highest);
      dequantiseVector(block, 16, lowest, highest);
      dequantiseVector(block, 32, lowest, highest);
      dequantiseVector(block, 48, lowest, highest);
      dequantiseVector(block, 64, lowest, highest);
      dequantiseVector(block, 80, lowest, highest);
      dequantiseVector(block, 96, lowest, highest);
      dequantiseVector(block, 112, lowest, highest);
    }
  }
}
