// Filters 16 segments across an edge (RFC 6386, 15.2 and 15.3). `at` is the vector just after the
// edge, and the others lie `step` bytes apart.
import { lanes } from "../../../../_core/_wasm/vectors";

/** The thresholds of the macroblock in hand, each in all bytes of a vector. */
const MBEDGE_LIMIT: usize = memory.data(16, 16);
const SUB_BEDGE_LIMIT: usize = memory.data(16, 16);
const INTERIOR_LIMIT: usize = memory.data(16, 16);
const HEV_THRESHOLD: usize = memory.data(16, 16);
const SIGN_BITS: usize = memory.data<u64>([0x8080808080808080, 0x8080808080808080], 16);

// @inline
function bytes(value: i32): v128 {
  return i8x16.splat(<i8> value);
}

/** 15.4, for a key frame. */
export function setThresholds(level: i32, sharpness: i32): void {
  const reduced = min(level >> (sharpness > 4 ? 2 : 1), 9 - sharpness);
  const interior = max(sharpness > 0 ? reduced : level, 1);
  v128.store(MBEDGE_LIMIT, bytes(2 * (level + 2) + interior));
  v128.store(SUB_BEDGE_LIMIT, bytes(2 * level + interior));
  v128.store(INTERIOR_LIMIT, bytes(interior));
  v128.store(HEV_THRESHOLD, bytes(<i32> (level >= 15) + <i32> (level >= 40)));
}

// @inline
function distance(a: v128, b: v128): v128 {
  return v128.or(i8x16.sub_sat_u(a, b), i8x16.sub_sat_u(b, a));
}

// @inline
function isWithin(values: v128, limit: usize): v128 {
  return i8x16.eq(i8x16.min_u(values, v128.load(limit)), values);
}

/** Between samples and signed bytes, either way. */
// @inline
function flipped(values: v128): v128 {
  return v128.xor(values, v128.load(SIGN_BITS));
}

/** Moves two samples, on either side of an edge, toward each other. */
// @inline
function adjust(pAt: i32, p: v128, pBy: v128, qAt: i32, q: v128, qBy: v128): void {
  v128.store(pAt, flipped(i8x16.add_sat_s(flipped(p), pBy)));
  v128.store(qAt, flipped(i8x16.sub_sat_s(flipped(q), qBy)));
}

/** `outer` plus three times the step from `p0` to `q0`. */
// @inline
function stepAcross(outer: v128, p0: v128, q0: v128): v128 {
  const rise = i8x16.sub_sat_s(flipped(q0), flipped(p0));
  return i8x16.add_sat_s(i8x16.add_sat_s(i8x16.add_sat_s(outer, rise), rise), rise);
}

// @inline
function eighth(values: v128, rounding: i32): v128 {
  return i8x16.shr_s(i8x16.add_sat_s(values, bytes(rounding)), 3);
}

/** (`weight` * w + 63) >> 7. */
// @inline
function weighted(w: v128, weight: i32): v128 {
  const low = i16x8.add(i16x8.mul(i16x8.extend_low_i8x16_s(w), lanes(weight)), lanes(63));
  const high = i16x8.add(i16x8.mul(i16x8.extend_high_i8x16_s(w), lanes(weight)), lanes(63));
  return i8x16.narrow_i16x8_s(i16x8.shr_s(low, 7), i16x8.shr_s(high, 7));
}

// @inline
function filterEdge(at: i32, step: i32, isSimple: bool, isOuter: bool): void {
  const p1 = v128.load(at - 2 * step);
  const p0 = v128.load(at - step);
  const q0 = v128.load(at);
  const q1 = v128.load(at + step);
  const near = distance(p0, q0);
  const gap = i8x16.add_sat_u(i8x16.add_sat_u(near, near), i8x16.shr_u(distance(p1, q1), 1));
  const isSmall = isWithin(gap, isOuter ? MBEDGE_LIMIT : SUB_BEDGE_LIMIT);
  const outerTaps = i8x16.sub_sat_s(flipped(p1), flipped(q1));
  if (isSimple) {
    const a = v128.and(stepAcross(outerTaps, p0, q0), isSmall);
    adjust(at - step, p0, eighth(a, 3), at, q0, eighth(a, 4));
    return;
  }
  const p2 = v128.load(at - 3 * step);
  const q2 = v128.load(at + 2 * step);
  const variance = i8x16.max_u(distance(p1, p0), distance(q1, q0));
  const before = i8x16.max_u(distance(v128.load(at - 4 * step), p2), distance(p2, p1));
  const after = i8x16.max_u(distance(v128.load(at + 3 * step), q2), distance(q2, q1));
  const interior = i8x16.max_u(variance, i8x16.max_u(before, after));
  const isFiltered = v128.and(isSmall, isWithin(interior, INTERIOR_LIMIT));
  const isCalm = isWithin(variance, HEV_THRESHOLD);
  if (!isOuter) {
    const a = v128.and(stepAcross(v128.andnot(outerTaps, isCalm), p0, q0), isFiltered);
    const inner = eighth(a, 4);
    // The mean with a signed zero is half, rounded up.
    const half = v128.and(flipped(i8x16.avgr_u(flipped(inner), v128.load(SIGN_BITS))), isCalm);
    adjust(at - step, p0, eighth(a, 3), at, q0, inner);
    adjust(at - 2 * step, p1, half, at + step, q1, half);
    return;
  }
  // A segment takes one of two filters, and the other moves it by zero.
  const w = v128.and(stepAcross(outerTaps, p0, q0), isFiltered);
  const sharp = v128.andnot(w, isCalm);
  const calm = v128.and(w, isCalm);
  const first = weighted(calm, 27);
  const second = weighted(calm, 18);
  const third = weighted(calm, 9);
  adjust(at - step, p0, v128.or(eighth(sharp, 3), first), at, q0, v128.or(eighth(sharp, 4), first));
  adjust(at - 2 * step, p1, second, at + step, q1, second);
  adjust(at - 3 * step, p2, third, at + 2 * step, q2, third);
}

/** Filters a macroblock's first edge if `hasOuter`, and then `innerCount` edges between its subblocks. */
export function filterEdges(
  at: i32,
  step: i32,
  isSimple: bool,
  hasOuter: bool,
  innerCount: i32,
): void {
  if (hasOuter) filterEdge(at, step, isSimple, true);
  for (let edge = 1; edge <= innerCount; edge++) {
    filterEdge(at + 4 * edge * step, step, isSimple, false);
  }
}
