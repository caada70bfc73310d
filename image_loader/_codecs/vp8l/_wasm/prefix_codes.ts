// Reads a prefix code, and builds its table (RFC 9649, 3.7.2.1).
import { ahead, readBits, refill, skipBits } from "./bits";

const LONGEST: u32 = 15;
/** A table is indexed by at most this many bits. Longer codes are rare, and are read bit by bit. */
const MOST_INDEX_BITS: u32 = 10;
/** Green, 24 lengths, and the largest colour cache. */
const MOST_SYMBOLS: u32 = 256 + 24 + 2048;

/**
 * What lies before a code's table. An entry of that has 16 bits: a length in the low four, and a
 * symbol above them. For a longer code, it has LONG and the code's first bits.
 */
// @unmanaged
export class CodeHead {
  /** For each length above MOST_INDEX_BITS, in 16 bits: its last code plus one. */
  limits!: v128;
  /** Likewise: what turns a code into its place among the symbols that follow the table. */
  offsets!: v128;
  /** Takes the index from the next bits. */
  mask!: u32;
}

const HEAD_BYTES: usize = offsetof<CodeHead>();
export const LONG: u32 = 15;
export const MOST_CODE_BYTES: usize = HEAD_BYTES + (2 << MOST_INDEX_BITS) + 2 * MOST_SYMBOLS;

const LENGTH_SYMBOLS: u32 = 19;
const REPEAT_PREVIOUS: u32 = 16;
const SHORT_RUN_OF_ZEROS: u32 = 17;
/** kCodeLengthCodeOrder. */
const LENGTH_ORDER: usize = memory.data<u8>([
  17,
  18,
  0,
  1,
  2,
  3,
  4,
  5,
  16,
  6,
  7,
  8,
  9,
  10,
  11,
  12,
  13,
  14,
  15,
]);
const LENGTHS: usize = memory.data(MOST_SYMBOLS, 16);
const LENGTH_CODE: usize = memory.data(MOST_CODE_BYTES, 16);
/** For each length: how many codes have it, and then the next of them. */
const NEXT_CODES: usize = memory.data(4 * (LONGEST + 1), 16);

// @inline
export function maskOf(code: usize): u32 {
  return changetype<CodeHead>(code).mask;
}

/** The entry for the next bits. */
// @inline
export function entryOf(code: usize, mask: u32, bits: u64): u32 {
  return load<u16>(code + 2 * (<u32> bits & mask), HEAD_BYTES);
}

/** The true entry for one that is LONG. A code is complete, so it ends within LONGEST bits. */
// @inline
export function resolveLong(code: usize, entry: u32, bits: u64): u32 {
  let value = entry >> 4;
  let length = MOST_INDEX_BITS;
  let at = code - 2;
  do {
    value = value << 1 | <u32> (bits >> <u64> length) & 1;
    length++;
    at += 2;
  } while (value >= <u32> load<u16>(at, offsetof<CodeHead>("limits")));
  const place = value + <u32> load<u16>(at, offsetof<CodeHead>("offsets")) & 0xffff;
  return <u32> load<u16>(code + 2 * place, HEAD_BYTES + (2 << MOST_INDEX_BITS)) << 4 | length;
}

/** Codes are stored from their highest bit on. */
// @inline
function reversed(value: u32, length: u32): u32 {
  let bits: u32 = 0;
  for (let i: u32 = 0; i < length; i++) bits = bits << 1 | value >> i & 1;
  return bits;
}

