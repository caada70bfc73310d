// JPEG has no transparency, so a picture with alpha is laid over a background colour.
import { DROP_FOURTH, SPREAD_ALPHA } from "./byte_masks.generated";
import { pick } from "./vectors";

/** (colour * alpha + background * (255 - alpha)) / 255, rounded. */
// @inline
function blend(colour: v128, alpha: v128, background: v128, half: v128, full: v128): v128 {
  const behind = i16x8.mul(background, i16x8.sub(full, alpha));
  const sum = i16x8.add(i16x8.add(i16x8.mul(colour, alpha), behind), half);
  return i16x8.shr_u(i16x8.add(sum, i16x8.shr_u(sum, 8)), 8);
}

/** Turns `count` RGBA pixels into RGB, in place. `background` has red in its low byte. */
export function flatten(pixels: usize, count: usize, background: u32): void {
  const behind = i16x8.extend_low_i8x16_u(i32x4.splat(background));
  const half = i16x8.splat(128);
  const full = i16x8.splat(255);
  for (let i: usize = 0; i < count; i += 4) {
    const rgba = v128.load(pixels + 4 * i);
    const alpha = pick(rgba, SPREAD_ALPHA);
    const flat = i8x16.narrow_i16x8_u(
      blend(i16x8.extend_low_i8x16_u(rgba), i16x8.extend_low_i8x16_u(alpha), behind, half, full),
      blend(i16x8.extend_high_i8x16_u(rgba), i16x8.extend_high_i8x16_u(alpha), behind, half, full),
    );
    v128.store(pixels + 3 * i, pick(flat, DROP_FOURTH));
  }
}
