// The inverse transforms (H.265 8.6.4), which add a block's residual to its prediction.
//
// A pass makes lines of samples from lines of coefficients. It multiplies each pair of coefficients
// by the weights of four samples at once. Even frequencies are the same in a line's two halves and
// odd ones are opposite, so only half is computed. Groups of four frequencies that are zero are not.
import { REVERSE_LANES } from "../../../../_core/_wasm/byte_masks.generated";
import { clampLanes, lanes, pick, zipHigh, zipLow } from "../../../../_core/_wasm/vectors";
import { DCT_16, DCT_32, DCT_4, DCT_8 } from "./matrices";
import { sps } from "./parameters";
import { DST_4, REVERSE_HIGH_LANES, ZIP_HALVES } from "./tables.generated";

/** In the order of `coefficientIndex`. All are zero between blocks. */
export const COEFFICIENTS: usize = memory.data(2 * 32 * 32, 16);
/** What a pass gives, line by line. */
const LINES: usize = memory.data(2 * 32 * 32, 16);
/** The first pass's result, in the order of COEFFICIENTS but with rows for columns. */
const REGROUPED: usize = memory.data(2 * 32 * 32, 16);
const FIRST_SHIFT: i32 = 7;
/** Four coefficients of one line. */
const GROUP_BYTES: i32 = 8;

// @inline
function secondShift(): i32 {
  return 20 - sps.bitDepth;
}

// @inline
function weigh(pair: v128, weights: usize): v128 {
  return i32x4.dot_i16x8_s(pair, v128.load(weights));
}

/** The sum over `groups` pairs, each times its weights. */
// @inline
// deno-fmt-ignore
function weighAll(
  weights: usize, groups: i32,
  p0: v128, p1: v128, p2: v128, p3: v128, p4: v128, p5: v128, p6: v128, p7: v128,
): v128 {
  let sum = weigh(p0, weights);
  if (groups > 1) sum = i32x4.add(sum, weigh(p1, weights + 32));
  if (groups > 2) sum = i32x4.add(sum, i32x4.add(weigh(p2, weights + 64), weigh(p3, weights + 96)));
  if (groups > 4) {
    sum = i32x4.add(sum, i32x4.add(weigh(p4, weights + 128), weigh(p5, weights + 160)));
    sum = i32x4.add(sum, i32x4.add(weigh(p6, weights + 192), weigh(p7, weights + 224)));
  }
  return sum;
}

// @inline
function pairOf(line: usize, group: i32, size: i32): v128 {
  return v128.load32_splat(line + group * size * GROUP_BYTES);
}

// @inline
function narrow(low: v128, high: v128, shift: i32): v128 {
  return i16x8.narrow_i32x4_s(i32x4.shr_s(low, shift), i32x4.shr_s(high, shift));
}

/** A line's sums over even frequencies, then those over odd ones: four vectors of each. */
const SUMS: usize = memory.data(128, 16);

// @inline
function sumHalf(line: usize, weights: usize, to: usize, size: i32, groups: i32): void {
  const p0 = pairOf(line, 0, size);
  const p1 = groups > 1 ? pairOf(line, 1, size) : p0;
  const p2 = groups > 2 ? pairOf(line, 2, size) : p0;
  const p3 = groups > 2 ? pairOf(line, 3, size) : p0;
  const p4 = groups > 4 ? pairOf(line, 4, size) : p0;
  const p5 = groups > 4 ? pairOf(line, 5, size) : p0;
  const p6 = groups > 4 ? pairOf(line, 6, size) : p0;
  const p7 = groups > 4 ? pairOf(line, 7, size) : p0;
  const step = 8 * size;
  v128.store(to, weighAll(weights, groups, p0, p1, p2, p3, p4, p5, p6, p7));
  if (size == 8) return;
  v128.store(to + 16, weighAll(weights + step, groups, p0, p1, p2, p3, p4, p5, p6, p7));
  if (size == 16) return;
  v128.store(to + 32, weighAll(weights + 2 * step, groups, p0, p1, p2, p3, p4, p5, p6, p7));
  v128.store(to + 48, weighAll(weights + 3 * step, groups, p0, p1, p2, p3, p4, p5, p6, p7));
}

/** Eight samples of a line's first half, and the eight that mirror them. */
// @inline
function storeMirrored(sums: usize, front: usize, back: usize, half: v128, shift: i32): void {
  const evenLow = i32x4.add(v128.load(sums), half);
  const evenHigh = i32x4.add(v128.load(sums + 16), half);
  const oddLow = v128.load(sums + 64);
  const oddHigh = v128.load(sums + 80);
  v128.store(front, narrow(i32x4.add(evenLow, oddLow), i32x4.add(evenHigh, oddHigh), shift));
  const mirrored = narrow(i32x4.sub(evenLow, oddLow), i32x4.sub(evenHigh, oddHigh), shift);
  v128.store(back, pick(mirrored, REVERSE_LANES));
}

