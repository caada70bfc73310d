// Step 3 of decoding (T.81 A.3.3, A.3.4):
// coefficients are multiplied by their steps, and the inverse DCT sums the
// cosine patterns into samples. Averaged weights give a block at half or quarter size for less work.
// The coefficients are laid out so that neither pass needs a transposition: see `PAIRED_ORDER` in
// `decoder_tables.ts`.
import { pick } from "../../../_core/_wasm/vectors";
import { BLOCK, copyBlock } from "../../_format/_wasm/blocks";
import {
  COLUMN_WEIGHTS_2,
  COLUMN_WEIGHTS_4,
  COLUMN_WEIGHTS_8,
  FIRST_PASS_BIAS,
  MIRROR_HALVES,
  pairRows,
  ROW_WEIGHTS_2,
  ROW_WEIGHTS_4,
  ROW_WEIGHTS_8,
  SECOND_PASS_BIAS,
} from "./decoder_tables.generated";

const STEPS: usize = memory.data(128, 16);
const WORK: usize = memory.data(128, 16);
const FIRST_PASS_SHIFT = 11;
const SECOND_PASS_SHIFT = 18;

// V8 repeats every load that is spelled twice, and does all loads up to the next store first, which
// spills registers. So weights are loaded once and handed on.

/** The even frequencies' part of four outputs. At size 2, only frequency 0 has one. */
// @inline
function evenPart(
  pairs04: v128,
  pairs26: v128,
  w04: v128,
  w26: v128,
  bias: v128,
  size: usize,
): v128 {
  const sum = i32x4.add(i32x4.dot_i16x8_s(pairs04, w04), bias);
  return size == 2 ? sum : i32x4.add(sum, i32x4.dot_i16x8_s(pairs26, w26));
}

// @inline
function oddPart(pairs13: v128, pairs57: v128, w13: v128, w57: v128): v128 {
  return i32x4.add(i32x4.dot_i16x8_s(pairs13, w13), i32x4.dot_i16x8_s(pairs57, w57));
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
  const w04 = v128.load(weights);
  const w26 = v128.load(weights + 16);
  const w13 = v128.load(weights + 32);
  const w57 = v128.load(weights + 48);
  const bias = v128.load(FIRST_PASS_BIAS);
  const lowEven = evenPart(low04, low26, w04, w26, bias, size);
  const lowOdd = oddPart(low13, low57, w13, w57);
  const highEven = evenPart(high04, high26, w04, w26, bias, size);
  const highOdd = oddPart(high13, high57, w13, w57);
  const upper = narrowed(i32x4.add(lowEven, lowOdd), i32x4.add(highEven, highOdd), FIRST_PASS_SHIFT);
  const lower = narrowed(i32x4.sub(lowEven, lowOdd), i32x4.sub(highEven, highOdd), FIRST_PASS_SHIFT);
  v128.store(WORK + 16 * j, upper);
  v128.store(WORK + 16 * (size - 1 - j), lower);
}

// @inline
function dequantised(block: usize, offset: usize): v128 {
  return i16x8.mul(v128.load(block + offset), v128.load(STEPS + offset));
}

