// Reads a transform block's coefficients, and dequantises them (AV1 5.11.39, 7.12.3).
import {
  COEFF_BASE_CDF,
  COEFF_BASE_EOB_CDF,
  COEFF_BR_CDF,
  DC_SIGN_CDF,
  EOB_EXTRA_CDF,
  EOB_PT_CDF,
  FLAG,
  LONG,
  SHORT,
  TOKEN,
  TXB_SKIP_CDF,
} from "./cdfs.generated";
import {
  aboveLevels,
  allZeroContext,
  DC_IS_NEGATIVE,
  DC_IS_POSITIVE,
  dcSignContext,
  leftLevels,
  setLevels,
} from "./coefficient_contexts";
import { reach } from "./counters";
import { frame, plane } from "./parameters";
import {
  BASE_CONTEXT_AT,
  BOTH_WAYS,
  GROUP_BYTES,
  LEVEL_OFFSET_MASK,
  LEVELS_STRIDE,
  PLACE_AT,
  PLACE_MASK,
  RANGE_CONTEXT_AT,
  scanOf,
} from "./scans";
import { block, tile, tx } from "./state";
import { CERTAIN, readChance, readFlag, readLiteral, readSymbol, readToken } from "./symbols";
import { COEFFICIENT_TOOL, IDENTITY } from "./tables.generated";
import {
  classOf,
  columnTransformOf,
  DCT_DCT,
  noteLumaType,
  readTransformType,
  rowTransformOf,
} from "./transform_type";

const TXB_SKIP_CONTEXTS: i32 = 13;
const EOB_COEF_CONTEXTS: i32 = 9;
const DC_SIGN_CONTEXTS: i32 = 3;
const SIG_COEF_CONTEXTS_EOB: i32 = 4;
const SIG_COEF_CONTEXTS: i32 = 42;
const LEVEL_CONTEXTS: i32 = 21;
/** After a token of this value, another follows. */
const MORE: i32 = 3;
/** After tokens that add up to this, a Golomb code follows. */
const GOLOMB_LEVEL: i32 = 15;
const LONGEST_GOLOMB_CODE: i32 = 20;
/** The bytes of a plane's quantiser matrix of one size. */
export const MATRIX_BYTES: i32 = 4 * GROUP_BYTES / 2;

/**
 * For each place, the level in the low byte, and at most 3 of it in the high one. So one sum of
 * neighbours gives both contexts. Between transform blocks, all are zero.
 */
const LEVELS: usize = memory.data((32 + 4) * LEVELS_STRIDE, 16);
/** The low 16 bits of the coefficients, where `scans.ts` says. The transform clears them. */
export const COEFFICIENTS: usize = memory.data(4 * GROUP_BYTES, 16);
/** Those that are not zero, from the last: the entry of the scan, and the level, or in the end the value. */
export const CODED: usize = memory.data(8 * 1024, 16);
export const CODED_BYTES: i32 = 8;

/** `log2Count` is of the block's coefficients, less 4. */
// @inline
function readEob(log2Count: i32, txClass: i32, sizeAndType: i32): i32 {
  const planeType = sizeAndType & 1;
  // The two largest sizes have no context for the class.
  const context = log2Count < 5
    ? 4 * log2Count + 2 * planeType + <i32> (txClass != BOTH_WAYS)
    : 2 * log2Count + 10 + planeType;
  const bits = readSymbol(EOB_PT_CDF + LONG * context, 5 + log2Count) - 1;
  if (bits <= 0) return bits + 2;
  const extra = readFlag(EOB_EXTRA_CDF + FLAG * (EOB_COEF_CONTEXTS * sizeAndType + bits - 1));
  return (2 + <i32> extra << bits - 1) + readLiteral(bits - 1) + 1;
}

/** The level of a coefficient whose first token said `MORE`. `near` is the sum of three neighbours' levels. */
function readHighLevel(cdfs: usize, entry: i32, near: i32): i32 {
  const cdf = cdfs + TOKEN * (7 * (entry >>> RANGE_CONTEXT_AT) + min(near + 1 >> 1, 6));
  let level = MORE;
  let token: i32;
  do {
    token = readToken(cdf);
    level += token;
  } while (token == MORE && level < GOLOMB_LEVEL);
  return level;
}

/** Adds a coefficient to `LEVELS`, and to `CODED` at an offset. */
// @inline
function noteLevel(coded: i32, entry: i32, token: i32, level: i32): void {
  store<u16>(entry & LEVEL_OFFSET_MASK, token << 8 | level, LEVELS);
  store<u64>(coded, <u64> level << 32 | <u32> entry, CODED);
}

/** Reads the levels from entry `at` of a scan back to its start. Returns the end of them in `CODED`. */
// @inline
function readLevelsAs(isBothWays: bool, scan: usize, at: usize, base: usize, range: usize): i32 {
  let coded = CODED_BYTES;
  for (; at >= scan; at -= 4) {
    const entry = load<i32>(at);
    const own = entry & LEVEL_OFFSET_MASK;
    // Five neighbours: two pairs, and one alone.
    const next = load<u32>(own, LEVELS + 2);
    const pair = isBothWays ? load<u32>(own, LEVELS + LEVELS_STRIDE) : load<u32>(own, LEVELS + 6);
    const lone = isBothWays
      ? load<u16>(own, LEVELS + 2 * LEVELS_STRIDE)
      : load<u16>(own, LEVELS + LEVELS_STRIDE);
    const sums = next + pair + lone;
    const magnitude = <i32> (sums + (sums << 16) >> 24);
    let context = min(magnitude + 1 >> 1, 4) + (entry >> BASE_CONTEXT_AT & 63);
    if (isBothWays) context = select(context, 0, entry);
    const token = readToken(base + TOKEN * context);
    if (token == 0) continue;
    let level = token;
    if (token == MORE) {
      const near = isBothWays ? next + pair + (pair >> 16) : next + (next >> 16) + lone;
      level = readHighLevel(range, entry, near & 0xff);
    }
    noteLevel(coded, entry, token, level);
    coded += CODED_BYTES;
  }
  return coded;
}

