// Vector operations that the encoder and the decoder share. Like every hand-written file in a
// `_wasm` folder, this is AssemblyScript.

/** The size of a block: 8 vectors of 8 16-bit lanes. */
export const BLOCK: usize = 128;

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
  const lowAb = v128.shuffle<i32>(a, b, 0, 4, 1, 5), lowCd = v128.shuffle<i32>(c, d, 0, 4, 1, 5);
  const highAb = v128.shuffle<i32>(a, b, 2, 6, 3, 7), highCd = v128.shuffle<i32>(c, d, 2, 6, 3, 7);
  v128.store(to, v128.shuffle<i64>(lowAb, lowCd, 0, 2));
  v128.store(to, v128.shuffle<i64>(lowAb, lowCd, 1, 3), 16);
  v128.store(to, v128.shuffle<i64>(highAb, highCd, 0, 2), 32);
  v128.store(to, v128.shuffle<i64>(highAb, highCd, 1, 3), 48);
}

/** Swaps the rows and columns of a block, in place. */
// @inline
export function transpose(at: usize): void {
  const r0 = v128.load(at), r1 = v128.load(at, 16), r2 = v128.load(at, 32);
  const r3 = v128.load(at, 48), r4 = v128.load(at, 64), r5 = v128.load(at, 80);
  const r6 = v128.load(at, 96), r7 = v128.load(at, 112);
  storeFourRows(at, zipLow(r0, r1), zipLow(r2, r3), zipLow(r4, r5), zipLow(r6, r7));
  storeFourRows(at + 64, zipHigh(r0, r1), zipHigh(r2, r3), zipHigh(r4, r5), zipHigh(r6, r7));
}

/** One bit for each of the 16 bytes, set where the byte is zero. */
// @inline
export function zeroBits(bytes: v128): u64 {
  return <u64> <u32> i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(0)));
}

/** The 16 values at `at`, saturated to bytes. */
// @inline
export function narrowed(at: usize): v128 {
  return i8x16.narrow_i16x8_s(v128.load(at), v128.load(at, 16));
}

/** One bit for each value of a block, set where it is not zero. */
// @inline
export function nonZeroMask(block: usize): u64 {
  const low = zeroBits(narrowed(block)) | zeroBits(narrowed(block + 32)) << 16;
  return ~(low | zeroBits(narrowed(block + 64)) << 32 | zeroBits(narrowed(block + 96)) << 48);
}

/** Bits `first` to `last`. */
// @inline
export function bandMask(first: u64, last: u64): u64 {
  return u64.MAX_VALUE << first & u64.MAX_VALUE >> 63 - last;
}
