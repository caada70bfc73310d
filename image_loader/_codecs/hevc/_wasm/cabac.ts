// The arithmetic decoder (H.265 9.3.4.3). ivlCurrRange and ivlOffset are the top nine bits of 64-bit
// numbers, so a bin needs few instructions and few registers. Below the offset are the bits that have
// been read ahead, and then a 1 that marks their end. The input is touched once in 32 bits.
//
// A context is not a state's number but its whole row of STATES, which saves a dependent load.
import { REVERSE_BYTES } from "../../../../_core/_wasm/byte_masks.generated";
import { pick } from "../../../../_core/_wasm/vectors";
import { clamp } from "./maps";
import { slice } from "./parameters";
import {
  CONTEXT_COUNT,
  CONTEXTS,
  INIT_VALUES,
  RANGE_TAB_LPS,
  TRANS_IDX_LPS,
} from "./tables.generated";

export const CONTEXT_BYTES: i32 = 8;
const SAVED_CONTEXTS: usize = memory.data(CONTEXT_BYTES * CONTEXT_COUNT, 16);
/** The place of the lowest of the nine bits. */
const UNIT: u64 = 55;
/** An offset of zero, with nothing read ahead. */
const EMPTY: u64 = <u64> 1 << UNIT - 1;

/**
 * Two rows for each `pStateIdx << 1 | valMps`: for when a 0 has led to it, and a 1. A row has where
 * its two successors are, with that bin in the lowest bit, and then its four LPS ranges.
 */
const STATES: usize = memory.data(256 * CONTEXT_BYTES, 16);
for (let row = 0; row < 256; row++) {
  const index = row >> 2;
  const mps = row >> 1 & 1;
  const afterMps = min(index + 1, 62) << 1 | mps;
  const afterLps = <i32> load<u8>(index, TRANS_IDX_LPS) << 1 | mps ^ <i32> (index == 0);
  const at = CONTEXT_BYTES * row;
  store<u16>(at, CONTEXT_BYTES * (2 * afterMps + mps) | row & 1, STATES);
  store<u16>(at, CONTEXT_BYTES * (2 * afterLps + 1 - mps), STATES + 2);
  store<u32>(at, load<u32>(4 * index, RANGE_TAB_LPS), STATES + 4);
}

/** For each range, the factor that divides a number of up to 25 bits by it, exactly. */
const RECIPROCALS: usize = memory.data(4 * 256, 16);
const RECIPROCAL_BITS: u64 = 34;
for (let range = 256; range < 512; range++) {
  store<u32>(4 * (range - 256), <u32> ((<u64> 1 << RECIPROCAL_BITS) / range + 1), RECIPROCALS);
}

/** The arithmetic decoder's state. */
// @unmanaged
export class Engine {
  range!: u64;
  /** Between calls, at least 23 bits have been read ahead: enough for any one step. */
  value!: u64;
  /** The data lies backwards below this address, so that a plain load gives its bits in order. */
  cursor!: i32;
}

const ENGINE: usize = memory.data(offsetof<Engine>(), 8);
// @inline
export const engine: Engine = changetype<Engine>(ENGINE);
let dataEnd: i32 = 0;
let isBroken = false;

/** `value`, with 32 more bits of the data if there is room for them. */
// @inline
export function refilled(value: u64): u64 {
  if (<u32> value != 0) return value;
  const cursor = engine.cursor - 4;
  engine.cursor = cursor;
  const marked = <u64> load<u32>(cursor) << 1 | 1;
  return value & value - 1 | marked << ctz(value) - 32;
}

// @inline
function bytesReadAhead(): i32 {
  return <i32> (UNIT - 1 - ctz(engine.value)) >> 3;
}

/** Notes that the data breaks the standard. Decoding goes on to the end of the CTB. */
export function markBroken(): void {
  isBroken = true;
}

/** Whether all so far was valid, and within the data. */
export function isSound(): bool {
  return !isBroken && engine.cursor + bytesReadAhead() >= dataEnd;
}

/** Goes to the start of the next byte, and reads plain bits from there. */
export function alignToByte(): void {
  engine.cursor += bytesReadAhead();
  engine.value = EMPTY;
}

/** Up to 16 bits that are not arithmetically coded. */
export function readPlainBits(length: i32): i32 {
  const value = refilled(engine.value) << 64 - UNIT;
  engine.value = value << length >> 64 - UNIT;
  return <i32> (value >> 64 - length);
}

/** Starts the decoder at the next byte (9.3.2.5). */
export function restartCabac(): void {
  alignToByte();
  engine.range = <u64> 510 << UNIT;
  engine.value = refilled(EMPTY) << 64 - UNIT;
  if (engine.value < engine.range) return;
  markBroken();
  engine.value &= (<u64> 1 << UNIT) - 1;
}

/**
 * Takes a slice segment's data, without its emulation prevention bytes (7.4.2), into the space
 * below `top`. `from` has the byte before it, which is not zero.
 */
