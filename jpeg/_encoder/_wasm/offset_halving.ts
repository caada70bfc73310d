// The end of step 1, where chroma is halved. A decoder spreads each chroma sample over its
// neighbours, so at the edge of a strong colour its pixels get the wrong chroma, and with that the
// wrong brightness: red text has a dark rim. Luma, which is kept for every pixel, makes up for that.
import { clampLanes, scale, zipHigh, zipLow } from "../../../_core/_wasm/vectors";
import { BLOCK } from "../../_format/_wasm/blocks";
import { EYE_LANES, INTEGER_BIAS, SAMPLE_RANGE, TO_RGB_LANES } from "./encoder_tables.generated";
import { splitCb, splitCr, splitPixels } from "./sample";

/** An MCU's Cb and then its Cr, spread to 16 columns: 8 rows of two vectors, four times too large. */
const WIDE: usize = memory.data(2 * 256, 16);
const WIDE_BYTES: usize = 256;
/** The luma of 8 pixels. */
const LUMA: usize = memory.data(16, 16);

/** Three parts of one sample and a part of the other, as decoders blend them. */
// @inline
function blended(near: v128, far: v128): v128 {
  return i16x8.add(i16x8.add(near, near), i16x8.add(near, far));
}

/** `before` and `after` lead to the blocks on either side. At the picture's edge, they are 0. */
function widen(block: usize, before: usize, after: usize, to: usize): void {
  for (let row: usize = 0; row < BLOCK; row += 16) {
    const own = v128.load(block + row);
    const first = v128.load16_splat(block + row + (before ? 14 - before : 0));
    const last = v128.load16_splat(block + row + (after ? after : 14));
    const even = blended(own, v128.shuffle<i16>(first, own, 7, 8, 9, 10, 11, 12, 13, 14));
    const odd = blended(own, v128.shuffle<i16>(own, last, 1, 2, 3, 4, 5, 6, 7, 8));
    v128.store(to + 2 * row, zipLow(even, odd));
    v128.store(to + 2 * row, zipHigh(even, odd), 16);
  }
}

/** Whether any of a block's samples is more than `range` from its middle one. */
// @inline
function varies(block: usize, range: v128): bool {
  const a = v128.load(block, 0);
  const b = v128.load(block, 32);
  const c = v128.load(block, 80);
  const d = v128.load(block, 112);
  const middle = v128.load16_splat(block, 72);
  const over = i16x8.sub(i16x8.max_s(i16x8.max_s(a, b), i16x8.max_s(c, d)), middle);
  const under = i16x8.sub(middle, i16x8.min_s(i16x8.min_s(a, b), i16x8.min_s(c, d)));
  return v128.any_true(i16x8.gt_s(i16x8.max_s(over, under), range));
}

/** The chroma that a decoder shows. The rows beyond the MCU are taken to be like the pixels' own. */
// @inline
function shownChroma(near: usize, far: usize, exact: v128): v128 {
  const other = far ? v128.load(far) : i16x8.shl(exact, 2);
  return i16x8.shr_s(blended(v128.load(near), other), 4);
}

/** Half of `values` times a factor of the conversion to R, G and B, as those reach 1.772. */
// @inline
function halfTint(values: v128, factor: usize): v128 {
  return scale(values, TO_RGB_LANES + 16 * factor);
}

/** How much a channel matters to a pixel's brightness: see `EYE` in `definitions.ts`. */
// @inline
function weightOf(channel: usize, level: v128): v128 {
  const overBlack = i16x8.max_s(level, v128.load(SAMPLE_RANGE));
  return scale(i16x8.add(overBlack, v128.load(EYE_LANES + 48)), EYE_LANES + 16 * channel);
}

// @inline
function quotients(lost: v128, weights: v128): v128 {
  const exact = f32x4.div(f32x4.convert_i32x4_s(lost), f32x4.convert_i32x4_s(weights));
  const bias = v128.load(INTEGER_BIAS);
  return i32x4.sub(f32x4.add(exact, bias), bias);
}

