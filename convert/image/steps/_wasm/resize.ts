// The two passes of a separable filter. Weights have 14 fraction bits; between the passes, samples
// have 6, and are not clamped.
import { pick, zipHighBytes, zipLowBytes } from "../../../../_core/_wasm/vectors";

/**
 * Sums rows into one row of `length` 16-bit samples. Each of the taps, from `taps` to `tapsEnd`,
 * is two row addresses and a word with their two weights.
 */
export function blendRows(taps: usize, tapsEnd: usize, length: usize, to: usize): void {
  const zero = i32x4.splat(0);
  const half = i32x4.splat(128);
  for (let x: usize = 0; x < length; x += 16) {
    let a = half;
    let b = half;
    let c = half;
    let d = half;
    for (let tap = taps; tap < tapsEnd; tap += 12) {
      const rows = load<u64>(tap);
      const weights = v128.load32_splat(tap, 8);
      const upper = v128.load(<usize> rows + x);
      const lower = v128.load(<usize> (rows >> 32) + x);
      const left = zipLowBytes(upper, lower);
      const right = zipHighBytes(upper, lower);
      a = i32x4.add(a, i32x4.dot_i16x8_s(zipLowBytes(left, zero), weights));
      b = i32x4.add(b, i32x4.dot_i16x8_s(zipHighBytes(left, zero), weights));
      c = i32x4.add(c, i32x4.dot_i16x8_s(zipLowBytes(right, zero), weights));
      d = i32x4.add(d, i32x4.dot_i16x8_s(zipHighBytes(right, zero), weights));
    }
    v128.store(to + 2 * x, i16x8.narrow_i32x4_s(i32x4.shr_s(a, 8), i32x4.shr_s(b, 8)));
    v128.store(to + 2 * x, i16x8.narrow_i32x4_s(i32x4.shr_s(c, 8), i32x4.shr_s(d, 8)), 16);
  }
}

/** A mask that puts each channel of one pixel beside the same of the next. */
const PAIRING: usize = memory.data(16, 16);

/** Two pixels, each channel times its pixel's weight. */
// @inline
function weighPair(at: usize, weights: v128): v128 {
  return i32x4.dot_i16x8_s(pick(v128.load(at), PAIRING), weights);
}

/** Eight pixels of `pixel` bytes, by the eight weights at `filter`. */
// @inline
function weighEight(at: usize, pixel: usize, filter: usize): v128 {
  const all = v128.load(filter);
  const first = weighPair(at, v128.shuffle<i32>(all, all, 0, 0, 0, 0));
  const second = weighPair(at + 2 * pixel, v128.shuffle<i32>(all, all, 1, 1, 1, 1));
  const third = weighPair(at + 4 * pixel, v128.shuffle<i32>(all, all, 2, 2, 2, 2));
  const fourth = weighPair(at + 6 * pixel, v128.shuffle<i32>(all, all, 3, 3, 3, 3));
  return i32x4.add(i32x4.add(first, second), i32x4.add(third, fourth));
}

// @inline
function blendPixels(
  from: usize,
  filters: usize,
  taps: usize,
  width: usize,
  channels: usize,
  to: usize,
): void {
  const pixel: usize = 2 * channels;
  const half = i32x4.splat(1 << 19);
  for (; width > 0; width--, to += channels) {
    let at = from + load<usize>(filters) * pixel;
    let sum = half;
    filters += 4;
    const end = filters + 2 * taps;
    if (taps == 8) {
      sum = i32x4.add(sum, weighEight(at, pixel, filters));
      filters = end;
    } else {
      for (; filters + 16 <= end; filters += 16, at += 8 * pixel) {
        sum = i32x4.add(sum, weighEight(at, pixel, filters));
      }
      for (; filters < end; filters += 4, at += 2 * pixel) {
        sum = i32x4.add(sum, weighPair(at, v128.load32_splat(filters)));
      }
    }
    const levels = i16x8.narrow_i32x4_s(i32x4.shr_s(sum, 20), sum);
    v128.store32_lane(to, i8x16.narrow_i16x8_u(levels, levels), 0);
  }
}

/**
 * Filters a row of 16-bit samples to `width` pixels. For each, `filters` has a word with its first
 * source pixel, then an even number, `taps`, of weights.
 */
export function blendColumns(
  from: usize,
  filters: usize,
  taps: usize,
  width: usize,
  channels: usize,
  to: usize,
): void {
  const pixel: usize = 2 * channels;
  for (let i: usize = 0; i < 16; i++) {
    store<u8>(PAIRING + i, 2 * (i >> 2) + (i & 1) + (i >> 1 & 1) * pixel);
  }
  // Literal arguments take the inner loops out of the commonest case: shrinking by up to a quarter,
  // which is often what a decoder leaves to do.
  if (taps == 8 && channels == 3) blendPixels(from, filters, 8, width, 3, to);
  else blendPixels(from, filters, taps, width, channels, to);
}
