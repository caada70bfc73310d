// DEFLATE decompression (RFC 1951) which can pause after any symbol, for room or for input.

const LITERAL_BITS: u32 = 11;
const DISTANCE_BITS: u32 = 9;
// A look-up entry is `value << 16 | count << 8 | flags | bits to drop`. A literal entry holds
// `count` bytes. For a length or distance, `count` is the code's length and `value` the base.
const LITERAL: u32 = 0x80;
const SPECIAL: u32 = 0x40;
const END_OF_BLOCK: u32 = SPECIAL | 1 << 16;
const INVALID: u32 = SPECIAL | 2 << 16;
const TOO_LONG: u32 = SPECIAL;

/** A table is look-up entries, then the count of each length, then entries in code order. */
const COUNTS: usize = 4 << LITERAL_BITS;
const SORTED: usize = COUNTS + 64;
const LITERALS: usize = memory.data(8192 + 64 + 4 * 288, 16);
const DISTANCES: usize = memory.data(8192 + 64 + 4 * 32, 16);
const LENGTHS: usize = memory.data(288 + 32 + 138);
const NEXT: usize = memory.data(64, 4);

/** Why `inflate` returned. */
const enum Status {
  Paused,
  Done,
  Hungry,
  Truncated,
  Corrupt,
}

const enum Alphabet {
  CodeLengths,
  Literals,
  Distances,
}

let input: usize = 0;
let inputEnd: usize = 0;
/** Past this, more input is needed; or with the last of it, the data is truncated. */
let inputLimit: usize = 0;
let bitBuffer: u64 = 0;
let bitCount: u32 = 0;
let isLastBlock = false;
let inCodedBlock = false;
let storedLeft: usize = 0;
/** Where the next byte goes. */
let output: usize = 0;

/** More than the longest header of a block. */
const INPUT_RESERVE: usize = 1024;

/**
 * Goes on with input that now lies `moved` bytes lower, and ends at `end`. At least 1024 readable
 * bytes must follow the last.
 */
export function feedInflate(moved: usize, end: usize, isLast: bool): void {
  input -= moved;
  inputEnd = end;
  inputLimit = isLast ? end + 8 : end - INPUT_RESERVE;
}

/** Starts on the data at `from`. */
export function startInflate(from: usize): void {
  input = from;
  bitBuffer = 0;
  bitCount = 0;
  storedLeft = 0;
  isLastBlock = false;
  inCodedBlock = false;
}

/** The address of the first input byte of which no bit has been used. */
export function inputPosition(): usize {
  return input - (bitCount >> 3);
}

function refill(): void {
  bitBuffer |= load<u64>(input) << bitCount;
  input += 63 - bitCount >> 3;
  bitCount |= 56;
}

function take(count: u32): u32 {
  refill();
  const bits = <u32> bitBuffer & (1 << count) - 1;
  bitBuffer >>= count;
  bitCount -= count;
  return bits;
}

/** Lengths and distances come in classes that double in width every `1 << shift` symbols. */
// @inline
function classEntry(index: u32, shift: u32, least: u32, length: u32): u32 {
  const extra: u32 = index < 2 << shift ? 0 : (index >> shift) - 1;
  const base: u32 = extra == 0 ? index : (index & (1 << shift) - 1 | 1 << shift) << extra;
  return base + least << 16 | length << 8 | length + extra;
}

function entryOf(alphabet: Alphabet, symbol: u32, length: u32): u32 {
  if (alphabet == Alphabet.Distances) {
    return symbol < 30 ? classEntry(symbol, 1, 1, length) : INVALID;
  }
  if (symbol < 256) return symbol << 16 | 1 << 8 | LITERAL | length;
  if (symbol == 256) return END_OF_BLOCK | length;
  if (symbol == 285) return 258 << 16 | length << 8 | length;
  return symbol < 285 ? classEntry(symbol - 257, 2, 3, length) : INVALID;
}