/** Builds the table for the first `symbols` of LENGTHS. Returns its end, or 0 if it is not a complete code. */
function buildCode(symbols: u32, code: usize): usize {
  const head = changetype<CodeHead>(code);
  const table = code + HEAD_BYTES;
  memory.fill(NEXT_CODES, 0, 4 * (LONGEST + 1));
  let longest: u32 = 0;
  let lastUsed: u32 = 0;
  for (let symbol: u32 = 0; symbol < symbols; symbol++) {
    const length = <u32> load<u8>(LENGTHS + symbol);
    if (length == 0) continue;
    store<u32>(NEXT_CODES + 4 * length, load<u32>(NEXT_CODES + 4 * length) + 1);
    longest = max(longest, length);
    lastUsed = symbol;
  }
  let next: u32 = 0;
  let used: u32 = 0;
  let longCount: u32 = 0;
  for (let length: u32 = 1; length <= LONGEST; length++) {
    const codes = load<u32>(NEXT_CODES + 4 * length);
    next <<= 1;
    store<u32>(NEXT_CODES + 4 * length, next);
    if (length > MOST_INDEX_BITS) {
      const at = code + 2 * (length - MOST_INDEX_BITS - 1);
      store<u16>(at, next + codes, offsetof<CodeHead>("limits"));
      store<u16>(at, longCount - next, offsetof<CodeHead>("offsets"));
      longCount += codes;
    }
    next += codes;
    used += codes;
  }
  // A lone symbol takes no bits.
  if (used == 1) {
    head.mask = 0;
    store<u16>(table, lastUsed << 4);
    return table + 4;
  }
  if (next != 1 << LONGEST) return 0;

  const size: u32 = 1 << min(longest, MOST_INDEX_BITS);
  head.mask = size - 1;
  for (let symbol: u32 = 0; symbol <= lastUsed; symbol++) {
    const length = <u32> load<u8>(LENGTHS + symbol);
    if (length == 0) continue;
    const value = load<u32>(NEXT_CODES + 4 * length);
    store<u32>(NEXT_CODES + 4 * length, value + 1);
    if (length <= MOST_INDEX_BITS) {
      for (let index = reversed(value, length); index < size; index += 1 << length) {
        store<u16>(table + 2 * index, symbol << 4 | length);
      }
      continue;
    }
    const start = value >> length - MOST_INDEX_BITS;
    store<u16>(table + 2 * reversed(start, MOST_INDEX_BITS), start << 4 | LONG);
    const offset = <u32> load<u16>(
      code + 2 * (length - MOST_INDEX_BITS - 1),
      offsetof<CodeHead>("offsets"),
    );
    store<u16>(table + 2 * size + 2 * (value + offset & 0xffff), symbol);
  }
  return table + 2 * size + 2 * (longCount + 1 & ~1);
}

/** One or two symbols. */
function readSimpleLengths(symbols: u32): void {
  const hasTwo = readBits(1);
  memory.fill(LENGTHS, 0, symbols);
  store<u8>(LENGTHS + readBits(readBits(1) ? 8 : 1), 1);
  if (hasTwo) store<u8>(LENGTHS + readBits(8), 1);
}

/** The lengths are themselves under a prefix code, with runs. False if they make no sense. */
function readNormalLengths(symbols: u32): bool {
  memory.fill(LENGTHS, 0, LENGTH_SYMBOLS);
  for (let i: u32 = 0, stored = readBits(4) + 4; i < stored; i++) {
    store<u8>(LENGTHS + <u32> load<u8>(LENGTH_ORDER + i), readBits(3));
  }
  if (buildCode(LENGTH_SYMBOLS, LENGTH_CODE) == 0) return false;
  let tokens: u32 = readBits(1) ? 2 + readBits(2 + 2 * readBits(3)) : symbols;
  if (tokens > symbols) return false;
  memory.fill(LENGTHS, 0, symbols);
  let previous: u32 = 8;
  for (let symbol: u32 = 0; symbol < symbols && tokens > 0; tokens--) {
    refill();
    const entry = entryOf(LENGTH_CODE, maskOf(LENGTH_CODE), ahead);
    skipBits(entry & 15);
    const token = entry >> 4;
    if (token < REPEAT_PREVIOUS) {
      store<u8>(LENGTHS + symbol++, token);
      if (token != 0) previous = token;
      continue;
    }
    const run: u32 = token <= SHORT_RUN_OF_ZEROS
      ? 3 + readBits(2 + token - REPEAT_PREVIOUS)
      : 11 + readBits(7);
    if (symbol + run > symbols) return false;
    if (token == REPEAT_PREVIOUS) memory.fill(LENGTHS + symbol, <u8> previous, run);
    symbol += run;
  }
  return true;
}

/** Reads a code of `symbols` symbols into at most MOST_CODE_BYTES at `to`. Returns its end, or 0 for damage. */
export function readPrefixCode(symbols: u32, to: usize): usize {
  assert(symbols <= MOST_SYMBOLS);
  if (readBits(1)) readSimpleLengths(symbols);
  else if (!readNormalLengths(symbols)) return 0;
  return buildCode(symbols, to);
}
