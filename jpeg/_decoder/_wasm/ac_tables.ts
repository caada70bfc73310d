// Tables for the AC values of a sequential scan (T.81 F.2.2.2). Each look-up must wait for the one
// before, so an entry stands for as many symbols as it can.
import { lookUp, LOOKUP_BITS, signed, SYMBOL_TABLE_BYTES } from "./read_bits";

/** In place of a step, or added to one: the block ends. */
export const END_OF_BLOCK: u32 = 128;
/** A step that leaves the block, for what the table cannot tell. */
const UNKNOWN: u32 = 64;
/** Two entries of this many bits leave enough of one load for a third look-up. */
const LONGEST_ENTRY: u32 = 23;
const SIXTEEN_ZEROS: u32 = 0xf0;

/**
 * Two symbols, or the same one twice. A value is the bits up to its end, as a number, plus an addend,
 * which takes the codes away and gives the sign.
 */
// @unmanaged
export class Pair {
  /** The bits of both, with their values. */
  length!: u8;
  /** The step to the second value's position. */
  step!: u8;
  /** 64 less the bits of the first. */
  firstShift!: u8;
  firstStep!: u8;
  firstAddend!: i16;
  addend!: i16;
}

/** After a table of symbols, there is room for one of pairs, and one for passing over values. */
export const PAIRS: usize = SYMBOL_TABLE_BYTES;
export const SKIPS: usize = PAIRS + (offsetof<Pair>() << LOOKUP_BITS);
export const TABLE_BYTES: usize = SKIPS + (4 << LOOKUP_BITS);

/** The step from one value's position to that of `symbol`. */
// @inline
export function stepOf(symbol: u32): u32 {
  return (symbol & 15) == 0 && symbol != SIXTEEN_ZEROS ? END_OF_BLOCK : (symbol >> 4) + 1;
}

/** The addend of the value of `size` bits that ends after `end` of `bits`. */
function addendOf(bits: u64, end: u32, size: u32): i16 {
  const number = <i32> (bits >> 64 - end);
  return <i16> (signed(number & (1 << size) - 1, size) - number);
}

/** Where `code` and its value end if they start at `start`; 0 if a look-up does not show their sign. */
function endOf(code: u32, start: u32): u32 {
  const length = code & 63;
  const size = code >> 8 & 15;
  const isShown = length > 0 && start + length + min(size, 1) <= LOOKUP_BITS;
  return isShown && start + length + size <= LONGEST_ENTRY ? start + length + size : 0;
}

/** Adds the pairs to a table of symbols. */
export function buildPairs(table: usize): void {
  for (let index: u32 = 0; index < 1 << LOOKUP_BITS; index++) {
    const pair = changetype<Pair>(table + PAIRS + offsetof<Pair>() * index);
    const bits = <u64> index << 64 - LOOKUP_BITS;
    let code = lookUp(table, bits);
    let end = endOf(code, 0);
    let step = end == 0 ? UNKNOWN : stepOf(code >> 8);
    // What has no value puts a zero in the next position, which has one anyway.
    const hasValue = step < UNKNOWN;
    const firstEnd = hasValue ? end : 1;
    pair.firstShift = <u8> (64 - firstEnd);
    pair.firstStep = <u8> (hasValue ? step : 1);
    pair.firstAddend = addendOf(bits, firstEnd, hasValue ? code >> 8 & 15 : 0);
    const second = lookUp(table, bits << end);
    if (hasValue && endOf(second, end) > 0) {
      code = second;
      end = endOf(second, end);
      step += stepOf(second >> 8);
    }
    pair.length = <u8> end;
    pair.step = <u8> step;
    pair.addend = addendOf(bits, end, code >> 8 & 15);
  }
}

/** Adds the entries that pass over all symbols that a look-up shows: their `step << 8 | bits`. */
export function buildSkips(table: usize): void {
  for (let index: u32 = 0; index < 1 << LOOKUP_BITS; index++) {
    let length: u32 = 0;
    let steps: u32 = 0;
    while (steps < 48) {
      const code = lookUp(table, <u64> index << 64 - LOOKUP_BITS << length);
      const end = endOf(code, length);
      if (end == 0) break;
      length = end;
      steps += stepOf(code >> 8);
    }
    store<u32>(table + 4 * index, (length == 0 ? UNKNOWN : steps) << 8 | length, SKIPS);
  }
}
