// Steps between stored samples and 8-bit pixels. All may write a vector past their end.
import { RGB_LATER, SPREAD_FIFTH_RGB } from "../../../../../_core/_wasm/byte_masks.generated";
import { pick } from "../../../../../_core/_wasm/vectors";
import { PALETTE } from "../../../png/_wasm/expand";

/** For `reorder`: which byte of four pixels each byte of the result is. */
export const ORDER: usize = memory.data(16, 16);

/** Expands PackBits (TIFF 6.0, section 9) until `size` bytes are written. Returns whether they were. */
export function unpackBits(from: usize, length: usize, to: usize, size: usize): bool {
  const inputEnd = from + length;
  const end = to + size;
  while (from < inputEnd && to < end) {
    const header = <i32> load<i8>(from++);
    if (header == -128) continue;
    const count = min<usize>(abs(header) + 1, end - to);
    if (header >= 0) {
      for (let i: usize = 0; i < count; i += 16) v128.store(to + i, v128.load(from + i));
    } else {
      for (let i: usize = 0; i < count; i += 16) v128.store(to + i, v128.load8_splat(from));
    }
    from += header >= 0 ? count : 1;
    to += count;
  }
  return to == end && from <= inputEnd;
}

/** Brings big-endian 16-bit samples into our order. */
export function swapBytes(from: usize, to: usize, size: usize): void {
  for (let i: usize = 0; i < size; i += 16) {
    const values = v128.load(from + i);
    v128.store(to + i, v128.or(i16x8.shl(values, 8), i16x8.shr_u(values, 8)));
  }
}

/** The same as `accumulate`, for one row of 8-bit RGB, five pixels at a time. */
// @inline
function accumulateRgb(from: usize, to: usize, length: usize): void {
  let before = i8x16.splat(0);
  for (let x: usize = 0; x < length; x += 15) {
    let sums = v128.load(from + x);
    sums = i8x16.add(sums, pick(sums, RGB_LATER));
    sums = i8x16.add(sums, pick(sums, RGB_LATER + 16));
    sums = i8x16.add(sums, pick(sums, RGB_LATER + 32));
    v128.store(to + x, i8x16.add(sums, before));
    before = i8x16.add(before, pick(sums, SPREAD_FIFTH_RGB));
  }
}

/** Undoes horizontal differencing (section 14), for pixels of up to 16 bytes. `to` is not `from`. */
export function accumulate(
  from: usize,
  to: usize,
  rows: u32,
  stride: usize,
  pixel: usize,
  isWide: bool,
): void {
  for (; rows > 0; rows--, from += stride, to += stride) {
    if (pixel == 3) {
      accumulateRgb(from, to, stride);
      continue;
    }
    let sum = i8x16.splat(0);
    if (isWide) {
      for (let x: usize = 0; x < stride; x += pixel) {
        sum = i16x8.add(sum, v128.load(from + x));
        v128.store(to + x, sum);
      }
      continue;
    }
    for (let x: usize = 0; x < stride; x += pixel) {
      sum = i8x16.add(sum, v128.load(from + x));
      v128.store(to + x, sum);
    }
  }
}

/** Divides 16-bit samples by 257, to the nearest. */
export function narrow(from: usize, to: usize, count: usize): void {
  for (let i: usize = 0; i < count; i += 8) {
    const raised = i16x8.add_sat_u(v128.load(from + 2 * i), i16x8.splat(128));
    const levels = i16x8.shr_u(i16x8.sub(raised, i16x8.shr_u(raised, 8)), 8);
    v128.store64_lane(to + i, i8x16.narrow_i16x8_u(levels, levels), 0);
  }
}

/** Copies one plane's bytes to places `step` apart. It writes nothing else. */
export function spread(from: usize, to: usize, count: usize, step: usize): void {
  for (let i: usize = 0; i < count; i++, to += step) store<u8>(to, load<u8>(from + i));
}

/** Makes pixels of `toSize` bytes from ones of `fromSize`, by `ORDER`. Both are at most 4. */
export function reorder(from: usize, to: usize, count: u32, fromSize: usize, toSize: usize): void {
  const order = v128.load(ORDER);
  for (let i: u32 = 0; i < count; i += 4, from += 4 * fromSize, to += 4 * toSize) {
    v128.store(to, i8x16.swizzle(v128.load(from), order));
  }
}

/** Looks bytes up in the palette. */
export function lookUp(from: usize, to: usize, count: u32, channels: usize): void {
  for (const end = from + count; from < end; from += 4, to += 4 * channels) {
    const indexes = load<u32>(from);
    store<u32>(to, load<u32>(4 * (indexes & 255), PALETTE));
    store<u32>(to + channels, load<u32>(4 * (indexes >> 8 & 255), PALETTE));
    store<u32>(to + 2 * channels, load<u32>(4 * (indexes >> 16 & 255), PALETTE));
    store<u32>(to + 3 * channels, load<u32>(4 * (indexes >> 24), PALETTE));
  }
}

/** Scales the bits under `mask` of each pixel of `size` bytes to 0-255, and writes them `step` apart. */
export function extractField(
  from: usize,
  to: usize,
  count: u32,
  size: usize,
  step: usize,
  mask: u32,
): void {
  const shift = ctz(mask);
  // In units of 2^-32 of a level.
  const factor: u64 = mask == 0 ? 0 : (<u64> 255 << 32) / <u64> (mask >> shift);
  for (const end = to + count * step; to < end; from += size, to += step) {
    store<u8>(to, <u64> ((load<u32>(from) & mask) >> shift) * factor + (<u64> 1 << 31) >> 32);
  }
}
