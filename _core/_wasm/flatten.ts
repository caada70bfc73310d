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

/** Drops the alpha of sixteen pixels at a time, for as long as all are opaque. Returns how many. */
// @inline
function dropOpaque(pixels: usize, count: usize): usize {
  const colour = i32x4.splat(0xffffff);
  let i: usize = 0;
  for (; i + 16 <= count; i += 16) {
    const from = pixels + 4 * i;
    const a = v128.load(from);
    const b = v128.load(from, 16);
    const c = v128.load(from, 32);
    const d = v128.load(from, 48);
    const common = v128.and(v128.and(a, b), v128.and(c, d));
    if (v128.any_true(v128.not(v128.or(common, colour)))) break;
    const to = pixels + 3 * i;
    v128.store(to, pick(a, DROP_FOURTH));
    v128.store(to, pick(b, DROP_FOURTH), 12);
    v128.store(to, pick(c, DROP_FOURTH), 24);
    v128.store(to, pick(d, DROP_FOURTH), 36);
  }
  return i;
}

/** Turns `count` RGBA pixels into RGB, in place. `background` has red in its low byte. */
export function flatten(pixels: usize, count: usize, background: u32): void {
  const behind = i16x8.extend_low_i8x16_u(i32x4.splat(background));
  const half = i16x8.splat(128);
  const full = i16x8.splat(255);
  for (let i = dropOpaque(pixels, count); i < count; i += 4) {
    const rgba = v128.load(pixels + 4 * i);
    const alpha = pick(rgba, SPREAD_ALPHA);
    const flat = i8x16.narrow_i16x8_u(
      blend(i16x8.extend_low_i8x16_u(rgba), i16x8.extend_low_i8x16_u(alpha), behind, half, full),
      blend(i16x8.extend_high_i8x16_u(rgba), i16x8.extend_high_i8x16_u(alpha), behind, half, full),
    );
    v128.store(pixels + 3 * i, pick(flat, DROP_FOURTH));
  }
}
