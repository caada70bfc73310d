// Turns rows of any PNG layout into 8-bit grey, RGB or RGBA. Stores overrun a row by up to 3 bytes.

/** 256 RGBA colours: the palette, or the levels of a grey image. */
export const PALETTE: usize = memory.data(1024, 16);

/** Looks up `width` indexes of `depth` bits. */
export function expandIndexes(
  from: usize,
  to: usize,
  width: u32,
  depth: u32,
  channels: usize,
): void {
  const mask: u32 = (1 << depth) - 1;
  for (let bit: u32 = 0; bit < width * depth; bit += depth, to += channels) {
    const index = <u32> load<u8>(from + (bit >> 3)) >> 8 - depth - (bit & 7) & mask;
    store<u32>(to, load<u32>(4 * index, PALETTE));
  }
}

/** Scales `width` pixels of `samples` samples. With alpha added, the pixel at `key` is clear. */
export function expandSamples(
  from: usize,
  to: usize,
  width: u32,
  samples: u32,
  depth: u32,
  channels: usize,
  key: usize,
): void {
  const size = samples * depth >> 3;
  const unusedBits = <u64> (64 - 8 * size);
  const clear = load<u64>(key) << unusedBits;
  for (; width > 0; width--, from += size, to += channels) {
    let pixel = load<u32>(from);
    if (depth == 16) {
      const swapped = v128.load64_zero(from);
      const values = v128.or(i16x8.shl(swapped, 8), i16x8.shr_u(swapped, 8));
      // Divides by 257, to the nearest.
      const raised = i16x8.add_sat_u(values, i16x8.splat(128));
      const levels = i16x8.shr_u(i16x8.sub(raised, i16x8.shr_u(raised, 8)), 8);
      pixel = i32x4.extract_lane(i8x16.narrow_i16x8_u(levels, levels), 0);
    }
    if (samples <= 2) pixel = (pixel & 255) * 0x010101 | pixel >> 8 << 24;
    if (samples & 1) {
      pixel = pixel & 0xffffff | (load<u64>(from) << unusedBits == clear ? 0 : 255) << 24;
    }
    store<u32>(to, pixel);
  }
}

/** Copies `width` pixels to places `step` bytes apart, as the passes of an interlaced file need. */
export function scatter(from: usize, to: usize, width: u32, channels: usize, step: usize): void {
  for (; width > 0; width--, from += channels, to += step) {
    if (channels == 2 || channels > 4) memory.copy(to, from, channels);
    store<u8>(to, load<u8>(from));
    if (channels >= 3) store<u16>(to, load<u16>(from, 1), 1);
    if (channels == 4) store<u8>(to, load<u8>(from, 3), 3);
  }
}