// @inline
function runPass(
  from: usize,
  lines: i32,
  shift: i32,
  weights: usize,
  size: i32,
  groups: i32,
): void {
  const half = i32x4.splat(1 << shift - 1);
  const end = from + lines * GROUP_BYTES;
  for (let to = LINES; from < end; from += GROUP_BYTES, to += 2 * size) {
    sumHalf(from, weights, SUMS, size, groups);
    sumHalf(from + 4, weights + 16, SUMS + 64, size, groups);
    if (size == 8) {
      const even = i32x4.add(v128.load(SUMS), half);
      const odd = v128.load(SUMS + 64);
      v128.store(
        to,
        pick(narrow(i32x4.add(even, odd), i32x4.sub(even, odd), shift), REVERSE_HIGH_LANES),
      );
      continue;
    }
    storeMirrored(SUMS, to, to + 2 * size - 16, half, shift);
    if (size == 32) storeMirrored(SUMS + 32, to + 16, to + 32, half, shift);
  }
}

/** Literal arguments give each size and number of groups a loop of its own. */
function transformLines(from: usize, lines: i32, shift: i32, size: i32, groups: i32): void {
  if (size == 8) {
    if (groups == 1) runPass(from, lines, shift, DCT_8, 8, 1);
    else runPass(from, lines, shift, DCT_8, 8, 2);
  } else if (size == 16) {
    if (groups == 1) runPass(from, lines, shift, DCT_16, 16, 1);
    else if (groups == 2) runPass(from, lines, shift, DCT_16, 16, 2);
    else runPass(from, lines, shift, DCT_16, 16, 4);
  } else if (groups == 1) runPass(from, lines, shift, DCT_32, 32, 1);
  else if (groups == 2) runPass(from, lines, shift, DCT_32, 32, 2);
  else if (groups == 4) runPass(from, lines, shift, DCT_32, 32, 4);
  else runPass(from, lines, shift, DCT_32, 32, 8);
}

/** Interleaves each four of LINES, in the order 0, 2, 1, 3. */
// @inline
function regroup(size: i32, groups: i32): void {
  const lineBytes = 2 * size;
  let to = 0;
  for (let first = 0; first < 4 * groups * lineBytes; first += 4 * lineBytes) {
    for (let at = first; at < first + lineBytes; at += 16, to += 64) {
      const line0 = v128.load(at, LINES);
      const line1 = v128.load(at + lineBytes, LINES);
      const line2 = v128.load(at + 2 * lineBytes, LINES);
      const line3 = v128.load(at + 3 * lineBytes, LINES);
      const low01 = zipLow(line0, line1);
      const low23 = zipLow(line2, line3);
      const high01 = zipHigh(line0, line1);
      const high23 = zipHigh(line2, line3);
      v128.store(to, zipLow(low01, low23), REGROUPED);
      v128.store(to, zipHigh(low01, low23), REGROUPED + 16);
      v128.store(to, zipLow(high01, high23), REGROUPED + 32);
      v128.store(to, zipHigh(high01, high23), REGROUPED + 48);
    }
  }
}

// @inline
function reconstruct(prediction: v128, residual: v128, highest: v128): v128 {
  return clampLanes(i16x8.add_sat_s(prediction, residual), i16x8.splat(0), highest);
}

// @inline
function highestSample(): v128 {
  return lanes((1 << sps.bitDepth) - 1);
}

/** Adds two rows of four. */
// @inline
function addTwoRows(to: i32, stride: i32, residual: v128, highest: v128): void {
  const prediction = v128.load64_lane(to + stride, v128.load64_zero(to), 1);
  const samples = reconstruct(prediction, residual, highest);
  v128.store64_lane(to, samples, 0);
  v128.store64_lane(to + stride, samples, 1);
}

// @inline
function addEight(to: i32, from: i32, highest: v128): void {
  v128.store(to, reconstruct(v128.load(to), v128.load(from, LINES), highest));
}

/** Adds LINES, whose rows are `step` bytes apart, to a block. */
function addLines(to: i32, stride: i32, size: i32, step: i32): void {
  const highest = highestSample();
  const end = to + size * stride;
  if (size == 4) {
    addTwoRows(to, stride, v128.load(LINES), highest);
    addTwoRows(to + 2 * stride, stride, v128.load(LINES + 16), highest);
    return;
  }
  for (let from = 0; to < end; to += stride, from += step) {
    addEight(to, from, highest);
    if (size == 8) continue;
    addEight(to + 16, from + 16, highest);
    if (size == 16) continue;
    addEight(to + 32, from + 32, highest);
    addEight(to + 48, from + 48, highest);
  }
}

