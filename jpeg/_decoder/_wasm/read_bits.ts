// Step 1 of decoding (T.81 F.2.2.3, F.2.2.5):
// a scan's bytes become a stream of bits, and bits become Huffman symbols.
import { ALL_ONES, REVERSE_BYTES } from "../../../_core/_wasm/byte_masks.generated";
import { pick } from "../../../_core/_wasm/vectors";

/** Codes of up to this many bits are found by one look-up. */
export const LOOKUP_BITS: u32 = 11;
/** A table is its look-up entries, then each length's code limit and symbol offset, then symbols. */
const LIMITS: usize = 4 << LOOKUP_BITS;
const OFFSETS: usize = LIMITS + 128;
const SYMBOLS: usize = OFFSETS + 128;
export const SYMBOL_TABLE_BYTES: usize = SYMBOLS + 256;

/** The data lies backward below this address, so that a plain load has its first bit on top. */
export let top: usize = 0;
/** Bits read so far. */
export let position: u64 = 0;
let available: u64 = 0;
/** Whether something was read that no encoder writes. */
export let broken: bool = false;

// @inline
export function seek(to: u64): void {
  position = to;
}

// @inline
export function markBroken(): void {
  broken = true;
}

/** Bits not yet read; negative if more were read than there are. */
export function bitsLeft(): f64 {
  return <f64> <i64> (available - position);
}

/** Whether fewer than `bits` are left. With 0: whether more were read than there are. */
// @inline
export function hasFewerThan(bits: u32): bool {
  return position + bits > available;
}

/** Starts on a scan's data, or on that after a restart marker. */
export function startSegment(bufferTop: usize): void {
  top = bufferTop;
  position = 0;
  available = 0;
  broken = false;
}

/** Adds the data from `from` to the next marker or `end`, and returns where it stopped. */
export function loadBytes(from: usize, end: usize): usize {
  const unread = <usize> ((available >> 3) - (position >> 3));
  let to = top - unread;
  memory.copy(to, top - <usize> (available >> 3), unread);
  position &= 7;
  while (from < end) {
    const bytes = v128.load(from);
    v128.store(to - 16, pick(bytes, REVERSE_BYTES));
    const found = i8x16.bitmask(i8x16.eq(bytes, v128.load(ALL_ONES)));
    if (found == 0 && end - from >= 16) {
      from += 16;
      to -= 16;
      continue;
    }
    const plain = min(<usize> ctz(found), end - from);
    from += plain;
    to -= plain;
    // 0xFF is data only when a stuffed zero follows it.
    if (from + 1 >= end || load<u8>(from, 1) != 0) break;
    from += 2;
    to--;
  }
  available = 8 * <u64> (top - to);
  return from;
}

/** At least 57 unread bits, the first on top. */
// @inline
export function peek(): u64 {
  return load<u64>(top - 8 - <usize> (position >> 3)) << (position & 7);
}

// @inline
export function readBits(count: u32): u32 {
  const bits = <u32> (peek() >> 1 >> 63 - count);
  position += count;
  return bits;
}

/** The value that `size` bits stand for: those that start with a 0 are negative. */
// @inline
export function signed(bits: i32, size: u32): i32 {
  return bits < 1 << size >> 1 ? bits - (1 << size) + 1 : bits;
}

/** `symbol << 8 | length` for a code too long for the look-up. */
function findLongCode(table: usize, bits: u64): u32 {
  for (let length: u32 = LOOKUP_BITS + 1; length <= 16; length++) {
    const code = <u32> (bits >> 64 - length);
    if (code < load<u32>(table + 4 * length, LIMITS)) {
      const index = code + load<u32>(table + 4 * length, OFFSETS) & 255;
      return <u32> load<u8>(table + index, SYMBOLS) << 8 | length;
    }
  }
  broken = true;
  return 1;
}

// @inline
export function lookUp(table: usize, bits: u64): u32 {
  return load<u32>(table + (<usize> (bits >> 64 - LOOKUP_BITS) << 2));
}

/** `symbol << 8 | length` of the code at the top of `bits`. */
// @inline
export function codeAt(table: usize, bits: u64): u32 {
  const code = lookUp(table, bits);
  return code != 0 ? code : findLongCode(table, bits);
}

// @inline
export function readSymbol(table: usize): u32 {
  const code = codeAt(table, peek());
  position += code & 63;
  return code >> 8;
}

/**
 * Builds a table from the 16 counts and the symbols at `from`; false if the codes do not fit. An
 * entry is `symbol << 8 | length`. A code that is too long has length 0.
 */
export function buildTable(table: usize, from: usize): bool {
  memory.copy(table + SYMBOLS, from + 16, 256);
  memory.fill(table, 0, LIMITS);
  for (let length: u32 = 1, code: u32 = 0, index: u32 = 0; length <= 16; length++, code <<= 1) {
    const limit = code + load<u8>(from + length - 1);
    if (limit > 1 << length) return false;
    store<u32>(table + 4 * length, limit, LIMITS);
    store<u32>(table + 4 * length, index - code, OFFSETS);
    for (; code < limit; code++, index++) {
      if (length > LOOKUP_BITS) continue;
      const entry = <u32> load<u8>(from + 16 + index) << 8 | length;
      const spare = LOOKUP_BITS - length;
      for (let rest: u32 = 0; rest < 1 << spare; rest++) {
        store<u32>(table + 4 * (code << spare | rest), entry);
      }
    }
  }
  return true;
}