/** The luma that gives pixels their brightness, with the chroma that a decoder shows. */
// @inline
function offsetLuma(luma: v128, cb: v128, cr: v128, shownCb: v128, shownCr: v128): v128 {
  // The weights are those half-way between the two colours.
  const bothCb = i16x8.add(cb, shownCb);
  const bothCr = i16x8.add(cr, shownCr);
  const red = weightOf(0, i16x8.add(luma, halfTint(bothCr, 0)));
  const green = weightOf(1, i16x8.sub(luma, i16x8.add(halfTint(bothCr, 1), halfTint(bothCb, 2))));
  const blue = weightOf(2, i16x8.add(luma, halfTint(bothCb, 3)));
  const perCb = i16x8.sub(halfTint(blue, 3), halfTint(green, 2));
  const perCr = i16x8.sub(halfTint(red, 0), halfTint(green, 1));
  const lostCb = i16x8.sub(cb, shownCb);
  const lostCr = i16x8.sub(cr, shownCr);
  const half = i16x8.shr_s(i16x8.add(i16x8.add(red, green), blue), 1);
  const low = i32x4.dot_i16x8_s(zipLow(perCb, perCr), zipLow(lostCb, lostCr));
  const high = i32x4.dot_i16x8_s(zipHigh(perCb, perCr), zipHigh(lostCb, lostCr));
  const offset = i16x8.narrow_i32x4_s(
    quotients(low, i32x4.extend_low_i16x8_s(half)),
    quotients(high, i32x4.extend_high_i16x8_s(half)),
  );
  return clampLanes(i16x8.add(luma, offset), v128.load(SAMPLE_RANGE), v128.load(SAMPLE_RANGE + 16));
}

/** Writes the luma blocks of an MCU anew. `down` is 2 if chroma's rows are halved too. */
function offsetMcu(pixels: usize, stride: usize, blocks: usize, down: usize, ycbcr: bool): void {
  for (let y: usize = 0; y < 8 * down; y++) {
    const row = y >> down - 1;
    // The row that a decoder blends this one with.
    const other = down == 1 ? row : row + 2 * (y & 1) - 1;
    for (let side: usize = 0; side < 2; side++) {
      splitPixels(pixels + y * stride + 24 * side, LUMA, 0, ycbcr);
      const cb = splitCb(ycbcr);
      const cr = splitCr(ycbcr);
      const near = WIDE + 32 * row + 16 * side;
      const far = other < 8 ? WIDE + 32 * other + 16 * side : 0;
      const shownCb = shownChroma(near, far, cb);
      const shownCr = shownChroma(near + WIDE_BYTES, far ? far + WIDE_BYTES : 0, cr);
      const to = blocks + (2 * (y >> 3) + side) * BLOCK + (y & 7) * 16;
      v128.store(to, offsetLuma(v128.load(LUMA), cb, cr, shownCb, shownCr));
    }
  }
}

/**
 * Goes over a row that `sampleColour` has sampled with 2 or 4 `lumaBlocks`. An MCU takes as long
 * again, so it is left alone unless its Cr varies by more than `range` levels.
 */
export function offsetHalving(
  pixels: usize,
  stride: usize,
  blocks: usize,
  mcus: usize,
  lumaBlocks: usize,
  ycbcr: bool,
  range: i32,
): void {
  const mcuBytes = (lumaBlocks + 2) * BLOCK;
  const limit = i16x8.splat(<i16> (16 * range));
  for (let mcu: usize = 0; mcu < mcus; mcu++, pixels += 48, blocks += mcuBytes) {
    const cb = blocks + lumaBlocks * BLOCK;
    if (!varies(cb + BLOCK, limit)) continue;
    const before = mcu > 0 ? mcuBytes : 0;
    const after = mcu + 1 < mcus ? mcuBytes : 0;
    widen(cb, before, after, WIDE);
    widen(cb + BLOCK, before, after, WIDE + WIDE_BYTES);
    offsetMcu(pixels, stride, blocks, lumaBlocks >> 1, ycbcr);
  }
}
