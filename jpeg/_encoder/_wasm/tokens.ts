// Between coefficients and bits stand 16-bit tokens. A token says what is to be written but not
// with which code, so tokens can be counted, and a Huffman table fitted, before any is written.
//
//   vvvvvvvvvv rrrr 0 t   an AC value after a run of zeros, for table t
//   ddddddddddddd 0 1 t   the difference of a DC value from the previous one
//   bbbbbbbbbbbbb 1 1 0   up to 12 plain bits, behind a leading 1 that marks their number
//
// A value goes out as a Huffman-coded symbol, which gives the run and how many bits the value has,
// followed by those bits. AC value 0 stands for the symbols of size 0: with run 15 for sixteen
// zeros, with run 0 for the end of the block, and with others for runs of empty bands.

export const TOKEN_COUNT: u32 = 65536;
/** As an AC value: the symbol of size 10 alone. Its bits follow in a token of their own. */
export const TEN_BITS_FOLLOW: i32 = -512;
export const MOST_PLAIN_BITS: u32 = 12;

/** How many bits the magnitude of `value` has. */
// @inline
export function sizeOf(value: i32): u32 {
  return 32 - clz(abs(value));
}

/** The bits that follow a symbol. A negative value is sent less 1, so it starts with a 0. */
// @inline
export function bitsOf(value: i32, size: u32): u32 {
  return (value + (value >> 31)) & ((1 << size) - 1);
}

// @inline
export function putAc(to: usize, table: u32, run: u32, value: i32): usize {
  store<u16>(to, value << 6 | run << 2 | table);
  return to + 2;
}

// @inline
export function putDc(to: usize, table: u32, difference: i32): usize {
  store<u16>(to, difference << 3 | 2 | table);
  return to + 2;
}

// @inline
export function putBits(to: usize, bits: u32, count: u32): usize {
  store<u16>(to, (bits | 1 << count) << 3 | 6);
  return to + 2;
}

/** Any non-zero AC value after any run of zeros. */
// @inline
export function putRunAndValue(to: usize, table: u32, run: u32, value: i32): usize {
  for (; run > 15; run -= 16) to = putAc(to, table, 15, 0);
  if (abs(value) < 512) return putAc(to, table, run, value);
  return putBits(putAc(to, table, run, TEN_BITS_FOLLOW), bitsOf(value, 10), 10);
}