/** The inverse DCT of a block's 8 columns, to `size` rows of WORK. */
// @inline
function invertColumns(block: usize, size: usize): void {
  const a = dequantised(block, 0);
  const b = dequantised(block, 16);
  const c = dequantised(block, 32);
  const d = dequantised(block, 48);
  const e = dequantised(block, 64);
  const f = dequantised(block, 80);
  const g = dequantised(block, 96);
  const h = dequantised(block, 112);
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

/** One pair of frequencies of a row of WORK, four times. */
// @inline
function pairsOf(row: usize, pair: usize): v128 {
  return v128.load32_splat(WORK + 16 * row + 4 * pair);
}

/** A row's samples 0 to 3, and 7 down to 4. */
// @inline
function wholeRow(even: v128, odd: v128): v128 {
  return narrowed(i32x4.add(even, odd), i32x4.sub(even, odd), SECOND_PASS_SHIFT);
}

/** Inverts and stores two rows of WORK. Of a block of size 2, the next one overwrites the excess. */
// @inline
// deno-fmt-ignore
function storeRows(
  to: usize, stride: usize, row: usize, size: usize,
  w04: v128, w26: v128, w13: v128, w57: v128, bias: v128,
): void {
  const upperEven = evenPart(pairsOf(row, 0), pairsOf(row, 1), w04, w26, bias, size);
  const upperOdd = oddPart(pairsOf(row, 2), pairsOf(row, 3), w13, w57);
  const lowerEven = evenPart(pairsOf(row + 1, 0), pairsOf(row + 1, 1), w04, w26, bias, size);
  const lowerOdd = oddPart(pairsOf(row + 1, 2), pairsOf(row + 1, 3), w13, w57);
  if (size == 8) {
    const both = i8x16.narrow_i16x8_u(wholeRow(upperEven, upperOdd), wholeRow(lowerEven, lowerOdd));
    const bytes = pick(both, MIRROR_HALVES);
    v128.store64_lane(to + row * stride, bytes, 0);
    v128.store64_lane(to + (row + 1) * stride, bytes, 1);
    return;
  }
  const upper = i32x4.add(upperEven, upperOdd);
  const samples = narrowed(upper, i32x4.add(lowerEven, lowerOdd), SECOND_PASS_SHIFT);
  const bytes = i8x16.narrow_i16x8_u(samples, samples);
  v128.store32_lane(to + row * stride, bytes, 0);
  v128.store32_lane(to + (row + 1) * stride, bytes, 1);
}

// @inline
function hasAc(block: usize): bool {
  const a = v128.or(i16x8.replace_lane(v128.load(block), 0, 0), v128.load(block, 16));
  const b = v128.or(v128.load(block, 32), v128.load(block, 48));
  const c = v128.or(v128.load(block, 64), v128.load(block, 80));
  const d = v128.or(v128.load(block, 96), v128.load(block, 112));
  return v128.any_true(v128.or(v128.or(a, b), v128.or(c, d)));
}

// @inline
function invertBlock(block: usize, to: usize, stride: usize, size: usize): void {
  invertColumns(block, size);
  const w04 = v128.load(rowWeights(size));
  const w26 = v128.load(rowWeights(size) + 16);
  const w13 = v128.load(rowWeights(size) + 32);
  const w57 = v128.load(rowWeights(size) + 48);
  const bias = v128.load(SECOND_PASS_BIAS);
  storeRows(to, stride, 0, size, w04, w26, w13, w57, bias);
  if (size >= 4) storeRows(to, stride, 2, size, w04, w26, w13, w57, bias);
  if (size == 8) {
    storeRows(to, stride, 4, size, w04, w26, w13, w57, bias);
    storeRows(to, stride, 6, size, w04, w26, w13, w57, bias);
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

/** Brings the blocks from `block` to `end` from zig-zag order into paired order. */
export function pairBlocks(block: usize, end: usize): void {
  for (; block < end; block += BLOCK) {
    if (hasAc(block)) pairRows(block, block);
  }
}

/**
 * Turns a row of one component's blocks, `across` in each MCU, into `size` rows of samples.
 * `steps` points to the component's steps. Both are in paired order.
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
  copyBlock(steps, STEPS);
  // Literal arguments give each size a loop of its own.
  if (size == 8) invertBlocks(first, across, mcus, mcuBytes, to, stride, 8);
  else if (size == 4) invertBlocks(first, across, mcus, mcuBytes, to, stride, 4);
  else if (size == 2) invertBlocks(first, across, mcus, mcuBytes, to, stride, 2);
  else invertBlocks(first, across, mcus, mcuBytes, to, stride, 1);
}
