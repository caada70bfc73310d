// The two passes of a separable filter. One instruction weighs two neighbours and adds them, so both
// passes take samples in pairs. The second has eight rows in its lanes, which makes it the same sum as
// the first. Weights have 14 fraction bits; between the passes, samples have 6, and are not clamped.
import {
  pick,
  zipHigh,
  zipHighBytes,
  zipHighWords,
  zipLow,
  zipLowBytes,
  zipLowWords,
} from "../../../../_core/_wasm/vectors";

/** How many rows go through the second pass together. */
export const STRIP_ROWS: usize = 8;
/** The samples that one sum makes. */
export const SUM_SAMPLES: usize = 24;
const SUM: usize = memory.data(48, 16);
/** Masks for twelve samples, of one and of three channels: each comes beside that of the next pixel. */
// deno-fmt-ignore
const NEIGHBOURS: usize = memory.data<u8>([
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 0, 0, 0, 0,
  0, 3, 1, 4, 2, 5, 6, 9, 7, 10, 8, 11, 0, 0, 0, 0,
], 16);

/** Joins a row of `length` samples and the one after it, with the order that both passes need. */
export function pairRows(upper: usize, length: usize, channels: usize, to: usize): void {
  const mask = channels == 1 ? NEIGHBOURS : NEIGHBOURS + 16;
  for (const end = upper + length; upper < end; upper += 12, to += 24) {
    const above = pick(v128.load(upper), mask);
    const below = pick(v128.load(upper + length), mask);
    v128.store(to, zipLowBytes(above, below));
    v128.store(to, zipHighBytes(above, below), 16);
  }
}

// @inline
function weigh(sum: v128, pairs: v128, weights: v128): v128 {
  return i32x4.add(sum, i32x4.dot_i16x8_s(pairs, weights));
}

// @inline
function narrowed(low: v128, high: v128, shift: i32): v128 {
  return i16x8.narrow_i32x4_s(i32x4.shr_s(low, shift), i32x4.shr_s(high, shift));
}

/**
 * Sums runs of 24 pairs, which lie `step` apart, to 24 16-bit samples. Bytes lie in a ring. A filter
 * is a word with the number of its first pair, one with the count of pairs, and one with the two weights of each.
 */
// @inline
// deno-fmt-ignore
function sumPairs<T>(
  at: usize, step: usize, ringEnd: usize, ringBytes: usize,
  filter: usize, shift: i32, to: usize,
): void {
  const isBytes = sizeof<T>() == 1;
  let a = i32x4.splat(1 << shift - 1);
  let b = a;
  let c = a;
  let d = a;
  let e = a;
  let f = a;
  const end = filter + 4 * load<usize>(filter, 4);
  do {
    const weights = v128.load32_splat(filter, 8);
    a = weigh(a, isBytes ? v128.load8x8_u(at, 0) : v128.load(at, 0), weights);
    b = weigh(b, isBytes ? v128.load8x8_u(at, 8) : v128.load(at, 16), weights);
    c = weigh(c, isBytes ? v128.load8x8_u(at, 16) : v128.load(at, 32), weights);
    d = weigh(d, isBytes ? v128.load8x8_u(at, 24) : v128.load(at, 48), weights);
    e = weigh(e, isBytes ? v128.load8x8_u(at, 32) : v128.load(at, 64), weights);
    f = weigh(f, isBytes ? v128.load8x8_u(at, 40) : v128.load(at, 80), weights);
    at += step;
    if (isBytes) at = select<usize>(at, at - ringBytes, at < ringEnd);
    filter += 4;
  } while (filter < end);
  v128.store(to, narrowed(a, b, shift));
  v128.store(to, narrowed(c, d, shift), 16);
  v128.store(to, narrowed(e, f, shift), 32);
}

/** Sums a ring's pairs of rows, from `first` on, into a row of 16-bit samples. Each is `stride` long. */
export function blendRows(
  ring: usize,
  ringBytes: usize,
  first: usize,
  stride: usize,
  filter: usize,
  to: usize,
): void {
  for (let x: usize = 0; x < stride; x += 2 * SUM_SAMPLES) {
    sumPairs<u8>(first + x, stride, ring + ringBytes, ringBytes, filter, 8, to + x);
  }
}

/** Stores the four words of each of four rows as columns, with room for four more rows. */
// @inline
function turnFour(from: usize, stride: usize, to: usize): void {
  const a = v128.load(from);
  const b = v128.load(from + stride);
  const c = v128.load(from + 2 * stride);
  const d = v128.load(from + 3 * stride);
  const lowAb = zipLowWords(a, b);
  const lowCd = zipLowWords(c, d);
  const highAb = zipHighWords(a, b);
  const highCd = zipHighWords(c, d);
  v128.store(to, v128.shuffle<i64>(lowAb, lowCd, 0, 2));
  v128.store(to, v128.shuffle<i64>(lowAb, lowCd, 1, 3), 32);
  v128.store(to, v128.shuffle<i64>(highAb, highCd, 0, 2), 64);
  v128.store(to, v128.shuffle<i64>(highAb, highCd, 1, 3), 96);
}

/** Makes columns of a strip of blended rows: each pair of samples comes above those below it. */
export function turnStrip(from: usize, stride: usize, to: usize): void {
  for (const end = from + stride; from < end; from += 16, to += 16 * STRIP_ROWS) {
    turnFour(from, stride, to);
    turnFour(from + 4 * stride, stride, to + 16);
  }
}

// @inline
function storeFourPixels(to: usize, stride: usize, pixels: v128): void {
  v128.store32_lane(to, pixels, 0);
  v128.store32_lane(to + stride, pixels, 1);
  v128.store32_lane(to + 2 * stride, pixels, 2);
  v128.store32_lane(to + 3 * stride, pixels, 3);
}

/** Filters a turned strip to rows of `width` pixels, each by a filter of `filterBytes`. */
export function blendColumns(
  columns: usize,
  filter: usize,
  filterBytes: usize,
  width: usize,
  channels: usize,
  to: usize,
): void {
  const step = 4 * STRIP_ROWS * channels;
  const rowBytes = width * channels;
  // A pixel is stored as four bytes, so there is a gap between the rows at first.
  const stride = rowBytes + 4;
  for (let at = to; at < to + rowBytes; at += channels, filter += filterBytes) {
    sumPairs<i16>(columns + load<usize>(filter) * step, step, 0, 0, filter, 20, SUM);
    const outer = i8x16.narrow_i16x8_u(v128.load(SUM), v128.load(SUM, 32));
    const middle = i8x16.narrow_i16x8_u(v128.load(SUM, 16), outer);
    const firstTwo = zipLowBytes(outer, middle);
    const third = zipHighBytes(outer, middle);
    storeFourPixels(at, stride, zipLow(firstTwo, third));
    storeFourPixels(at + 4 * stride, stride, zipHigh(firstTwo, third));
  }
  for (let y: usize = 1; y < STRIP_ROWS; y++) {
    memory.copy(to + y * rowBytes, to + y * stride, rowBytes);
  }
}
