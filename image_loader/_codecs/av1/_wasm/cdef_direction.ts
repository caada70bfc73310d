// Finds the direction of 8x8 luma samples (AV1 7.15.2): the one along whose lines they vary least.
import { REVERSE_LANES } from "../../../../_core/_wasm/byte_masks.generated";
import { lanes, pick, transposeInto, zipHigh, zipLow } from "../../../../_core/_wasm/vectors";
import { sumOfLanes } from "./arithmetic";
import { frame } from "./parameters";
import { SHIFT_MASKS } from "./tables.generated";

/** The block around 0 and in 8 bits, and its transpose. */
const ROWS: usize = memory.data(8 * 16, 16);
const COLUMNS: usize = memory.data(8 * 16, 16);
const COSTS: usize = memory.data(8 * 4, 16);
/** Div_Table, for lines of 1 to 8 samples; and for those of 2, 4, 6 and then 8. */
const DIAGONAL_WEIGHTS: usize = memory.data<i32>([840, 420, 280, 210, 168, 140, 120, 105], 16);
const SLANTED_WEIGHTS: usize = memory.data<i32>([420, 210, 140, 105, 105, 105, 105, 105], 16);
const WHOLE_LINE_WEIGHT: i32 = 105;

/** The lanes of a row that stay in the first vector when it is moved up by `by` lanes. */
// @inline
function lowPart(row: v128, by: i32): v128 {
  return by == 0 ? row : pick(row, SHIFT_MASKS + 16 - 2 * by);
}

/** Those that pass into the second. */
// @inline
function highPart(row: v128, by: i32): v128 {
  return by == 0 ? lanes(0) : pick(row, SHIFT_MASKS + 32 - 2 * by);
}

/** The cost of 8 + `highCount` lines. Those at the two ends are equally long, and share their weights. */
// @inline
function costOf(low: v128, high: v128, highCount: i32, weights: usize): i32 {
  const mirrored = pick(pick(high, REVERSE_LANES), SHIFT_MASKS + 32 - 2 * highCount);
  const first = zipLow(low, mirrored);
  const second = zipHigh(low, mirrored);
  return sumOfLanes(i32x4.add(
    i32x4.mul(i32x4.dot_i16x8_s(first, first), v128.load(weights)),
    i32x4.mul(i32x4.dot_i16x8_s(second, second), v128.load(weights, 16)),
  ));
}

// @inline
function sumOf(a: v128, b: v128, c: v128, d: v128): v128 {
  return i16x8.add(i16x8.add(a, b), i16x8.add(c, d));
}

/** Of the lines through four pairs of rows, each one lane further than the one before. */
// @inline
function slantedCost(a: v128, b: v128, c: v128, d: v128): i32 {
  const low = sumOf(a, lowPart(b, 1), lowPart(c, 2), lowPart(d, 3));
  const high = i16x8.add(i16x8.add(highPart(b, 1), highPart(c, 2)), highPart(d, 3));
  return costOf(low, high, 3, SLANTED_WEIGHTS);
}

/** Likewise through eight rows, `step` bytes apart. */
// @inline
function diagonalCost(at: usize, step: i32): i32 {
  const r1 = v128.load(at + step);
  const r2 = v128.load(at + 2 * step);
  const r3 = v128.load(at + 3 * step);
  const r4 = v128.load(at + 4 * step);
  const r5 = v128.load(at + 5 * step);
  const r6 = v128.load(at + 6 * step);
  const r7 = v128.load(at + 7 * step);
  const low = i16x8.add(
    sumOf(v128.load(at), lowPart(r1, 1), lowPart(r2, 2), lowPart(r3, 3)),
    sumOf(lowPart(r4, 4), lowPart(r5, 5), lowPart(r6, 6), lowPart(r7, 7)),
  );
  const last = sumOf(highPart(r4, 4), highPart(r5, 5), highPart(r6, 6), highPart(r7, 7));
  const high = sumOf(highPart(r1, 1), highPart(r2, 2), highPart(r3, 3), last);
  return costOf(low, high, 7, DIAGONAL_WEIGHTS);
}

/** The costs of the direction straight through a block's rows, and of the two beside it. */
// @inline
function noteCostsThrough(rows: usize, straight: i32, forward: i32, backward: i32): void {
  const a = i16x8.add(v128.load(rows), v128.load(rows + 16));
  const b = i16x8.add(v128.load(rows + 32), v128.load(rows + 48));
  const c = i16x8.add(v128.load(rows + 64), v128.load(rows + 80));
  const d = i16x8.add(v128.load(rows + 96), v128.load(rows + 112));
  const sums = sumOf(a, b, c, d);
  store<i32>(COSTS + 4 * straight, WHOLE_LINE_WEIGHT * sumOfLanes(i32x4.dot_i16x8_s(sums, sums)));
  store<i32>(COSTS + 4 * forward, slantedCost(a, b, c, d));
  store<i32>(COSTS + 4 * backward, slantedCost(d, c, b, a));
}

/** Returns yDir in the lowest three bits, and var above them. */
export function findDirection(at: usize, stride: i32): i32 {
  const shift = frame.bitDepth - 8;
  for (let row = 0; row < 8 * 16; row += 16, at += stride) {
    v128.store(row, i16x8.sub(i16x8.shr_u(v128.load(at), shift), lanes(128)), ROWS);
  }
  transposeInto<u16>(ROWS, 16, COLUMNS, 16);
  noteCostsThrough(ROWS, 6, 7, 5);
  noteCostsThrough(COLUMNS, 2, 1, 3);
  store<i32>(COSTS, diagonalCost(ROWS, 16));
  store<i32>(COSTS + 4 * 4, diagonalCost(ROWS + 7 * 16, -16));
  let direction = 0;
  let best = 0;
  for (let i = 0; i < 8; i++) {
    const cost = load<i32>(4 * i, COSTS);
    direction = select(i, direction, cost > best);
    best = max(cost, best);
  }
  const variance = best - load<i32>(4 * (direction ^ 4), COSTS) >> 10;
  return variance << 3 | direction;
}
