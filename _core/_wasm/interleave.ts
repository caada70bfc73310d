import { INTERLEAVE } from "./byte_masks.generated";
import { pick } from "./vectors";

/** Stores eight pixels of three bytes, from channels in 16-bit lanes, which are clamped. */
// @inline
export function storeRgb(to: i32, first: v128, second: v128, third: v128): void {
  const both = i8x16.narrow_i16x8_u(first, second);
  const last = i8x16.narrow_i16x8_u(third, third);
  v128.store(to, v128.or(pick(both, INTERLEAVE), pick(last, INTERLEAVE + 16)));
  v128.store64_lane(to + 16, v128.or(pick(both, INTERLEAVE + 32), pick(last, INTERLEAVE + 48)), 0);
}
