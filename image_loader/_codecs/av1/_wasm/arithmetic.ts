// Small operations that the AV1 kernels share.
import { clampLanes, lanes } from "../../../../_core/_wasm/vectors";
import { frame } from "./parameters";
import { PREFIX_MASKS } from "./tables.generated";

/** Where a transform of one dimension leaves its vectors. */
export const RESULTS: usize = memory.data(64 * 16, 16);
const HALF_OF_4096: usize = memory.data<i32>([2048, 2048, 2048, 2048], 16);

/** Clip3. */
// @inline
export function clip(lowest: i32, highest: i32, value: i32): i32 {
  return min(max(value, lowest), highest);
}

/** FloorLog2. */
// @inline
export function floorLog2(value: i32): i32 {
  return 31 - clz(value);
}

/** Clip1, of eight samples. */
// @inline
export function clipSamples(samples: v128): v128 {
  return clampLanes(samples, lanes(0), lanes(frame.maxSample));
}

/** Round2(a * f + b * g, 12) of eight pairs (a, b), with four times (f, g) at `factors`. */
// @inline
export function weigh(low: v128, high: v128, factors: usize): v128 {
  const half = v128.load(HALF_OF_4096);
  const pairs = v128.load(factors);
  return i16x8.narrow_i32x4_s(
    i32x4.shr_s(i32x4.add(i32x4.dot_i16x8_s(low, pairs), half), 12),
    i32x4.shr_s(i32x4.add(i32x4.dot_i16x8_s(high, pairs), half), 12),
  );
}

/** Round2(values * factors, 15). No factor may be -32768. */
// @inline
export function multiplyRounded(values: v128, factors: v128): v128 {
  return i16x8.relaxed_q15mulr_s(values, factors);
}

/** Takes `chosen` where a lane of `mask` is all ones, and `other` where it is zero. */
// @inline
export function choose(mask: v128, chosen: v128, other: v128): v128 {
  return i8x16.relaxed_laneselect(chosen, other, mask);
}

/** Ones in the first 0 to 16 bytes. */
// @inline
export function prefixMask(bytes: i32): v128 {
  return v128.load(16 - bytes, PREFIX_MASKS);
}

/** Stores only the first 0 to 16 bytes of a vector. */
// @inline
export function storePrefix(at: usize, bytes: i32, values: v128): void {
  v128.store(at, choose(prefixMask(bytes), values, v128.load(at)));
}

/** Sets 0 to 16 bytes. */
// @inline
export function fillBytes(at: usize, bytes: i32, value: i32): void {
  storePrefix(at, bytes, i8x16.splat(<i8> value));
}

/** The sum of four 32-bit lanes. */
// @inline
export function sumOfLanes(values: v128): i32 {
  const halves = i32x4.add(values, v128.shuffle<i32>(values, values, 2, 3, 0, 1));
  return i32x4.extract_lane(halves, 0) + i32x4.extract_lane(halves, 1);
}

/** The signed byte number `index` of a word. */
// @inline
export function signedByte(word: i32, index: i32): i32 {
  return <i8> (word >> 8 * index);
}