/** Fills `CODED`, and returns the offset of its end. */
function readLevels(txClass: i32, sizeAndType: i32): i32 {
  const log2Count = min(tx.log2W4, 3) + min(tx.log2H4, 3);
  const last = readEob(log2Count, txClass, sizeAndType) - 1;
  const scan = scanOf(txClass, tx.log2W4, tx.log2H4);
  const base = COEFF_BASE_CDF + TOKEN * SIG_COEF_CONTEXTS * sizeAndType;
  // Transforms of 64 share the CDFs of those of 32.
  const rangeKind = min(sizeAndType, 2 * 3 + (sizeAndType & 1));
  const range = COEFF_BR_CDF + TOKEN * LEVEL_CONTEXTS * rangeKind;

  const context = <i32> (last > 0) + <i32> (last > 2 << log2Count) + <i32> (last > 4 << log2Count);
  const cdf = COEFF_BASE_EOB_CDF + SHORT * (SIG_COEF_CONTEXTS_EOB * sizeAndType + context);
  const token = 1 + readSymbol(cdf, 3);
  const at = scan + 4 * last;
  const entry = load<i32>(at);
  noteLevel(0, entry, token, token == MORE ? readHighLevel(range, entry, 0) : token);
  if (txClass == BOTH_WAYS) return readLevelsAs(true, scan, at - 4, base, range);
  return readLevelsAs(false, scan, at - 4, base, range);
}

function readGolombLevel(): i32 {
  reach(COEFFICIENT_TOOL, 0);
  let bits = 0;
  while (!readChance(CERTAIN / 2)) {
    bits++;
    if (bits < LONGEST_GOLOMB_CODE) continue;
    tile.isDamaged = true;
    return GOLOMB_LEVEL;
  }
  return (1 << bits) + readLiteral(bits) + GOLOMB_LEVEL - 1 & 0xfffff;
}

/** The address of the transform block's quantiser matrix, or 0. */
// @inline
function quantiserMatrix(): usize {
  if (plane.matrices == 0 || block.isLossless) return 0;
  if (rowTransformOf(tx.type) == IDENTITY || columnTransformOf(tx.type) == IDENTITY) return 0;
  reach(COEFFICIENT_TOOL, 1);
  return plane.matrices + MATRIX_BYTES * (4 * min(tx.log2W4, 3) + min(tx.log2H4, 3));
}

/** Reads the signs of what is in `CODED` before `end`, and makes coefficients of its levels. */
function readValues(end: i32, dcSignCdf: usize): void {
  const matrix = quantiserMatrix();
  const log2Area4 = tx.log2W4 + tx.log2H4;
  const dqShift = max(log2Area4 - 3, 0) >> 1;
  const most = (frame.maxSample + 1 << 7) - 1;
  // Where one side is twice the other, the first step of the transform is taken here.
  const isOblong = (log2Area4 & 1) == 1;
  let dcCategory = 0;
  let levelSum = 0;
  let magnitudes = 0;
  let places = 0;
  for (let coded = end - CODED_BYTES; coded >= 0; coded -= CODED_BYTES) {
    const entry = load<i32>(coded, CODED);
    const place = entry >> PLACE_AT & PLACE_MASK;
    let level = load<i32>(coded, CODED + 4);
    let quantiser = plane.acQ;
    let sign: i32;
    if (place == 0) {
      sign = <i32> readFlag(dcSignCdf);
      dcCategory = select(DC_IS_NEGATIVE, DC_IS_POSITIVE, sign);
      quantiser = plane.dcQ;
    } else {
      sign = <i32> readChance(CERTAIN / 2);
    }
    if (level == GOLOMB_LEVEL) level = readGolombLevel();
    if (matrix != 0) quantiser = quantiser * load<u8>(matrix + (place >> 1)) + 16 >> 5;
    const magnitude = min((level * quantiser & 0xffffff) >> dqShift, most + sign);
    let value = (magnitude ^ -sign) + sign;
    if (isOblong) value = value * 2896 + 2048 >> 12;
    store<u16>(entry & LEVEL_OFFSET_MASK, 0, LEVELS);
    store<i16>(place, value, COEFFICIENTS);
    store<i32>(coded, value, CODED + 4);
    levelSum += level;
    magnitudes += magnitude;
    places |= place;
  }
  tx.count = end / CODED_BYTES;
  tx.places = places;
  tx.magnitude = magnitudes;
  setLevels(levelSum, dcCategory);
}

/** Returns whether any is not zero. */
// @inline
export function readCoefficients(): bool {
  const above = aboveLevels();
  const left = leftLevels();
  const sizeContext = tx.log2W4 + tx.log2H4 + 1 >> 1;
  const context = TXB_SKIP_CONTEXTS * sizeContext + allZeroContext(above, left);
  if (readFlag(TXB_SKIP_CDF + FLAG * context)) {
    if (block.isCopy && plane.index == 0) noteLumaType(DCT_DCT);
    setLevels(0, 0);
    return false;
  }
  const planeType = <i32> (plane.index > 0);
  const dcContext = DC_SIGN_CONTEXTS * planeType + dcSignContext(above, left);
  tx.type = readTransformType();
  const end = readLevels(classOf(tx.type), 2 * sizeContext + planeType);
  readValues(end, DC_SIGN_CDF + FLAG * dcContext);
  return true;
}
