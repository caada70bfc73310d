// Part of step 3, at 4:4:4. Luma is a sum of gamma-coded channels, so in a strong colour an error in
// chroma also changes how bright a pixel looks. Once chroma is quantised, luma makes up for that.
// Likewise, an error in Cb makes a pixel redder or greener, and Cr makes up for that.
import { lanes, scale } from "../../../_core/_wasm/vectors";
import { BLOCK } from "../../_format/_wasm/blocks";

/** Cb's and then Cr's table: see `stepSizeTable` in `quantisation.ts`. */
const SIZES: usize = memory.data(4 * 128, 16);
/** A DC value for 128 levels. */
const DC_RANGE: f32 = 24576;
/** Each channel's part in the brightness of white, as the eye's red and green cones see it. */
const RED: f32 = 0.265;
const GREEN: f32 = 0.657;
const BLUE: f32 = 0.078;

/** Twice what quantising took from a vector of one chroma block. */
// @inline
function doubledLoss(exact: usize, rounded: usize, component: usize, offset: usize): v128 {
  const sizes = SIZES + 2 * BLOCK * (component - 1) + offset;
  const at = component * BLOCK + offset;
  const steps = v128.load(rounded + at);
  const kept = i16x8.add(i16x8.mul(steps, v128.load(sizes)), scale(steps, sizes + BLOCK));
  const loss = i16x8.sub(v128.load(exact + at), kept);
  return i16x8.add(loss, loss);
}

// @inline
function offsetVector(exact: usize, to: usize, offset: usize, perCb: v128, perCr: v128): void {
  const change = i16x8.add_sat_s(
    i16x8.relaxed_q15mulr_s(doubledLoss(exact, to, 1, offset), perCb),
    i16x8.relaxed_q15mulr_s(doubledLoss(exact, to, 2, offset), perCr),
  );
  v128.store(to + offset, i16x8.add_sat_s(v128.load(exact + offset), change));
}

/**
 * How fast light grows with a channel: about in proportion to its level. The floor keeps errors from
 * all going to the dark channels, where large ones would speckle the red around text.
 */
// @inline
function slope(level: f32): f32 {
  return select<f32>(level, 0, level > 0) + 0.25;
}

/**
 * For a row of MCUs of three blocks, with unquantised coefficients at `exact` and quantised chroma
 * in the row at `to`: writes there the luma that is to be quantised.
 */
export function offsetLuma(exact: usize, to: usize, mcus: usize, sizes: usize): void {
  memory.copy(SIZES, sizes, 4 * BLOCK);
  for (; mcus > 0; mcus--, exact += 3 * BLOCK, to += 3 * BLOCK) {
    const y = <f32> load<i16>(exact) / DC_RANGE + 1;
    const cb = <f32> load<i16>(exact, BLOCK) / DC_RANGE;
    const cr = <f32> load<i16>(exact, 2 * BLOCK) / DC_RANGE;
    const red = RED * slope(y + cr * 1.402);
    const blue = BLUE * slope(y + cb * 1.772);
    const green = GREEN * slope(y - cb * 0.344 - cr * 0.714);
    // Luma moves all three channels alike. The factors reach 1.772, so they are held as halves.
    const half = <f32> 16384 / (red + green + blue);
    const perCb = i16x8.splat(<i16> <i32> ((blue * 1.772 - green * 0.344) * half));
    const perCr = i16x8.splat(<i16> <i32> ((red * 1.402 - green * 0.714) * half));
    offsetVector(exact, to, 0, perCb, perCr);
    offsetVector(exact, to, 16, perCb, perCr);
    offsetVector(exact, to, 32, perCb, perCr);
    offsetVector(exact, to, 48, perCb, perCr);
    offsetVector(exact, to, 64, perCb, perCr);
    offsetVector(exact, to, 80, perCb, perCr);
    offsetVector(exact, to, 96, perCb, perCr);
    offsetVector(exact, to, 112, perCb, perCr);
  }
}

// @inline
function offsetCrVector(exact: usize, to: usize, offset: usize, perCb: v128): void {
  const change = i16x8.relaxed_q15mulr_s(doubledLoss(exact, to, 1, offset), perCb);
  const at = 2 * BLOCK + offset;
  v128.store(to + at, i16x8.add_sat_s(v128.load(exact + at), change));
}

/** The same for Cr, once Cb is quantised. `share` of Cb's loss is added, in 14 fraction bits. */
export function offsetCr(exact: usize, to: usize, mcus: usize, sizes: usize, share: i32): void {
  memory.copy(SIZES, sizes, 4 * BLOCK);
  const perCb = lanes(share);
  for (; mcus > 0; mcus--, exact += 3 * BLOCK, to += 3 * BLOCK) {
    for (let offset: usize = 0; offset < BLOCK; offset += 16) {
      offsetCrVector(exact, to, offset, perCb);
    }
  }
}
