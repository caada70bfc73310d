// Adler-32 (RFC 1950): the sum of all bytes, and the sum of all those running sums.

const MODULUS: u64 = 65521;
/** How many running sums of a 32-byte step every second byte is in. */
const WEIGHTS: usize = memory.data(32, 16);

// @inline
function total(lanes: v128): u64 {
  const low = <u64> i32x4.extract_lane(lanes, 0) + <u64> i32x4.extract_lane(lanes, 1);
  return low + <u64> i32x4.extract_lane(lanes, 2) + <u64> i32x4.extract_lane(lanes, 3);
}

/** The checksum so far, continued over the bytes from `at` to `end`. It starts at 1. */
export function adler32(checksum: u32, at: usize, end: usize): u32 {
  for (let i = 0; i < 16; i++) store<u16>(WEIGHTS + 2 * i, 31 - 2 * i);
  const frontWeights = v128.load(WEIGHTS);
  const backWeights = v128.load(WEIGHTS, 16);
  const lowBytes = i16x8.splat(255);
  const ones = i16x8.splat(1);
  let low = <u64> (checksum & 0xffff);
  let high = <u64> (checksum >> 16);
  while (end - at >= 32) {
    const steps = min((end - at) >> 5, 128);
    let sums = i32x4.splat(0);
    let earlierSums = sums;
    let weighted = sums;
    for (const stop = at + 32 * steps; at < stop; at += 32) {
      const front = v128.load(at);
      const back = v128.load(at, 16);
      earlierSums = i32x4.add(earlierSums, sums);
      const frontPairs = i16x8.extadd_pairwise_i8x16_u(front);
      const backPairs = i16x8.extadd_pairwise_i8x16_u(back);
      sums = i32x4.add(sums, i32x4.dot_i16x8_s(i16x8.add(frontPairs, backPairs), ones));
      // Each pair has its second byte's weight, and the first byte weighs one more.
      const firsts = i16x8.add(v128.and(front, lowBytes), v128.and(back, lowBytes));
      const pairs = i16x8.add(
        i16x8.mul(frontPairs, frontWeights),
        i16x8.mul(backPairs, backWeights),
      );
      const products = i16x8.add(pairs, firsts);
      weighted = i32x4.add(weighted, i32x4.dot_i16x8_s(products, ones));
    }
    high = (high + 32 * (<u64> steps * low + total(earlierSums)) + total(weighted)) %
      MODULUS;
    low = (low + total(sums)) % MODULUS;
  }
  for (; at < end; at++) {
    low += load<u8>(at);
    high += low;
  }
  return <u32> (high % MODULUS << 16 | low % MODULUS);
}
