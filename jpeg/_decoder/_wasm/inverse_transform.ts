// Step 3 of decoding (T.81 A.3.3, A.3.4):
// coefficients are multiplied by their steps, and the inverse DCT sums the
// cosine patterns into samples. Averaged weights give a block at half or quarter size for less work.
// The coefficients are laid out so that neither pass needs a transposition: see `pairedRows` in
// `decoder_tables.ts`.
import { pick } from "../../../_core/_wasm/vectors";
import { BLOCK } from "../../_format/_wasm/blocks";
import {
  COLUMN_WEIGHTS_2,
  COLUMN_WEIGHTS_4,
  COLUMN_WEIGHTS_8,
  FIRST_PASS_BIAS,
  MIRROR_HALVES,
  pairRows2,
  pairRows4,
  pairRows8,
  ROW_WEIGHTS_2,
  ROW_WEIGHTS_4,
  ROW_WEIGHTS_8,
  SECOND_PASS_BIAS,
} from "./decoder_tables.generated";

const STEPS: usize = memory.data(128, 16);
const WORK: usize = memory.data(128, 16);
const FIRST_PASS_SHIFT = 11;
const SECOND_PASS_SHIFT = 18;

// @inline
function weigh(pairs: v128, weights: usize): v128 {
  return i32x4.dot_i16x8_s(pairs, v128.load(weights));
}

/** The even frequencies' part of four outputs. At size 2, only frequency 0 has one. */
// @inline
function evenPart(pairs04: v128, pairs26: v128, weights: usize, bias: usize, size: usize): v128 {
  const sum = i32x4.add(weigh(pairs04, weights), v128.load(bias));
  return size == 2 ? sum : i32x4.add(sum, weigh(pairs26, weights + 16));
}

// @inline
function oddPart(pairs13: v128, pairs57: v128, weights: usize): v128 {
  return i32x4.add(weigh(pairs13, weights + 32), weigh(pairs57, weights + 48));
}

// @inline
function narrowed(low: v128, high: v128, shift: i32): v128 {
  return i16x8.narrow_i32x4_s(i32x4.shr_s(low, shift), i32x4.shr_s(high, shift));
}

// @inline
function columnWeights(size: usize): usize {
  if (size == 8) return COLUMN_WEIGHTS_8;
  return size == 4 ? COLUMN_WEIGHTS_4 : COLUMN_WEIGHTS_2;
}

/** Rows `j` and `size - 1 - j`, which share their even frequencies and mirror the odd ones. */
// @inline
// deno-fmt-ignore
function storeMirroredRows(
  j: usize, size: usize,
  low04: v128, high04: v128, low26: v128, high26: v128,
  low13: v128, high13: v128, low57: v128, high57: v128,
): void {
  const weights = columnWeights(size) + 64 * j;
  const lowEven = evenPart(low04, low26, weights, FIRST_PASS_BIAS, size);
  const lowOdd = oddPart(low13, low57, weights);
  const highEven = evenPart(high04, high26, weights, FIRST_PASS_BIAS, size);
  const highOdd = oddPart(high13, high57, weights);
  const upper = narrowed(i32x4.add(lowEven, lowOdd), i32x4.add(highEven, highOdd), FIRST_PASS_SHIFT);
  const lower = narrowed(i32x4.sub(lowEven, lowOdd), i32x4.sub(highEven, highOdd), FIRST_PASS_SHIFT);
  v128.store(WORK + 16 * j, upper);
  v128.store(WORK + 16 * (size - 1 - j), lower);
}

// @inline
function dequantised(offset: usize): v128 {
  return i16x8.mul(v128.load(WORK + offset), v128.load(STEPS + offset));
}

/** The inverse DCT of the 8 columns in WORK, to `size` rows. */
// @inline
function invertColumns(size: usize): void {
  const a = dequantised(0);
  const b = dequantised(16);
  const c = dequantised(32);
  const d = dequantised(48);
  const e = dequantised(64);
  const f = dequantised(80);
  const g = dequantised(96);
  const h = dequantised(112);
  storeMirroredRows(0, size, a, b, c, d, e, f, g, h);
  if (size >= 4) storeMirroredRows(1, size, a, b, c, d, e, f, g, h);
  if (size == 8) {
    storeMirroredRows(2, size, a, b, c, d, e, f, g, h);
    storeMirroredRows(3, size, a, b, c, d, e, f, g, h);
  }
}

