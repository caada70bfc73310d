// Decodes an entropy-coded image (RFC 9649, 3.6 and 3.7.2.3): literals, copies, and colours from a cache.
// A pixel is ARGB in one word.
import { ahead, count, cursor, dataEnd, REFILLED, setBits } from "./bits";
import { entryOf, LONG, maskOf, resolveLong } from "./prefix_codes";

/** Where a group's five codes are. */
// @unmanaged
export class PrefixGroup {
  green!: usize;
  red!: usize;
  blue!: usize;
  alpha!: usize;
  distance!: usize;
}

/** The image that is being decoded. */
// @unmanaged
export class CodedImage {
  pixels!: usize;
  width!: u32;
  height!: u32;
  /** 0 without a colour cache. */
  cacheBits!: u32;
  /** For each block, in a word: the address of its `PrefixGroup`. */
  groupMap!: usize;
  blockBits!: u32;
}

export const IMAGE: usize = memory.data(offsetof<CodedImage>(), 4);
// @inline
const image: CodedImage = changetype<CodedImage>(IMAGE);

const NEIGHBOUR_COUNT: u32 = 120;
/** For each of the shortest distance codes, a word: how many pixels back it is. */
export const NEIGHBOURS: usize = memory.data(4 * NEIGHBOUR_COUNT, 4);
const CACHE: usize = memory.data(4 * 2048, 16);
const CACHE_HASH: u32 = 0x1e35a7bd;
const FIRST_LENGTH: u32 = 256;
const FIRST_CACHED: u32 = 280;

/** How many pixels have been decoded. */
let decoded: u32 = 0;

/** Starts the image that IMAGE describes. */
export function startImage(): void {
  decoded = 0;
  memory.fill(CACHE, 0, 4 << image.cacheBits);
}

// @inline
function remember(pixel: u32, cacheShift: u32): void {
  store<u32>(4 * (CACHE_HASH * pixel >> cacheShift), pixel, CACHE);
}

/** The entry for the next symbol of a code. */
// @inline
function peek(code: usize, mask: u32, bits: u64): u32 {
  const entry = entryOf(code, mask, bits);
  return (entry & 15) == LONG ? resolveLong(code, entry, bits) : entry;
}

/** How many bits follow the prefix of a length or a distance. */
// @inline
function extraBitsOf(prefix: u32): u32 {
  return prefix < 4 ? 0 : prefix - 2 >> 1;
}

// @inline
function valueOf(prefix: u32, bits: u64): u32 {
  if (prefix < 4) return prefix + 1;
  const extra = extraBitsOf(prefix);
  return (2 + (prefix & 1) << extra) + (<u32> bits & (1 << extra) - 1) + 1;
}

/** Copies pixels from `back` bytes before. It writes up to three too many. */
// @inline
function copyPixels(to: usize, end: usize, back: usize): void {
  if (back >= 16) {
    for (; to < end; to += 16) v128.store(to, v128.load(to - back));
  } else if (back == 4) {
    for (const run = v128.load32_splat(to - 4); to < end; to += 16) v128.store(to, run);
  } else {
    for (; to < end; to += 4) store<u32>(to, load<u32>(to - back));
  }
}

/** Decodes with one group until `end` or past it. Returns where it got to, or 0 for damage. */
// @inline
function decodeRun(group: PrefixGroup, to: usize, end: usize, hasCache: bool): usize {
  const green = group.green;
  const red = group.red;
  const blue = group.blue;
  const alpha = group.alpha;
  const greenMask = maskOf(green);
  const redMask = maskOf(red);
  const blueMask = maskOf(blue);
  const alphaMask = maskOf(alpha);
  const fixedAlpha = entryOf(alpha, 0, 0) >> 4 << 24;
  const cacheShift = 32 - image.cacheBits;
  const last = dataEnd;
  // The reader's state is in locals, and `refill` is written out, so that it stays in registers.
  let bits = ahead;
  let left = count;
  let next = cursor;
  while (to < end) {
    bits |= load<u64>(min(next, last)) << <u64> left;
    next += 63 - left >> 3;
    left |= REFILLED;
    let entry = peek(green, greenMask, bits);
    bits >>= <u64> (entry & 15);
    left -= entry & 15;
    const symbol = entry >> 4;
    if (symbol < FIRST_LENGTH) {
      entry = peek(red, redMask, bits);
      bits >>= <u64> (entry & 15);
      left -= entry & 15;
      let pixel = symbol << 8 | entry >> 4 << 16;
      entry = peek(blue, blueMask, bits);
      bits >>= <u64> (entry & 15);
      left -= entry & 15;
      pixel |= entry >> 4;
      if (alphaMask == 0) {
        pixel |= fixedAlpha;
      } else {
        bits |= load<u64>(min(next, last)) << <u64> left;
        next += 63 - left >> 3;
        left |= REFILLED;
        entry = peek(alpha, alphaMask, bits);
        bits >>= <u64> (entry & 15);
        left -= entry & 15;
        pixel |= entry >> 4 << 24;
      }
      store<u32>(to, pixel);
      if (hasCache) remember(pixel, cacheShift);
      to += 4;
    } else if (hasCache && symbol >= FIRST_CACHED) {
      const pixel = load<u32>(4 * (symbol - FIRST_CACHED), CACHE);
      store<u32>(to, pixel);
      remember(pixel, cacheShift);
      to += 4;
    } else {
      const length = valueOf(symbol - FIRST_LENGTH, bits);
      let extra = extraBitsOf(symbol - FIRST_LENGTH);
      left -= extra;
      bits = bits >> <u64> extra | load<u64>(min(next, last)) << <u64> left;
      next += 63 - left >> 3;
      left |= REFILLED;
      entry = peek(group.distance, maskOf(group.distance), bits);
      bits >>= <u64> (entry & 15);
      const code = valueOf(entry >> 4, bits);
      extra = extraBitsOf(entry >> 4);
      bits >>= <u64> extra;
      left -= (entry & 15) + extra;
      const distance = code > NEIGHBOUR_COUNT
        ? code - NEIGHBOUR_COUNT
        : load<u32>(4 * (code - 1), NEIGHBOURS);
      const before = to - image.pixels >> 2;
      if (distance > before || length > image.width * image.height - before) return 0;
      const copyEnd = to + 4 * length;
      copyPixels(to, copyEnd, 4 * distance);
      // A run of one colour changes nothing in the cache.
      for (; hasCache && distance > 1 && to < copyEnd; to += 4) remember(load<u32>(to), cacheShift);
      to = copyEnd;
    }
  }
  setBits(bits, left, next);
  return to;
}

/** Decodes at least the first `rows` rows. False for damage. */
export function decodePixels(rows: u32): bool {
  const width = image.width;
  const blockBits = image.blockBits;
  const blockMask: u32 = (1 << blockBits) - 1;
  const blocksAcross = width + blockMask >> blockBits;
  let x = decoded % width;
  let y = decoded / width;
  let to = image.pixels + 4 * decoded;
  while (y < rows) {
    const block = (y >> blockBits) * blocksAcross + (x >> blockBits);
    const group = changetype<PrefixGroup>(load<usize>(image.groupMap + 4 * block));
    const end = to + 4 * (min((x | blockMask) + 1, width) - x);
    // Literal arguments give each case a loop of its own.
    const reached = image.cacheBits > 0
      ? decodeRun(group, to, end, true)
      : decodeRun(group, to, end, false);
    if (reached == 0) return false;
    for (x += reached - to >> 2; x >= width; x -= width) y++;
    to = reached;
  }
  decoded = to - image.pixels >> 2;
  return true;
}
