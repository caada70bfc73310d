// Blocks of coefficients, as the kernels of the encoder and the decoder hold them.

/** The size of a block: 8 vectors of 8 16-bit lanes. */
export const BLOCK: usize = 128;

/** `memory.copy` would call out of WebAssembly. */
// @inline
export function copyBlock(from: usize, to: usize): void {
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, 16), 16);
  v128.store(to, v128.load(from, 32), 32);
  v128.store(to, v128.load(from, 48), 48);
  v128.store(to, v128.load(from, 64), 64);
  v128.store(to, v128.load(from, 80), 80);
  v128.store(to, v128.load(from, 96), 96);
  v128.store(to, v128.load(from, 112), 112);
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
