// Step 4 of encoding, for a progressive file (T.81 G.1.2).
// Each scan holds a band of frequencies without their
// low bits, or one more bit of a band. Blocks with nothing new are not coded, but only counted.
import { bandMask, BLOCK, zeroBits } from "../../_format/_wasm/blocks";
import { dcDifference } from "./tokenise_sequential";
import { MOST_PLAIN_BITS, putAc, putBits, putDc, putRunAndValue, sizeOf } from "./tokens";

/** One of the blocks of a unit. */
// @unmanaged
export class BlockPlan {
  /** Where it is, from the unit's start. */
  offset!: usize;
  component!: usize;
}

/** A `BlockPlan` for each block of a unit. */
export const PLAN: usize = memory.data(16 * offsetof<BlockPlan>(), 16);
const LONGEST_RUN: u32 = (2 << MOST_PLAIN_BITS) - 1;
/** The current block's magnitudes without the bits that are left for later, saturated to bytes. */
const LEVELS: usize = memory.data(64, 16);

/** The two tokens that count the latest run of empty bands. They are rewritten as it grows. */
let runTokens: usize = 0;
let runLength: u32 = 0;

/** Makes the next empty band start a new run, as it must after a restart marker. */
export function endRun(): void {
  runLength = 0;
}

// @inline
function putEmptyBand(to: usize, table: u32): usize {
  if (runLength == 0 || runLength == LONGEST_RUN) {
    runTokens = to;
    runLength = 0;
    to += 4;
  }
  const size = sizeOf(++runLength) - 1;
  putBits(putAc(runTokens, table, size, 0), runLength - (1 << size), size);
  return to;
}

// @inline
function levelsOf(block: usize, quarter: usize, shift: u32): v128 {
  const levels = i8x16.narrow_i16x8_u(
    i16x8.shr_u(i16x8.abs(v128.load(block + 32 * quarter)), shift),
    i16x8.shr_u(i16x8.abs(v128.load(block + 32 * quarter, 16)), shift),
  );
  v128.store(LEVELS + 16 * quarter, levels);
  return levels;
}

/** Fills LEVELS, and returns a bit for each that is not zero. */
// @inline
function significant(block: usize, last: u32, shift: u32): u64 {
  const low = zeroBits(levelsOf(block, 0, shift));
  if (last < 16) return ~low;
  const high = zeroBits(levelsOf(block, 2, shift)) | zeroBits(levelsOf(block, 3, shift)) << 16;
  return ~(low | zeroBits(levelsOf(block, 1, shift)) << 16 | high << 32);
}

// @inline
function ones(quarter: usize): u64 {
  return zeroBits(v128.xor(v128.load(LEVELS + 16 * quarter), i8x16.splat(1))) << 16 * quarter;
}

function putBand(block: usize, table: u32, first: u32, last: u32, shift: u32, to: usize): usize {
  let next = first;
  for (
    let rest = significant(block, last, shift) & bandMask(first, last);
    rest != 0;
    rest &= rest - 1
  ) {
    const position = <u32> ctz(rest);
    const value = <i32> load<i16>(block + 2 * position);
    const sign = value >> 31;
    to = putRunAndValue(to, table, position - next, ((value ^ sign) - sign >> shift ^ sign) - sign);
    next = position + 1;
  }
  if (next > first) runLength = 0;
  return next > last ? to : putEmptyBand(to, table);
}

/** One more bit of the magnitude of each value in `mask`. */
// @inline
function putCorrections(block: usize, mask: u64, shift: u32, to: usize): usize {
  while (mask != 0) {
    let bits: u32 = 0;
    let count: u32 = 0;
    for (; mask != 0 && count < MOST_PLAIN_BITS; mask &= mask - 1, count++) {
      bits = bits << 1 | abs(<i32> load<i16>(block + 2 * <usize> ctz(mask))) >> shift & 1;
    }
    to = putBits(to, bits, count);
  }
  return to;
}

function putRefinement(
  block: usize,
  table: u32,
  first: u32,
  last: u32,
  shift: u32,
  to: usize,
): usize {
  // Values that this bit brings to life are coded by their run, which counts only zeros. Those
  // known before each get a plain bit, after the symbol that passes over them.
  const band = bandMask(first, last);
  const nonZero = significant(block, last, shift) & band;
  let fresh = nonZero & (ones(0) | ones(1) | ones(2) | ones(3));
  let known = nonZero & ~fresh;
  let zeros = band & ~nonZero;
  if (fresh != 0) runLength = 0;
  while (fresh != 0) {
    let passed = fresh ^ (fresh - 1);
    const run = <u32> popcnt(zeros & passed);
    if (run > 15) {
      let rest = zeros;
      for (let skip = 0; skip < 15; skip++) rest &= rest - 1;
      passed = rest ^ (rest - 1);
      to = putAc(to, table, 15, 0);
    } else to = putAc(to, table, run, <i32> load<i16>(block + 2 * <usize> ctz(fresh)) >> 31 | 1);
    to = putCorrections(block, known & passed, shift, to);
    fresh &= ~passed;
    known &= ~passed;
    zeros &= ~passed;
  }
  return (known | zeros) == 0 ? to : putCorrections(block, known, shift, putEmptyBand(to, table));
}

/** Writes the tokens of units `from` to `end` of a row, which are laid out as for `readUnits`. */
export function tokeniseUnits(
  row: usize,
  from: usize,
  end: usize,
  across: usize,
  mcuBytes: usize,
  planBytes: usize,
  first: u32,
  last: u32,
  shift: u32,
  refines: bool,
  to: usize,
): usize {
  let mcu = row + from / across * mcuBytes;
  let column = from % across;
  for (; from < end; from++) {
    for (let next = PLAN; next < PLAN + planBytes; next += offsetof<BlockPlan>()) {
      const plan = changetype<BlockPlan>(next);
      const block = mcu + column * BLOCK + plan.offset;
      const component = plan.component;
      const table = <u32> (component != 0);
      if (first == 0) to = putDc(to, table, dcDifference(component, load<i16>(block)));
      else if (refines) to = putRefinement(block, table, first, last, shift, to);
      else to = putBand(block, table, first, last, shift, to);
    }
    if (++column == across) {
      column = 0;
      mcu += mcuBytes;
    }
  }
  return to;
}

/** Whether all values are within what 8-bit samples can give, and so within what tokens hold. */
export function areInRange(at: usize, end: usize): bool {
  let largest = i16x8.splat(0);
  for (; at < end; at += BLOCK) {
    if (<u32> (<i32> load<i16>(at) + 1024) >= 2048) return false;
    largest = v128.or(largest, i16x8.abs(i16x8.replace_lane(v128.load(at), 0, 0)));
    for (let row: usize = 16; row < BLOCK; row += 16) {
      largest = v128.or(largest, i16x8.abs(v128.load(at + row)));
    }
  }
  return !v128.any_true(i16x8.shr_u(largest, 10));
}
