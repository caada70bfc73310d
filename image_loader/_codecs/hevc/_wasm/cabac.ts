// The arithmetic decoder (H.265 9.3.4.3). `value` is ivlOffset, followed by `count` bits that have
// been read ahead. So renormalising only lowers `count`, and the input is touched once in 32 bits.
//
// A context is not a state's number but its whole row of STATES, which saves a dependent load.
import { REVERSE_BYTES } from "../../../../_core/_wasm/byte_masks.generated";
import { pick } from "../../../../_core/_wasm/vectors";
import { clamp } from "./maps";
import { slice } from "./parameters";
import { CONTEXT_COUNT, CONTEXTS, INIT_VALUES, STATES } from "./tables.generated";

export const CONTEXT_BYTES: i32 = 8;
/** Between calls, at least this many bits have been read ahead: enough for any one step. */
export const RESERVE: i32 = 16;
const SAVED_CONTEXTS: usize = memory.data(CONTEXT_BYTES * CONTEXT_COUNT, 16);

export let range: u32 = 0;
export let value: u64 = 0;
export let count: i32 = 0;
/** The data lies backwards below this address, so that a plain load gives its bits in order. */
let cursor: i32 = 0;
let dataEnd: i32 = 0;
let isBroken = false;

/** For loops that have worked on copies of the state. */
// @inline
export function setState(newRange: u32, newValue: u64, newCount: i32): void {
  range = newRange;
  value = newValue;
  count = newCount;
}

/** `bits`, followed by the next 32 of the data. */
// @inline
export function refilled(bits: u64): u64 {
  cursor -= 4;
  return bits << 32 | <u64> load<u32>(cursor);
}

// @inline
function keepReserve(): void {
  if (count >= RESERVE) return;
  value = refilled(value);
  count += 32;
}

/** Notes that the data breaks the standard. Decoding goes on to the end of the CTB. */
export function markBroken(): void {
  isBroken = true;
}

/** Whether all so far was valid, and within the data. */
export function isSound(): bool {
  return !isBroken && cursor + (count >> 3) >= dataEnd;
}

/** Goes to the start of the next byte, and reads plain bits from there. */
export function alignToByte(): void {
  cursor += count >> 3;
  value = 0;
  count = 0;
}

/** Up to 16 bits that are not arithmetically coded. */
export function readPlainBits(length: i32): i32 {
  keepReserve();
  count -= length;
  const bits = value >> count;
  value -= bits << count;
  return <i32> bits;
}

/** Starts the decoder at the next byte (9.3.2.5). */
export function restartCabac(): void {
  alignToByte();
  setState(510, refilled(0), 32 - 9);
  if (value >> count < 510) return;
  markBroken();
  value = 0;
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
  cursor = top;
  count = 0;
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
    store<u64>(CONTEXT_BYTES * i, load<u64>(CONTEXT_BYTES * state, STATES), CONTEXTS);
  }
}

/** With wavefronts, a row of CTBs starts from the contexts after the second CTB above (9.3.2.3). */
export function saveContexts(): void {
  memory.copy(SAVED_CONTEXTS, CONTEXTS, CONTEXT_BYTES * CONTEXT_COUNT);
}

export function restoreContexts(): void {
  memory.copy(CONTEXTS, SAVED_CONTEXTS, CONTEXT_BYTES * CONTEXT_COUNT);
}

/** ivlLpsRange. */
// @inline
export function lpsRangeOf(state: u64, wholeRange: u32): u32 {
  return <u32> state >> (wholeRange >> 3 & 24) & 255;
}

/** Moves a context on, and returns the bin. Both successors are loaded before it is known which is needed. */
// @inline
export function adapt(context: usize, state: u64, mpsMask: i64): i32 {
  const afterMps = load<u64>(<u16> (state >> 32), STATES);
  const afterLps = load<u64>(<u32> (state >> 48), STATES);
  store<u64>(context, afterLps ^ (afterLps ^ afterMps) & mpsMask);
  // A state's lowest bit is valMps, and the address of its row is eight times the state.
  return (<i32> (state >> 35) ^ ~<i32> mpsMask) & 1;
}

/** How many doublings bring a range back to nine bits. */
// @inline
export function doublingsOf(narrowed: u32): i32 {
  return <i32> clz(narrowed) - 23;
}

/** DecodeDecision. It has no branch on the bin, which a processor cannot predict. */
export function readBin(context: usize): i32 {
  const state = load<u64>(context);
  const lpsRange = lpsRangeOf(state, range);
  const mpsRange = range - lpsRange;
  const narrowed = select(lpsRange, mpsRange, <u32> (value >> count) >= mpsRange);
  const rest = <i64> (value - (<u64> mpsRange << count));
  const doublings = doublingsOf(narrowed);
  setState(narrowed << doublings, select<u64>(value, rest, rest < 0), count - doublings);
  keepReserve();
  return adapt(context, state, rest >> 63);
}

/** DecodeBypass, for up to 16 bins. Bin by bin it is a long division, so this divides. */
export function readBypass(length: i32): i32 {
  count -= length;
  const bins = <u32> (value >> count) / range;
  value -= <u64> (bins * range) << count;
  keepReserve();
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
  range -= 2;
  if (value >= <u64> range << count) return 1;
  const doublings = doublingsOf(range);
  setState(range << doublings, value, count - doublings);
  keepReserve();
  return 0;
}
