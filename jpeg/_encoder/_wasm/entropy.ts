// Step 5 of encoding (T.81 annex C, F.1.2.3):
// tokens are counted, given Huffman codes, and written as bits.
import { ALL_ONES, REVERSE_BYTES } from "../../../_core/_wasm/byte_masks.generated";
import { pick } from "../../../_core/_wasm/vectors";
import { bitsOf, sizeOf, TEN_BITS_FOLLOW, TOKEN_COUNT } from "./tokens";

/** 256 words for each of four tables: AC 0, AC 1, DC 0, DC 1. First counts, then codes. */
export const SYMBOLS: usize = memory.data(4 * 256 * 4, 16);
const TOKEN_COUNTS: usize = memory.data(65536 * 4, 16);
/** For each token, all of its bits and their number: `bits << 6 | length`. */
const TOKEN_CODES: usize = memory.data(65536 * 4, 16);

/** Bits not yet written, in the low `pendingCount` places. */
let pendingBits: u64 = 0;
let pendingCount: u64 = 0;

// @inline
function isPlainBits(token: u32): bool {
  return (token & 6) == 6;
}

// @inline
function valueOf(token: u32): i32 {
  return <i32> <i16> token >> (token & 2 ? 3 : 6);
}

// @inline
function symbolAddress(token: u32): usize {
  const run = token & 2 ? 0 : token >> 2 & 15;
  return SYMBOLS + 4 * ((token & 3) << 8 | run << 4 | sizeOf(valueOf(token)));
}

/** How many bits follow a token's Huffman code; for plain bits, all of them. */
// @inline
function extraBitCount(token: u32): u32 {
  if (isPlainBits(token)) return 31 - clz(token >> 3 | 1);
  return (token & 2) == 0 && valueOf(token) == TEN_BITS_FOLLOW ? 0 : sizeOf(valueOf(token));
}

// @inline
function countToken(token: u64): void {
  const at = <usize> (token & 0xffff) << 2;
  store<u32>(at, load<u32>(at, TOKEN_COUNTS) + 1, TOKEN_COUNTS);
}

/** Forgets all counts. */
export function clearCounts(): void {
  memory.fill(TOKEN_COUNTS, 0, 4 * TOKEN_COUNT);
}

/** Adds the tokens from `at` to `end` to the counts. */
export function countTokens(at: usize, end: usize): void {
  for (; at + 8 <= end; at += 8) {
    const four = load<u64>(at);
    countToken(four);
    countToken(four >> 16);
    countToken(four >> 32);
    countToken(four >> 48);
  }
  for (; at < end; at += 2) countToken(load<u16>(at));
}

/** Sums the counts by symbol into SYMBOLS. Returns the number of bits that no table affects. */
export function countSymbols(): f64 {
  memory.fill(SYMBOLS, 0, 4 * 256 * 4);
  let extraBits: u64 = 0;
  for (let token: u32 = 0; token < TOKEN_COUNT; token++) {
    // Most tokens never occur.
    if ((token & 3) == 0 && !v128.any_true(v128.load(4 * token, TOKEN_COUNTS))) {
      token += 3;
      continue;
    }
    const count = load<u32>(4 * token, TOKEN_COUNTS);
    extraBits += <u64> count * extraBitCount(token);
    if (isPlainBits(token)) continue;
    const symbol = symbolAddress(token);
    store<u32>(symbol, load<u32>(symbol) + count);
  }
  return <f64> extraBits;
}

/** Works out the bits of tokens from the codes in SYMBOLS: of all, or of the counted ones only. */
export function assignCodes(countedOnly: bool): void {
  for (let token: u32 = 0; token < TOKEN_COUNT; token++) {
    if (countedOnly && (token & 3) == 0 && !v128.any_true(v128.load(4 * token, TOKEN_COUNTS))) {
      token += 3;
      continue;
    }
    const plain = isPlainBits(token);
    const size = extraBitCount(token);
    const code = plain ? 0 : load<u32>(symbolAddress(token));
    const bits = code >> 5 << size | bitsOf(plain ? token >> 3 : valueOf(token), size);
    store<u32>(4 * token, bits << 6 | ((code & 31) + size), TOKEN_CODES);
  }
}

/** Starts on a byte boundary. */
export function resetBits(): void {
  pendingCount = 0;
}

// @inline
function codeOf(token: u64): u32 {
  return load<u32>(<u32> (token & 0xffff) << 2, TOKEN_CODES);
}

/** The bits of two codes that have fewer than 32 together. A shift ignores all but the length. */
// @inline
function joined(first: u32, second: u32): u64 {
  const bits: u32 = first >> 6 << second | second >> 6;
  return bits;
}

/**
 * Writes the bits of the tokens from `at` to `end` downward from `top`, and returns the lowest
 * address written. JPEG puts high bits first and wasm stores low bytes first; going downward
 * saves a byte swap. With `pad`, the last byte is filled with ones.
 */
export function writeBits(at: usize, end: usize, top: usize, pad: bool): usize {
  let bits = pendingBits;
  let count = pendingCount;
  let to = top - 8;
  while (at < end) {
    // Four tokens nearly always fit beside the 7 bits that may be pending. One always does.
    const four = load<u64>(at);
    const a = codeOf(four);
    const b = codeOf(four >> 16);
    const c = codeOf(four >> 32);
    const d = codeOf(four >> 48);
    const front = (a + b) & 63;
    const back = (c + d) & 63;
    if (((front | back) & 32) == 0 && front + back <= 56 && at + 8 <= end) {
      bits = (bits << front | joined(a, b)) << back | joined(c, d);
      count += front + back;
      at += 8;
    } else {
      bits = bits << (a & 63) | <u64> (a >> 6);
      count += a & 63;
      at += 2;
    }
    store<u64>(to, bits << 64 - count);
    to -= <usize> (count >> 3);
    count &= 7;
  }
  const padding = pad ? -count & 7 : 0;
  bits = bits << padding | ((1 << padding) - 1);
  count += padding;
  store<u64>(to, bits << 64 - count);
  pendingBits = bits;
  pendingCount = count & 7;
  return to + 8 - <usize> (count >> 3);
}

/**
 * Copies the bytes from `top` down to `bottom` upward to `to`, and returns where they end. A zero
 * is stuffed in after each 0xFF, which would otherwise start a marker.
 */
export function stuffBytes(bottom: usize, top: usize, to: usize): usize {
  while (top > bottom) {
    const bytes = pick(v128.load(top - 16), REVERSE_BYTES);
    v128.store(to, bytes);
    const found = i8x16.bitmask(i8x16.eq(bytes, v128.load(ALL_ONES)));
    if (found == 0 && top - bottom >= 16) {
      top -= 16;
      to += 16;
      continue;
    }
    const through = <usize> ctz(found) + 1;
    const length = min(through, top - bottom);
    top -= length;
    to += length;
    if (length == through) store<u8>(to++, 0);
  }
  return to;
}
