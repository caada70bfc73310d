// Vector operations that kernels share. Like every hand-written file in a
// `_wasm` folder, this is AssemblyScript.

/**
 * Multiplies by the 15-bit fractions at `factors`, and rounds. CPUs differ only on -32768 times
 * -32768, and no factor of ours is that.
 */
// @inline
export function scale(values: v128, factors: usize): v128 {
  return i16x8.relaxed_q15mulr_s(values, v128.load(factors));
}

/** Rearranges bytes by the mask at `mask`. Indexes 0-15 and 128 (zero) mean the same everywhere. */
// @inline
export function pick(bytes: v128, mask: usize): v128 {
  return i8x16.relaxed_swizzle(bytes, v128.load(mask));
}

/** The low four 16-bit lanes of `a` and `b`, alternating. */
// @inline
export function zipLow(a: v128, b: v128): v128 {
  return v128.shuffle<i16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

/** The high four 16-bit lanes of `a` and `b`, alternating. */
// @inline
export function zipHigh(a: v128, b: v128): v128 {
  return v128.shuffle<i16>(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}

/** As `zipLow`, for bytes. */
// @inline
export function zipLowBytes(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

/** As `zipHigh`, for bytes. */
// @inline
export function zipHighBytes(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
}

/** As `zipLow`, for 32-bit lanes. */
// @inline
export function zipLowWords(a: v128, b: v128): v128 {
  return v128.shuffle<i32>(a, b, 0, 4, 1, 5);
}

/** As `zipHigh`, for 32-bit lanes. */
// @inline
export function zipHighWords(a: v128, b: v128): v128 {
  return v128.shuffle<i32>(a, b, 2, 6, 3, 7);
}

/** Eight samples of 8 or 16 bits, in 16-bit lanes. */
// @inline
export function loadEight<T>(at: usize): v128 {
  return sizeof<T>() == 1 ? v128.load8x8_u(at) : v128.load(at);
}

/** The inverse of `loadEight`. Bytes are clamped. */
// @inline
export function storeEight<T>(at: usize, samples: v128): void {
  if (sizeof<T>() == 1) v128.store64_lane(at, i8x16.narrow_i16x8_u(samples, samples), 0);
  else v128.store(at, samples);
}

/** Stores four rows of a transposed block, given each pair of old rows zipped. */
// @inline
function storeFourRows<T>(to: usize, stride: usize, a: v128, b: v128, c: v128, d: v128): void {
  const lowAb = zipLowWords(a, b);
  const lowCd = zipLowWords(c, d);
  const highAb = zipHighWords(a, b);
  const highCd = zipHighWords(c, d);
  storeEight<T>(to, v128.shuffle<i64>(lowAb, lowCd, 0, 2));
  storeEight<T>(to + stride, v128.shuffle<i64>(lowAb, lowCd, 1, 3));
  storeEight<T>(to + 2 * stride, v128.shuffle<i64>(highAb, highCd, 0, 2));
  storeEight<T>(to + 3 * stride, v128.shuffle<i64>(highAb, highCd, 1, 3));
}

/** Stores four vectors of 32-bit lanes, with rows and columns swapped. */
// @inline
export function storeTransposed(to: usize, a: v128, b: v128, c: v128, d: v128): void {
  storeFourRows<u16>(to, 16, a, b, c, d);
}

/** Stores eight vectors of samples as the columns of a block. */
// deno-fmt-ignore
// @inline
export function storeColumns<T>(
  to: usize, toStride: usize,
  r0: v128, r1: v128, r2: v128, r3: v128, r4: v128, r5: v128, r6: v128, r7: v128,
): void {
  storeFourRows<T>(to, toStride, zipLow(r0, r1), zipLow(r2, r3), zipLow(r4, r5), zipLow(r6, r7));
  const lower = to + 4 * toStride;
  storeFourRows<T>(
    lower,
    toStride,
    zipHigh(r0, r1),
    zipHigh(r2, r3),
    zipHigh(r4, r5),
    zipHigh(r6, r7),
  );
}

/** Copies 8x8 samples, with rows and columns swapped. The two places may be the same. */
// @inline
export function transposeInto<T>(from: usize, fromStride: usize, to: usize, toStride: usize): void {
  const r0 = loadEight<T>(from);
  const r1 = loadEight<T>(from + fromStride);
  const r2 = loadEight<T>(from + 2 * fromStride);
  const r3 = loadEight<T>(from + 3 * fromStride);
  const r4 = loadEight<T>(from + 4 * fromStride);
  const r5 = loadEight<T>(from + 5 * fromStride);
  const r6 = loadEight<T>(from + 6 * fromStride);
  const r7 = loadEight<T>(from + 7 * fromStride);
  storeColumns<T>(to, toStride, r0, r1, r2, r3, r4, r5, r6, r7);
}

/** Swaps the rows and columns of 8x8 16-bit values, in place. */
// @inline
export function transpose(at: usize): void {
  transposeInto<u16>(at, 16, at, 16);
}

/** A value in each of eight 16-bit lanes. */
// @inline
export function lanes(value: i32): v128 {
  return i16x8.splat(<i16> value);
}

// @inline
export function clampLanes(values: v128, lowest: v128, highest: v128): v128 {
  return i16x8.min_s(i16x8.max_s(values, lowest), highest);
}
