// LZW, as GIF (89a, appendix F) and TIFF (6.0, section 13) have it. Each string in the table is one
// that was written before, so an entry is only a place and a length, and decoding is copying.

const MOST_BITS: u32 = 12;
const TABLE_SIZE: u32 = 1 << MOST_BITS;
/** For each code: its string's address and length. One more takes the entries of a full table. */
const TABLE: usize = memory.data(8 * (TABLE_SIZE + 1), 16);
/** The bytes 0 to 255, which are the first strings. */
const ROOTS: usize = memory.data(256 + 16, 16);

const PAUSED: i32 = 0;
const ENDED: i32 = 1;
const CORRUPT: i32 = 2;

let input: usize = 0;
let bitAt: u64 = 0;
let bitEnd: u64 = 0;
let rootBits: u32 = 0;
let isTiff = false;
let nextCode: u32 = 0;
let codeBits: u32 = 0;
/** The length of the last string, or 0 after a clear code. */
let lastLength: u32 = 0;
/** Where the next string goes. */
let output: usize = 0;

/** Starts a stream. TIFF's codes have their highest bit first, and grow one code early. */
export function startLzw(from: usize, length: u32, bits: u32, tiff: bool, to: usize): void {
  input = from;
  bitAt = 0;
  bitEnd = 8 * <u64> length;
  rootBits = bits;
  isTiff = tiff;
  nextCode = (1 << bits) + 2;
  codeBits = bits + 1;
  lastLength = 0;
  output = to;
  for (let code: u32 = 0; code < 256; code++) {
    store<u8>(code, code, ROOTS);
    store<u32>(8 * code, ROOTS + code, TABLE);
    store<u32>(8 * code + 4, 1, TABLE);
  }
}

// @inline
function decodeAs(wanted: usize, tiff: bool): i32 {
  const clearCode: u32 = 1 << rootBits;
  const from = input;
  const end = bitEnd;
  let at = bitAt;
  let next = nextCode;
  let bits = codeBits;
  let last = lastLength;
  let to = output;
  let status = PAUSED;
  while (to < wanted) {
    const word = load<u32>(from + <usize> (at >> 3));
    const skipped = <u32> at & 7;
    const code = tiff
      ? bswap<u32>(word) << skipped >> 32 - bits
      : word >> skipped & (1 << bits) - 1;
    at += bits;
    if (at > end || code - clearCode < 2) {
      if (at > end || code != clearCode) {
        status = ENDED;
        break;
      }
      next = clearCode + 2;
      bits = rootBits + 1;
      last = 0;
      continue;
    }
    if (last > 0) {
      // The last string and this one's first byte, which lie side by side.
      store<u64>(8 * next, <u64> (to - last) | <u64> (last + 1) << 32, TABLE);
      next += <u32> (next < TABLE_SIZE);
      bits += <u32> (next + <u32> tiff == 1 << bits && bits < MOST_BITS);
    }
    if (code >= next) {
      status = CORRUPT;
      break;
    }
    const entry = load<u64>(8 * code, TABLE);
    const source = <usize> entry;
    last = <u32> (entry >> 32);
    v128.store(to, v128.load(source));
    for (let i: u32 = 16; i < last; i += 16) v128.store(to + i, v128.load(source + i));
    // The newest string ends with its own first byte, which was not there to copy.
    if (source + last > to) store<u8>(to + last - 1, load<u8>(source));
    to += last;
  }
  bitAt = at;
  nextCode = next;
  codeBits = bits;
  lastLength = last;
  output = to;
  return status;
}

/** Decodes until the output reaches `wanted`, which it may pass by a string and a vector. */
export function decodeLzw(wanted: usize): i32 {
  return isTiff ? decodeAs(wanted, true) : decodeAs(wanted, false);
}

/** Where the decoded bytes end. */
export function lzwOutput(): usize {
  return output;
}