/** Builds a table from the code lengths of `symbols` symbols; false if they do not fit. */
function buildTable(
  table: usize,
  bits: u32,
  alphabet: Alphabet,
  lengths: usize,
  symbols: u32,
): bool {
  memory.fill(table + COUNTS, 0, 64);
  for (let symbol: u32 = 0; symbol < symbols; symbol++) {
    const at = table + COUNTS + 4 * <usize> load<u8>(lengths + symbol);
    store<u32>(at, load<u32>(at) + 1);
  }
  for (let length: u32 = 1, index: u32 = 0, unused = 1; length < 16; length++) {
    const count = load<u32>(table + COUNTS + 4 * length);
    store<u32>(NEXT + 4 * length, index);
    index += count;
    unused = 2 * unused - count;
    if (unused < 0) return false;
  }
  for (let symbol: u32 = 0; symbol < symbols; symbol++) {
    const length = <u32> load<u8>(lengths + symbol);
    const index = load<u32>(NEXT + 4 * length);
    if (length == 0) continue;
    store<u32>(table + SORTED + 4 * index, entryOf(alphabet, symbol, length));
    store<u32>(NEXT + 4 * length, index + 1);
  }
  // Codes arrive low bit first, so the table for one more bit is the table so far, twice.
  store<u32>(table, TOO_LONG);
  for (let length: u32 = 1, index: u32 = 0, reversed: u32 = 0; length <= bits; length++) {
    memory.copy(table + (2 << length), table, 2 << length);
    for (let left = load<u32>(table + COUNTS + 4 * length); left > 0; left--) {
      store<u32>(table + 4 * reversed, load<u32>(table + SORTED + 4 * index++));
      const carry: u32 = 1 << 31 - clz(reversed ^ (1 << length) - 1);
      reversed = reversed & carry - 1 | carry;
    }
  }
  return true;
}

/** Lets an entry hold two literals where both codes fit in the look-up. */
function pairLiterals(): void {
  for (let index: u32 = 1 << LITERAL_BITS; index-- > 0;) {
    const first = load<u32>(4 * index, LITERALS);
    const length = first & 15;
    const second = load<u32>(4 * (index >> length), LITERALS);
    const fits = <u32> (length + (second & 15) <= LITERAL_BITS) & (first & second) >> 7;
    store<u32>(4 * index, first + ((second >> 16 << 24 | 1 << 8 | second & 15) & -fits), LITERALS);
  }
}

/** The entry of a code too long for the look-up, found bit by bit. */
// @inline
function findLongCode(table: usize, bits: u64): u32 {
  for (let length: u32 = 1, rank: u32 = 0, index: u32 = 0; length < 16; length++, bits >>= 1) {
    const count = load<u32>(table + COUNTS + 4 * length);
    rank = rank << 1 | <u32> bits & 1;
    if (rank < count) return load<u32>(table + SORTED + 4 * (index + rank));
    rank -= count;
    index += count;
  }
  return INVALID;
}

/** The order of RFC 1951 section 3.2.7: 16, 17, 18, 0, and then outward from 8. */
function codeLengthSymbol(i: u32): u32 {
  if (i < 3) return 16 + i;
  if (i == 3) return 0;
  return i & 1 ? 9 - (i >> 1) : 6 + (i >> 1);
}

/** Reads code lengths, which are themselves Huffman-coded, into LENGTHS. */
function readCodeLengths(total: u32): bool {
  memory.fill(LENGTHS, 0, 19);
  for (let i: u32 = 0, count = take(4) + 4; i < count; i++) {
    store<u8>(LENGTHS + codeLengthSymbol(i), take(3));
  }
  if (!buildTable(DISTANCES, 7, Alphabet.CodeLengths, LENGTHS, 19)) return false;
  let filled: u32 = 0;
  while (filled < total) {
    refill();
    const entry = load<u32>(DISTANCES + 4 * (<u32> bitBuffer & 127));
    const symbol = entry >> 16;
    if (entry & SPECIAL || symbol == 16 && filled == 0) return false;
    take(entry & 63);
    if (symbol < 16) {
      store<u8>(LENGTHS + filled++, symbol);
      continue;
    }
    const times = symbol == 18 ? take(7) + 11 : take(symbol - 14) + 3;
    memory.fill(LENGTHS + filled, symbol == 16 ? load<u8>(LENGTHS + filled - 1) : 0, times);
    filled += times;
  }
  return filled == total;
}

function readBlockHeader(): bool {
  isLastBlock = take(1) != 0;
  const kind = take(2);
  if (kind == 0) {
    input = inputPosition() + 4;
    bitBuffer = 0;
    bitCount = 0;
    storedLeft = load<u16>(input - 4);
    return (storedLeft ^ load<u16>(input - 2)) == 0xffff;
  }
  let literals: u32 = 288;
  let distances: u32 = 32;
  if (kind == 1) {
    memory.fill(LENGTHS, 8, 288);
    memory.fill(LENGTHS + 144, 9, 112);
    memory.fill(LENGTHS + 256, 7, 24);
    memory.fill(LENGTHS + 288, 5, 32);
  } else {
    literals = take(5) + 257;
    distances = take(5) + 1;
    if (kind == 3 || !readCodeLengths(literals + distances)) return false;
  }
  if (!buildTable(LITERALS, LITERAL_BITS, Alphabet.Literals, LENGTHS, literals)) return false;
  pairLiterals();
  inCodedBlock = true;
  return buildTable(DISTANCES, DISTANCE_BITS, Alphabet.Distances, LENGTHS + literals, distances);
}

