// Reads how each unit of loop restoration is filtered (AV1 5.11.57, 5.11.58).
import { clip, floorLog2 } from "./arithmetic";
import { RESTORATION_TYPE_CDF, USE_SGRPROJ_CDF, USE_WIENER_CDF } from "./cdfs.generated";
import { filtersOf, frame, planeAt } from "./parameters";
import { REFERENCE_UNITS } from "./state";
import { readFlag, readLiteral, readSymbol, readUniform } from "./symbols";
import { SELF_GUIDED_SCALES } from "./tables.generated";

/** The values of lr_type. */
export const RESTORE_NONE: i32 = 0;
const RESTORE_SWITCHABLE: i32 = 1;
export const RESTORE_WIENER: i32 = 2;
const RESTORE_SGRPROJ: i32 = 3;
export const SUPERRES_NUM: i32 = 8;

/** The bytes of a unit: three vertical taps, three horizontal ones, two weights, the set and the type. */
export const WEIGHTS_AT: i32 = 6;
export const SET_AT: i32 = 8;
export const TYPE_AT: i32 = 9;
export const RESTORATION_UNIT_BYTES: i32 = 16;
/** For each of the first eight: its least value, its greatest, the k of its code, and its first reference. */
// deno-fmt-ignore
const RANGES: usize = memory.data<i8>([
  -5, 10, 1, 3, -23, 8, 2, -7, -17, 46, 3, 15,
  -5, 10, 1, 3, -23, 8, 2, -7, -17, 46, 3, 15,
  -96, 31, 4, -32, -32, 95, 4, 31,
]);

export function resetReferenceUnits(): void {
  for (let i = 0; i < 3 * SET_AT; i++) {
    const to = RESTORATION_UNIT_BYTES * (i / SET_AT) + i % SET_AT;
    store<i8>(to, load<i8>(4 * (i % SET_AT), RANGES + 3), REFERENCE_UNITS);
  }
}

/** decode_subexp_bool. */
function readSubexponential(count: i32, k: i32): i32 {
  let passed = 0;
  for (let bits = k; count > passed + (3 << bits); bits = floorLog2(passed)) {
    if (!readLiteral(1)) return passed + readLiteral(bits);
    passed += 1 << bits;
  }
  return passed + readUniform(count - passed);
}

/** inverse_recenter. */
function recentred(centre: i32, value: i32): i32 {
  if (value > 2 * centre) return value;
  return value & 1 ? centre - (value + 1 >> 1) : centre + (value >> 1);
}

/** Reads byte number `i` of a unit, as a change from what it was. */
function readChange(unit: usize, i: i32): void {
  const least = <i32> load<i8>(4 * i, RANGES);
  const last = <i32> load<i8>(4 * i, RANGES + 1) - least;
  const before = <i32> load<i8>(unit + i) - least;
  const code = readSubexponential(last + 1, load<i8>(4 * i, RANGES + 2));
  const value = 2 * before <= last + 1
    ? recentred(before, code)
    : last - recentred(last - before, code);
  store<i8>(unit + i, least + value);
}

function readType(frameType: i32): i32 {
  if (frameType == RESTORE_SWITCHABLE) {
    const choice = readSymbol(RESTORATION_TYPE_CDF, 3);
    return choice == 0 ? RESTORE_NONE : choice + 1;
  }
  const cdf = frameType == RESTORE_WIENER ? USE_WIENER_CDF : USE_SGRPROJ_CDF;
  return readFlag(cdf) ? frameType : RESTORE_NONE;
}

function readSelfGuided(unit: usize): void {
  const set = readLiteral(4);
  store<u8>(unit, set, SET_AT);
  if (load<u16>(4 * set, SELF_GUIDED_SCALES) != 0) readChange(unit, WEIGHTS_AT);
  else store<i8>(unit, 0, WEIGHTS_AT);
  if (load<u16>(4 * set, SELF_GUIDED_SCALES + 2) != 0) readChange(unit, WEIGHTS_AT + 1);
  else store<i8>(unit, clip(-32, 95, 128 - <i32> load<i8>(unit, WEIGHTS_AT)), WEIGHTS_AT + 1);
}

function readUnit(index: i32, to: usize): void {
  const unit = REFERENCE_UNITS + RESTORATION_UNIT_BYTES * index;
  const type = readType(filtersOf(index).restorationType);
  store<u8>(unit, type, TYPE_AT);
  if (type == RESTORE_SGRPROJ) readSelfGuided(unit);
  for (let i = 0; type == RESTORE_WIENER && i < WEIGHTS_AT; i++) {
    // Chroma has no outer taps.
    if (index > 0 && i % 3 == 0) store<i8>(unit + i, 0);
    else readChange(unit, i);
  }
  v128.store(to, v128.load(unit));
}

/** How many units start before a place, which counts eighths of a sample. */
// @inline
function unitsBefore(eighths: i32, log2UnitSize: i32): i32 {
  return eighths + (SUPERRES_NUM << log2UnitSize) - 1 >> 3 + log2UnitSize;
}

/** Those that start in a superblock. */
export function readRestorationUnits(row: i32, col: i32): void {
  const side4 = 1 << frame.log2Superblock4;
  for (let index = 0; index < frame.planeCount; index++) {
    const filters = filtersOf(index);
    if (filters.restorationType == RESTORE_NONE) continue;
    const size = filters.log2UnitSize;
    const down = (4 >> planeAt(index).subY) * SUPERRES_NUM;
    const across = (4 >> planeAt(index).subX) * frame.superresDenom;
    const bottom = min(filters.unitRows, unitsBefore((row + side4) * down, size));
    const right = min(filters.unitColumns, unitsBefore((col + side4) * across, size));
    for (let y = unitsBefore(row * down, size); y < bottom; y++) {
      for (let x = unitsBefore(col * across, size); x < right; x++) {
        readUnit(index, filters.units + RESTORATION_UNIT_BYTES * (y * filters.unitColumns + x));
      }
    }
  }
}