/** One line of a 4x4 block, from its even and its odd pair. */
// @inline
function lineOfFour(evenAt: usize, oddAt: usize, even: v128, odd: v128, half: v128): v128 {
  const evenSum = i32x4.dot_i16x8_s(v128.load32_splat(evenAt), even);
  return i32x4.add(i32x4.add(evenSum, half), i32x4.dot_i16x8_s(v128.load32_splat(oddAt), odd));
}

// @inline
function addFourByFour(to: i32, stride: i32, weights: usize): void {
  const even = v128.load(weights);
  const odd = v128.load(weights, 16);
  let half = i32x4.splat(1 << FIRST_SHIFT - 1);
  const column0 = lineOfFour(COEFFICIENTS, COEFFICIENTS + 4, even, odd, half);
  const column1 = lineOfFour(COEFFICIENTS + 8, COEFFICIENTS + 12, even, odd, half);
  const column2 = lineOfFour(COEFFICIENTS + 16, COEFFICIENTS + 20, even, odd, half);
  const column3 = lineOfFour(COEFFICIENTS + 24, COEFFICIENTS + 28, even, odd, half);
  v128.store(REGROUPED, pick(narrow(column0, column2, FIRST_SHIFT), ZIP_HALVES));
  v128.store(REGROUPED + 16, pick(narrow(column1, column3, FIRST_SHIFT), ZIP_HALVES));
  // `memory.fill` would call out of WebAssembly.
  v128.store(COEFFICIENTS, i32x4.splat(0));
  v128.store(COEFFICIENTS + 16, i32x4.splat(0));

  const shift = secondShift();
  half = i32x4.splat(1 << shift - 1);
  const row0 = lineOfFour(REGROUPED, REGROUPED + 16, even, odd, half);
  const row1 = lineOfFour(REGROUPED + 4, REGROUPED + 20, even, odd, half);
  const row2 = lineOfFour(REGROUPED + 8, REGROUPED + 24, even, odd, half);
  const row3 = lineOfFour(REGROUPED + 12, REGROUPED + 28, even, odd, half);
  const highest = highestSample();
  addTwoRows(to, stride, narrow(row0, row1, shift), highest);
  addTwoRows(to + 2 * stride, stride, narrow(row2, row3, shift), highest);
}

/** The power of two above a sub-block's index. */
// @inline
function groupsUpTo(index: i32): i32 {
  return 1 << 32 - clz(index);
}

/** No coded sub-block lies past column `lastX` or row `lastY`. */
export function addTransformed(
  to: i32,
  stride: i32,
  log2Size: i32,
  isSine: bool,
  lastX: i32,
  lastY: i32,
): void {
  if (log2Size == 2) {
    addFourByFour(to, stride, isSine ? DST_4 : DCT_4);
    return;
  }
  const size = 1 << log2Size;
  const across = groupsUpTo(lastX);
  transformLines(COEFFICIENTS, 4 * across, FIRST_SHIFT, size, groupsUpTo(lastY));
  for (let row = 0; row <= lastY * size * GROUP_BYTES; row += size * GROUP_BYTES) {
    for (let at = row; at <= row + 32 * lastX; at += 32) {
      v128.store(at, i32x4.splat(0), COEFFICIENTS);
      v128.store(at, i32x4.splat(0), COEFFICIENTS + 16);
    }
  }
  regroup(size, across);
  transformLines(REGROUPED, size, secondShift(), size, across);
  addLines(to, stride, size, 2 * size);
}

/** For a block whose only coefficient is the first: its residual is flat. */
export function addDc(to: i32, stride: i32, log2Size: i32): void {
  const column = 64 * <i32> load<i16>(COEFFICIENTS) + (1 << FIRST_SHIFT - 1) >> FIRST_SHIFT;
  const residual = lanes(64 * column + (1 << secondShift() - 1) >> secondShift());
  store<i16>(COEFFICIENTS, 0);
  v128.store(LINES, residual);
  v128.store(LINES + 16, residual);
  v128.store(LINES + 32, residual);
  v128.store(LINES + 48, residual);
  addLines(to, stride, 1 << log2Size, 0);
}

/** For a lossless block, or one whose transform is skipped and whose values are only rescaled. */
export function addUntransformed(to: i32, stride: i32, log2Size: i32, isLossless: bool): void {
  const size = 1 << log2Size;
  const shift = secondShift();
  for (let y = 0; y < size; y++) {
    const first = (y >> 2) * 4 * size + ((y & 1) << 1 | y >> 1 & 1);
    for (let x = 0; x < size; x++) {
      const level = <i32> load<i16>(2 * (first + 4 * x), COEFFICIENTS);
      const residual = isLossless ? level : (level << 5 + log2Size) + (1 << shift - 1) >> shift;
      store<i16>(2 * (y * size + x), residual, LINES);
    }
  }
  memory.fill(COEFFICIENTS, 0, 2 * size * size);
  addLines(to, stride, size, 2 * size);
}