// @inline
function nextLiteralEntry(bits: u64): u32 {
  return load<u32>((<u32> bits & (1 << LITERAL_BITS) - 1) << 2, LITERALS);
}

/** A length's or distance's base plus its extra bits. */
// @inline
function valueOf(entry: u32, bits: u64): u32 {
  return (entry >> 16) + ((<u32> bits & (1 << entry) - 1) >> (entry >> 8));
}

/** Decodes until the block ends, or the output reaches `limit`. False if the data is corrupt. */
function inflateCodes(windowStart: usize, limit: usize): bool {
  refill();
  let from = input;
  let to = output;
  let bits = bitBuffer;
  let count = bitCount;
  let ok = true;
  const end = inputLimit;
  // A turn uses at most 48 of 64 good bits, so the next entry need not wait for the next refill.
  let entry = nextLiteralEntry(bits);
  while (to < limit && from <= end) {
    // Tops the buffer up to 56 bits or more, without a branch. Only 6 bits of `count` matter.
    bits |= load<u64>(from) << count;
    from += (~count & 63) >> 3;
    count |= 56;
    if (entry & LITERAL) {
      store<u16>(to, entry >> 16);
      to += entry >> 8 & 3;
      count -= entry;
      bits >>= entry;
      entry = nextLiteralEntry(bits);
      if (entry & LITERAL) {
        store<u16>(to, entry >> 16);
        to += entry >> 8 & 3;
        count -= entry;
        bits >>= entry;
        entry = nextLiteralEntry(bits);
        if (entry & LITERAL) {
          store<u16>(to, entry >> 16);
          to += entry >> 8 & 3;
          count -= entry;
          bits >>= entry;
          entry = nextLiteralEntry(bits);
          continue;
        }
      }
      if (to >= limit) break;
      bits |= load<u64>(from) << count;
      from += (~count & 63) >> 3;
      count |= 56;
    }
    if (entry & SPECIAL) {
      if (entry == TOO_LONG) entry = findLongCode(LITERALS, bits);
      if (entry & (LITERAL | SPECIAL)) {
        bits >>= entry;
        count -= entry;
        if (entry & LITERAL) {
          store<u8>(to++, entry >> 16);
          entry = nextLiteralEntry(bits);
          continue;
        }
        ok = entry != INVALID;
        inCodedBlock = false;
        break;
      }
    }

    const length = valueOf(entry, bits);
    bits >>= entry;
    count -= entry;
    entry = load<u32>((<u32> bits & (1 << DISTANCE_BITS) - 1) << 2, DISTANCES);
    if (entry & SPECIAL) {
      if (entry == TOO_LONG) entry = findLongCode(DISTANCES, bits);
      ok = entry != INVALID;
      if (!ok) break;
    }
    const distance = valueOf(entry, bits);
    bits >>= entry;
    count -= entry;
    entry = nextLiteralEntry(bits);
    ok = <usize> distance <= to - windowStart;
    if (!ok) break;

    // Copies overrun their end. A source that overlaps its copy repeats, at a doubling distance.
    const stop = to + length;
    let source = to - distance;
    v128.store(to, v128.load(source));
    if (length > min(distance, 16)) {
      while (to - source < 16) {
        to += to - source;
        if (to >= stop) break;
        v128.store(to, v128.load(source));
      }
      for (; to < stop; to += 16, source += 16) v128.store(to, v128.load(source));
    }
    to = stop;
  }
  input = from;
  output = to;
  bitBuffer = bits;
  bitCount = count & 63;
  return ok;
}

/**
 * Writes from `to` on until `output` reaches `limit`, which it may pass by 258 bytes, and spoil 16
 * more. Earlier output, back to `windowStart`, must lie before `to`.
 */
export function inflate(windowStart: usize, to: usize, limit: usize): Status {
  output = to;
  while (output < limit) {
    let ok = true;
    if (input > inputLimit) return Status.Hungry;
    if (inCodedBlock) ok = inflateCodes(windowStart, limit);
    else if (storedLeft > 0) {
      const length = min(min(storedLeft, limit - output), inputEnd - input);
      if (length == 0) return Status.Truncated;
      memory.copy(output, input, length);
      input += length;
      output += length;
      storedLeft -= length;
    } else if (isLastBlock) return Status.Done;
    else ok = readBlockHeader();
    if (inputPosition() > inputEnd) return Status.Truncated;
    if (!ok) return Status.Corrupt;
  }
  return Status.Paused;
}

/** Where the inflated bytes end. */
export function outputPosition(): usize {
  return output;
}
