// What the transform blocks above and to the left had, as contexts for this one (AV1 8.3.2). Each
// unit of four samples has a byte: culLevel, and above that dcCategory. Outside the frame it stays 0.
import { fillBytes, prefixMask } from "./arithmetic";
import { frame, MOST_COLUMNS, MOST_ROWS, plane, planeAt } from "./parameters";
import { block, tx } from "./state";

const MOST_LEVEL: i32 = 63;
export const DC_IS_NEGATIVE: i32 = 1 << 6;
export const DC_IS_POSITIVE: i32 = 2 << 6;
/** The bits of a level above 3. */
const HIGH_LEVEL_BITS: i8 = 60;
const FIRST_CHROMA_CONTEXT: i32 = 7;
const ABOVE: usize = memory.data(3 * MOST_COLUMNS, 16);
const LEFT: usize = memory.data(3 * MOST_ROWS, 16);
/** all_zero's context for luma, by what is above and to the left: nothing, low levels or high ones. */
const LUMA_CONTEXTS: usize = memory.data<u8>([1, 2, 3, 2, 4, 5, 3, 5, 6]);

// @inline
function aboveAt(x4: i32): usize {
  return ABOVE + MOST_COLUMNS * plane.index + x4;
}

// @inline
function leftAt(y4: i32): usize {
  return LEFT + MOST_ROWS * plane.index + (y4 & 31 >> plane.subY);
}

export function clearAboveLevels(col: i32, columns: i32): void {
  for (let index = 0; index < frame.planeCount; index++) {
    const subX = planeAt(index).subX;
    memory.fill(ABOVE + MOST_COLUMNS * index + (col >> subX), 0, columns >> subX);
  }
}

export function clearLeftLevels(): void {
  memory.fill(LEFT, 0, 3 * MOST_ROWS);
}

/** reset_block_context, for the current plane. */
// @inline
export function clearLevels(x4: i32, y4: i32, w4: i32, h4: i32): void {
  fillBytes(aboveAt(x4), w4, 0);
  fillBytes(leftAt(y4), h4, 0);
}

/** Notes the sum of the transform block's levels, and the sign of its DC. */
// @inline
export function setLevels(sum: i32, dcCategory: i32): void {
  const byte = min(sum, MOST_LEVEL) | dcCategory;
  fillBytes(aboveAt(tx.x4), min(1 << tx.log2W4, plane.width4 - tx.x4), byte);
  fillBytes(leftAt(tx.y4), min(1 << tx.log2H4, plane.height4 - tx.y4), byte);
}

// @inline
export function aboveLevels(): v128 {
  return v128.and(v128.load(aboveAt(tx.x4)), prefixMask(1 << tx.log2W4));
}

// @inline
export function leftLevels(): v128 {
  return v128.and(v128.load(leftAt(tx.y4)), prefixMask(1 << tx.log2H4));
}

// @inline
function heightOf(levels: v128): i32 {
  const high = v128.and(levels, i8x16.splat(HIGH_LEVEL_BITS));
  return <i32> v128.any_true(levels) + <i32> v128.any_true(high);
}

// @inline
export function allZeroContext(above: v128, left: v128): i32 {
  const log2Area4 = max(block.log2W4 - plane.subX, 0) + max(block.log2H4 - plane.subY, 0);
  const isPart = log2Area4 > tx.log2W4 + tx.log2H4;
  if (plane.index > 0) {
    const coded = <i32> v128.any_true(above) + <i32> v128.any_true(left);
    return FIRST_CHROMA_CONTEXT + coded + 3 * <i32> isPart;
  }
  return isPart ? load<u8>(3 * heightOf(above) + heightOf(left), LUMA_CONTEXTS) : 0;
}

/** How many of two vectors' bytes have their top bit set. */
// @inline
function countTopBits(a: v128, b: v128): i32 {
  return popcnt(i8x16.bitmask(a) << 16 | i8x16.bitmask(b));
}

// @inline
export function dcSignContext(above: v128, left: v128): i32 {
  const positive = countTopBits(above, left);
  const negative = countTopBits(i8x16.add(above, above), i8x16.add(left, left));
  return <i32> (negative > positive) + 2 * <i32> (positive > negative);
}
