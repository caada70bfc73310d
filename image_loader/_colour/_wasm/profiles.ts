// Converts pixels through a matrix profile, by tables. Wasm has no instruction that gathers, so a vector
// holds the three channels of one pixel, and one load does a curve and a column of the matrix.

/** Linear light has this many steps from black to white. None of them skips a level of sRGB. */
export const LIGHT_STEPS: i32 = 1 << 14;
const CHANNEL_BYTES: usize = 256 * 16;
/** For each channel and each of its levels, four words: what it adds to sRGB's red, green and blue light. */
export const LIGHTS: usize = memory.data(3 * CHANNEL_BYTES, 16);
/** sRGB's level for each step of light. */
export const LEVELS: usize = memory.data(LIGHT_STEPS + 1, 16);

// @inline
function lightOf(pixel: u32): v128 {
  const red = v128.load(pixel << 4 & 0xff0, LIGHTS);
  const green = v128.load(pixel >> 4 & 0xff0, LIGHTS + CHANNEL_BYTES);
  const blue = v128.load(pixel >> 12 & 0xff0, LIGHTS + 2 * CHANNEL_BYTES);
  return i32x4.add(i32x4.add(red, green), blue);
}

/** Three levels, from steps of light in 16 bits each. */
// @inline
function levelsOf(steps: u64): u32 {
  const red = <u32> load<u8>(<u32> steps & 0xffff, LEVELS);
  const green = <u32> load<u8>(<u32> steps >> 16, LEVELS);
  return red | green << 8 | <u32> load<u8>(<u32> (steps >> 32), LEVELS) << 16;
}

/** Converts pixels of 3 or 4 bytes, two at a time. Alpha is kept. It may write one pixel too many. */
export function convertColours(from: usize, to: usize, count: u32, channels: u32): void {
  const white = i16x8.splat(<i16> LIGHT_STEPS);
  for (const end = from + count * channels; from < end; from += 2 * channels, to += 2 * channels) {
    const first = load<u32>(from);
    const second = load<u32>(from + channels);
    const steps = i16x8.min_u(i16x8.narrow_i32x4_u(lightOf(first), lightOf(second)), white);
    store<u32>(to, levelsOf(i64x2.extract_lane(steps, 0)) | first & 0xff000000);
    store<u32>(to + channels, levelsOf(i64x2.extract_lane(steps, 1)) | second & 0xff000000);
  }
}

/** Converts grey pixels of one byte, by the first channel's table. */
export function convertGreys(from: usize, to: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const light = load<i32>(16 * <u32> load<u8>(from + i), LIGHTS);
    store<u8>(to + i, load<u8>(min(max(light, 0), LIGHT_STEPS), LEVELS));
  }
}