// @inline
function rowWeights(size: usize): usize {
  if (size == 8) return ROW_WEIGHTS_8;
  return size == 4 ? ROW_WEIGHTS_4 : ROW_WEIGHTS_2;
}

/** The even part of the first four samples of a row of WORK. */
// @inline
function evenOfRow(row: usize, size: usize): v128 {
  const pairs04 = v128.load32_splat(WORK + 16 * row);
  const pairs26 = v128.load32_splat(WORK + 16 * row + 4);
  return evenPart(pairs04, pairs26, rowWeights(size), SECOND_PASS_BIAS, size);
}

// @inline
function oddOfRow(row: usize, size: usize): v128 {
  const pairs13 = v128.load32_splat(WORK + 16 * row + 8);
  const pairs57 = v128.load32_splat(WORK + 16 * row + 12);
  return oddPart(pairs13, pairs57, rowWeights(size));
}

/** A row's samples 0 to 3, and 7 down to 4. */
// @inline
function wholeRow(row: usize): v128 {
  const even = evenOfRow(row, 8);
  const odd = oddOfRow(row, 8);
  return narrowed(i32x4.add(even, odd), i32x4.sub(even, odd), SECOND_PASS_SHIFT);
}

/** Inverts and stores two rows. Of a block of size 2, the next one overwrites the excess. */
// @inline
function storeRows(to: usize, stride: usize, row: usize, size: usize): void {
  if (size == 8) {
    const bytes = pick(i8x16.narrow_i16x8_u(wholeRow(row), wholeRow(row + 1)), MIRROR_HALVES);
    v128.store64_lane(to + row * stride, bytes, 0);
    v128.store64_lane(to + (row + 1) * stride, bytes, 1);
    return;
  }
  const upper = i32x4.add(evenOfRow(row, size), oddOfRow(row, size));
  const lower = i32x4.add(evenOfRow(row + 1, size), oddOfRow(row + 1, size));
  const samples = narrowed(upper, lower, SECOND_PASS_SHIFT);
  const bytes = i8x16.narrow_i16x8_u(samples, samples);
  v128.store32_lane(to + row * stride, bytes, 0);
  v128.store32_lane(to + (row + 1) * stride, bytes, 1);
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
  if (size == 8) pairRows8(block, WORK);
  else if (size == 4) pairRows4(block, WORK);
  else pairRows2(block, WORK);
  invertColumns(size);
  storeRows(to, stride, 0, size);
  if (size >= 4) storeRows(to, stride, 2, size);
  if (size == 8) {
    storeRows(to, stride, 4, size);
    storeRows(to, stride, 6, size);
  }
}

/** A block that has only DC is one level all over. */
// @inline
function fillBlock(block: usize, to: usize, stride: usize, size: usize): void {
  const level = (<i32> load<i16>(block) * <i32> load<u16>(STEPS) + 4 >> 3) + 128;
  const capped = select<i32>(255, level, level > 255);
  const flat = <u64> (capped & ~(level >> 31)) * (u64.MAX_VALUE / 255);
  for (let row: usize = 0; row < size; row++) store<u64>(to + row * stride, flat);
}

// @inline
function invertBlocks(
  first: usize,
  across: usize,
  mcus: usize,
  mcuBytes: usize,
  to: usize,
  stride: usize,
  size: usize,
): void {
  for (; mcus > 0; mcus--, first += mcuBytes) {
    for (let block = first; block < first + across * BLOCK; block += BLOCK, to += size) {
      if (size == 1 || !hasAc(block)) fillBlock(block, to, stride, size);
      else invertBlock(block, to, stride, size);
    }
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
  pairRows8(steps, STEPS);
  // Literal arguments give each size a loop of its own.
  if (size == 8) invertBlocks(first, across, mcus, mcuBytes, to, stride, 8);
  else if (size == 4) invertBlocks(first, across, mcus, mcuBytes, to, stride, 4);
  else if (size == 2) invertBlocks(first, across, mcus, mcuBytes, to, stride, 2);
  else invertBlocks(first, across, mcus, mcuBytes, to, stride, 1);
}