export function loadSlice(from: i32, end: i32, top: i32): void {
  const zero = i8x16.splat(0);
  let to = top;
  isBroken = false;
  while (from < end) {
    const followsZeros = i8x16.eq(v128.or(v128.load(from - 1), v128.load(from - 2)), zero);
    if (from + 16 <= end && !v128.any_true(followsZeros)) {
      to -= 16;
      v128.store(to, pick(v128.load(from), REVERSE_BYTES));
      from += 16;
      continue;
    }
    const byte = load<u8>(from);
    const isEscape = load<u16>(from - 2) == 0 && byte <= 3;
    // Three zeros never stand in a NAL unit. They are what a broken copy leaves.
    if (isEscape && byte != 3) markBroken();
    if (!isEscape) store<u8>(--to, byte);
    from++;
  }
  dataEnd = to;
  engine.cursor = top;
  engine.value = EMPTY;
  restartCabac();
}

/** Gives each context its first state, for the slice's QP (9.3.2.2). */
export function initContexts(): void {
  for (let i = 0; i < CONTEXT_COUNT; i++) {
    const initValue = <i32> load<u8>(i, INIT_VALUES);
    const slope = 5 * (initValue >> 4) - 45;
    const offset = 8 * (initValue & 15) - 16;
    const preState = clamp((slope * clamp(slice.sliceQp, 0, 51) >> 4) + offset, 1, 126);
    const state = preState > 63 ? preState - 64 << 1 | 1 : 63 - preState << 1;
    store<u64>(CONTEXT_BYTES * i, load<u64>(2 * CONTEXT_BYTES * state, STATES), CONTEXTS);
  }
}

/** With wavefronts, a row of CTBs starts from the contexts after the second CTB above (9.3.2.3). */
export function saveContexts(): void {
  memory.copy(SAVED_CONTEXTS, CONTEXTS, CONTEXT_BYTES * CONTEXT_COUNT);
}

export function restoreContexts(): void {
  memory.copy(CONTEXTS, SAVED_CONTEXTS, CONTEXT_BYTES * CONTEXT_COUNT);
}

/** ivlLpsRange. The range's top bit is always set, and skips the lower half of the state. */
// @inline
export function lpsRangeOf(state: u64, range: u64): u64 {
  return <u64> <u8> (state >> (range >> 58 & 56)) << UNIT;
}

// The next three ask the same question in three ways, because V8 spends three more instructions on a
// comparison that is used twice. None has a branch on the bin, which a processor cannot predict.

/** The range after a bin, before it is renormalised. */
// @inline
export function rangeAfter(value: u64, mpsRange: u64, lpsRange: u64): u64 {
  return select(mpsRange, lpsRange, value < mpsRange);
}

/** The same for the value. */
// @inline
export function valueAfter(value: u64, mpsRange: u64): u64 {
  const rest = value - mpsRange;
  return select(rest, value, rest < value);
}

/** Moves a context on, and returns the bin. Both successors are loaded before it is known which is needed. */
// @inline
export function adapt(context: usize, state: u64, value: u64, mpsRange: u64): i32 {
  const afterMps = load<u64>(<u32> state & 0xfff8, STATES);
  const afterLps = load<u64>(<u32> state >> 16, STATES);
  const next = select(afterLps, afterMps, value >= mpsRange);
  store<u64>(context, next);
  return <i32> next & 1;
}

/** DecodeDecision, without the cost of a call. */
// @inline
export function decide(context: usize): i32 {
  const state = load<u64>(context);
  const value = engine.value;
  const lpsRange = lpsRangeOf(state, engine.range);
  const mpsRange = engine.range - lpsRange;
  const narrowed = rangeAfter(value, mpsRange, lpsRange);
  const doublings = clz(narrowed);
  const bin = adapt(context, state, value, mpsRange);
  engine.range = narrowed << doublings;
  engine.value = refilled(valueAfter(value, mpsRange) << doublings);
  return bin;
}

/** DecodeDecision. */
export function readBin(context: usize): i32 {
  return decide(context);
}

/** The next bypass bins, up to 16. Bin by bin, DecodeBypass is a long division, so this divides. */
// @inline
export function peekBypass(length: i32): u32 {
  const reciprocal = <u64> load<u32>(<u32> (engine.range >> UNIT - 2) & 1020, RECIPROCALS);
  return <u32> ((engine.value >> UNIT - length) * reciprocal >> RECIPROCAL_BITS);
}

/** Takes `length` bypass bins, which are known to be `bins`. What overflows cancels out. */
// @inline
export function skipBypass(length: i32, bins: u32): void {
  engine.value = refilled((engine.value << length) - engine.range * bins);
}

/** DecodeBypass, for up to 16 bins. */
// @inline
export function readBypass(length: i32): i32 {
  const bins = peekBypass(length);
  skipBypass(length, bins);
  return bins;
}

/** The number of bypass bins that are 1, before a 0 or up to `most`. */
export function readUnary(most: i32): i32 {
  let ones = 0;
  while (ones < most && readBypass(1)) ones++;
  return ones;
}

/** DecodeTerminate. After a 1, the data goes on at the next byte. */
export function readTerminate(): i32 {
  const range = engine.range - (<u64> 2 << UNIT);
  if (engine.value >= range) return 1;
  engine.range = range << clz(range);
  engine.value = refilled(engine.value << clz(range));
  return 0;
}
