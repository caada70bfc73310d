// Vector operations that kernels share. Like every hand-written file in a
// `_wasm` folder, this is AssemblyScript.

/**
 * Multiplies by the 15-bit fractions at `factors`, and rounds. CPUs differ only on -32768 times
 * -32768, and no factor of ours is negative.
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

/** Stores four rows of a transposed block, given each pair of old rows zipped. */
// @inline
function storeFourRows(to: usize, a: v128, b: v128, c: v128, d: v128): void {
  const lowAb = v128.shuffle<i32>(a, b, 0, 4, 1, 5);
  const lowCd = v128.shuffle<i32>(c, d, 0, 4, 1, 5);
  const highAb = v128.shuffle<i32>(a, b, 2, 6, 3, 7);
  const highCd = v128.shuffle<i32>(c, d, 2, 6, 3, 7);
  v128.store(to, v128.shuffle<i64>(lowAb, lowCd, 0, 2));
  v128.store(to, v128.shuffle<i64>(lowAb, lowCd, 1, 3), 16);
  v128.store(to, v128.shuffle<i64>(highAb, highCd, 0, 2), 32);
  v128.store(to, v128.shuffle<i64>(highAb, highCd, 1, 3), 48);
}

/** Swaps the rows and columns of 8x8 16-bit values, in place. */
// @inline
export function transpose(at: usize): void {
  const r0 = v128.load(at);
  const r1 = v128.load(at, 16);
  const r2 = v128.load(at, 32);
  const r3 = v128.load(at, 48);
  const r4 = v128.load(at, 64);
  const r5 = v128.load(at, 80);
  const r6 = v128.load(at, 96);
  const r7 = v128.load(at, 112);
  storeFourRows(at, zipLow(r0, r1), zipLow(r2, r3), zipLow(r4, r5), zipLow(r6, r7));
  storeFourRows(at + 64, zipHigh(r0, r1), zipHigh(r2, r3), zipHigh(r4, r5), zipHigh(r6, r7));
}
