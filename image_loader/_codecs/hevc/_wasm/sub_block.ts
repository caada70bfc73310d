// Puts the levels of a 4x4 sub-block in their places, and scales them (H.265 8.6.3), all at once.
// They come packed, in the order in which they are read: a level's number in that is its rank.
import {
  lanes,
  pick,
  zipHigh,
  zipHighBytes,
  zipLow,
  zipLowBytes,
} from "../../../../_core/_wasm/vectors";
import { buffers, sps } from "./parameters";
import { LEVEL_SCALE, RANK_BITS, SCAN_TO_STORED, SPLIT_BYTES } from "./tables.generated";
import { COEFFICIENTS } from "./transform";

/** In place of a QP: cu_transquant_bypass_flag. */
export const LOSSLESS: i32 = -1;

/** Of one component's ScalingFactor: each size lies at its own number of coefficients. */
const FACTORS_BYTES: i32 = 2048;
/** The factors without a scaling list. */
const FLAT: usize = memory.data(1024, 16);
memory.fill(FLAT, 16, 1024);

/** A swizzle gives zero for this index, and for all above it. */
const NO_RANK: i32 = 128;
/** For each pattern of eight places, a byte for each place: how many higher ones are set. */
const RANKS: usize = memory.data(8 * 256, 16);
for (let at = 0; at < 8 * 256; at++) {
  const fromPlace = at >> 3 >> (at & 7);
  store<u8>(at, fromPlace & 1 ? popcnt(fromPlace) - 1 : NO_RANK, RANKS);
}

/** The magnitudes, by rank. */
const LEVELS: usize = memory.data(2 * 16, 16);
/** The block's levelScale, and its rounding, in each lane. */
const SCALE: usize = memory.data(16, 16);
const ROUNDING: usize = memory.data(16, 16);
/** bdShift less qP / 6. It may be below zero. */
let shift: i32 = 0;
/** Where the block's scaling factors are. */
let factors: i32 = 0;

// @inline
function setScaling(newFactors: i32, levelScale: i32, newShift: i32): void {
  factors = newFactors;
  shift = newShift;
  v128.store(SCALE, lanes(levelScale));
  v128.store(ROUNDING, lanes(1 << max(newShift, 0) >> 1));
}

/** Sets up the scaling of a transform block. */
// @inline
export function prepareScaling(component: i32, log2Size: i32, qp: i32): void {
  if (qp == LOSSLESS) {
    // These cancel out.
    setScaling(FLAT, 1, 4);
    return;
  }
  const listed = buffers.scalingFactors + component * FACTORS_BYTES + (1 << 2 * log2Size);
  setScaling(
    buffers.scalingFactors ? listed : <i32> FLAT,
    load<u8>(<u32> qp % 6, LEVEL_SCALE),
    sps.bitDepth + log2Size - 5 - <u32> qp / 6,
  );
}

/** All ones in the lanes of eight ranks whose bit is set in `mask`. Rank 0 has bit 15. */
// @inline
function flagsOf(mask: v128, offset: usize): v128 {
  const bits = v128.load(RANK_BITS + offset);
  return i16x8.eq(v128.and(mask, bits), bits);
}

/** Makes each level 1, or 2 if its bit is set in `greater1`. */
// @inline
export function startLevels(greater1: i32): void {
  const ones = lanes(1);
  v128.store(LEVELS, i16x8.sub(ones, flagsOf(lanes(greater1), 0)));
  v128.store(LEVELS + 16, ones);
}

// @inline
export function setLevel(rank: i32, level: i32): void {
  store<u16>(2 * rank, level, LEVELS);
}

/** Eight levels with their signs: their low bytes, and then their high ones. */
// @inline
function signedBytes(signs: v128, offset: usize): v128 {
  const isNegative = flagsOf(signs, offset);
  return pick(i16x8.sub(v128.xor(v128.load(LEVELS + offset), isNegative), isNegative), SPLIT_BYTES);
}

/** One product of pairs gives `level * factor + 1 * rounding`. */
// @inline
function storeScaled(levels: v128, index: i32): void {
  const ones = lanes(1);
  const rounding = v128.load(ROUNDING);
  const scales = i16x8.mul(v128.load8x8_u(factors + index), v128.load(SCALE));
  const low = i32x4.dot_i16x8_s(zipLow(levels, ones), zipLow(scales, rounding));
  const high = i32x4.dot_i16x8_s(zipHigh(levels, ones), zipHigh(scales, rounding));
  const down = max(shift, 0);
  let scaled = i16x8.narrow_i32x4_s(i32x4.shr_s(low, down), i32x4.shr_s(high, down));
  for (let up = shift; up < 0; up++) scaled = i16x8.add_sat_s(scaled, scaled);
  v128.store(2 * index, scaled, COEFFICIENTS);
}

/** Writes the sub-block to COEFFICIENTS, from `offset` on. `significant` has a bit for each place. */
// @inline
export function storeSubBlock(significant: i32, signs: i32, scanIdx: i32, offset: i32): void {
  const upper = significant >> 8;
  const lowerRanks = i8x16.add(
    v128.load64_zero(8 * (significant & 255), RANKS),
    i8x16.splat(<i8> popcnt(upper)),
  );
  const byPlace = v128.shuffle<i64>(lowerRanks, v128.load64_zero(8 * upper, RANKS), 0, 2);
  const ranks = pick(byPlace, SCAN_TO_STORED + 16 * scanIdx);
  const first = signedBytes(lanes(signs), 0);
  const second = signedBytes(lanes(signs), 16);
  const lows = i8x16.relaxed_swizzle(v128.shuffle<i64>(first, second, 0, 2), ranks);
  const highs = i8x16.relaxed_swizzle(v128.shuffle<i64>(first, second, 1, 3), ranks);
  storeScaled(zipLowBytes(lows, highs), offset);
  storeScaled(zipHighBytes(lows, highs), offset + 8);
}
