// Step 3 of decoding (T.81 A.3.3, A.3.4):
// coefficients are multiplied by their steps, and the inverse DCT sums the
// cosine patterns into samples. Averaged weights give a block at half or quarter size for less work.
import { transpose, zipHigh, zipLow } from "../../../_core/_wasm/vectors";
import { BLOCK } from "../../_format/_wasm/blocks";
import {
  FIRST_PASS_BIAS,
  INVERSE_DCT_2,
  INVERSE_DCT_4,
  INVERSE_DCT_8,
  rowsFromZigzag,
  SECOND_PASS_BIAS,
} from "./decoder_tables.generated";

const STEPS: usize = memory.data(128, 16);
const WORK: usize = memory.data(128, 16);

// @inline
function weigh(a: v128, b: v128, weights: usize): v128 {
  const first = i32x4.dot_i16x8_s(a, v128.load(weights));
  return i32x4.add(first, i32x4.dot_i16x8_s(b, v128.load(weights, 16)));
}

// @inline
function weightsFor(size: usize): usize {
  if (size == 8) return INVERSE_DCT_8;
  return size == 4 ? INVERSE_DCT_4 : INVERSE_DCT_2;
}

/** Outputs `j` and `size - 1 - j`, which share their even frequencies and mirror the odd ones. */
// @inline
// deno-fmt-ignore
function storeOutputs(
  j: usize, size: usize, isFirstPass: bool,
  low04: v128, low26: v128, low13: v128, low57: v128,
  high04: v128, high26: v128, high13: v128, high57: v128,
): void {
  const weights = weightsFor(size) + 64 * j;
  const bias = v128.load(isFirstPass ? FIRST_PASS_BIAS : SECOND_PASS_BIAS);
  const shift = isFirstPass ? 11 : 18;
const hasHighLanes = isFirstPass || size == 8;
  const lowEven = i32x4.add(weigh(low04, low26, weights), bias);
  const lowOdd = weigh(low13, low57, weights + 32);
  const highEven = hasHighLanes ? i32x4.add(weigh(high04, high26, weights), bias) : lowEven;
  const highOdd = hasHighLanes ? weigh(high13, high57, weights + 32) : lowOdd;
  v128.store(WORK + 16 * j, i16x8.narrow_i32x4_s(
    i32x4.shr_s(i32x4.add(lowEven, lowOdd), shift), i32x4.shr_s(i32x4.add(highEven, highOdd), shift),
  ));
  v128.store(WORK + 16 * (size - 1 - j), i16x8.narrow_i32x4_s(
    i32x4.shr_s(i32x4.sub(lowEven, lowOdd), shift), i32x4.shr_s(i32x4.sub(highEven, highOdd), shift),
  ));
}

// @inline
function inputRow(row: usize, isFirstPass: bool): v128 {
  const values = v128.load(WORK + 16 * row);
  return isFirstPass ? i16x8.mul(values, v128.load(STEPS + 16 * row)) : values;
}

/** The inverse DCT of the 8 columns in WORK, to `size` rows, transposed. */
// @inline
function invertColumns(size: usize, first: bool): void {
  const r0 = inputRow(0, first);
  const r4 = inputRow(4, first);
  const a = zipLow(r0, r4);
  const e = zipHigh(r0, r4);
  const r2 = inputRow(2, first);
  const r6 = inputRow(6, first);
  const b = zipLow(r2, r6);
  const f = zipHigh(r2, r6);
  const r1 = inputRow(1, first);
  const r3 = inputRow(3, first);
  const c = zipLow(r1, r3);
  const g = zipHigh(r1, r3);
  const r5 = inputRow(5, first);
  const r7 = inputRow(7, first);
  const d = zipLow(r5, r7);
  const h = zipHigh(r5, r7);
  storeOutputs(0, size, first, a, b, c, d, e, f, g, h);
  if (size >= 4) storeOutputs(1, size, first, a, b, c, d, e, f, g, h);
  if (size == 8) {
    storeOutputs(2, size, first, a, b, c, d, e, f, g, h);
    storeOutputs(3, size, first, a, b, c, d, e, f, g, h);
  }
  transpose(WORK);
}

/** Stores two rows of 8 bytes. Of a smaller block, the next one overwrites the excess. */
// @inline
function storeRows(to: usize, stride: usize, row: usize): void {
  const bytes = i8x16.narrow_i16x8_u(v128.load(WORK + 16 * row), v128.load(WORK + 16 * row + 16));
  v128.store64_lane(to + row * stride, bytes, 0);
  v128.store64_lane(to + (row + 1) * stride, bytes, 1);
}

// @inline
function hasAc(block: usize): bool {
  const a = v128.or(i16x8.replace_lane(v128.load(block), 0, 0), v128.load(block, 16));
  if (v128.any_true(a)) return true;
  const b = v128.or(v128.load(block, 32), v128.load(block, 48));
  const c = v128.or(v128.load(block, 64), v128.load(block, 80));
  return v128.any_true(
    v128.or(v128.or(b, c), v128.or(v128.load(block, 96), v128.load(block, 112))),
  );
}

// @inline
function invertBlock(block: usize, to: usize, stride: usize, size: usize): void {
  rowsFromZigzag(block, WORK);
  invertColumns(size, true);
  invertColumns(size, false);
  storeRows(to, stride, 0);
  if (size >= 4) storeRows(to, stride, 2);
  if (size == 8) {
    storeRows(to, stride, 4);
    storeRows(to, stride, 6);
  }
}

/**
 * Turns a row of one component's blocks, `across` in each MCU, into `size` rows of samples.
 * `steps` points to the component's steps in zig-zag order.
 */
export function invertRow(
  first: usize,
  across: usize,
  mcus: usize,
  mcuBytes: usize,
  steps: usize,
  to: usize,
  stride: usize,
  size: usize,
): void {
  rowsFromZigzag(steps, STEPS);
  for (; mcus > 0; mcus--, first += mcuBytes) {
    for (let block = first; block < first + across * BLOCK; block += BLOCK, to += size) {
      if (size == 1 || !hasAc(block)) {
        const level = (<i32> load<i16>(block) * <i32> load<u16>(STEPS) + 4 >> 3) + 128;
        const flat = <u64> min(max(level, 0), 255) * (u64.MAX_VALUE / 255);
        for (let row: usize = 0; row < size; row++) store<u64>(to + row * stride, flat);
      } else if (size == 8) invertBlock(block, to, stride, 8);
      else if (size == 4) invertBlock(block, to, stride, 4);
      else invertBlock(block, to, stride, 2);
    }
  }
}
