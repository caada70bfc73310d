// Step 1 of encoding (T.871 section 7; T.81 A.1.1, A.3.1):
// pixels become blocks of luma (Y) and chroma (Cb, Cr) samples. The eye sees
// less detail in chroma, so it may be averaged over 2 or 4 pixels. With r = R - G and b = B - G:
//
//   Y = G + 0.299 r + 0.114 b      Cb = b / 2 - 0.169 r      Cr = r / 2 - 0.081 b
//
// Samples are centred on zero and count sixteenths of a level, so nothing is rounded to 8 bits.
import { pick, scale } from "../../../_core/_wasm/vectors";
import { BLOCK } from "../../_format/_wasm/blocks";
import {
  BLUE_IN_CR,
  BLUE_IN_LUMA,
  CHANNEL_MASKS,
  LEVEL_SHIFT,
  RED_IN_CB,
  RED_IN_LUMA,
} from "./encoder_tables.generated";

/** b, then r, for up to four runs of 8 pixels. For YCbCr pixels: Cb and Cr themselves. */
const DIFFERENCES: usize = memory.data(4 * 32, 16);

// @inline
function channel(low: v128, high: v128, index: usize): v128 {
  return v128.or(
    pick(low, CHANNEL_MASKS + 32 * index),
    pick(high, CHANNEL_MASKS + 32 * index + 16),
  );
}

// @inline
function centred(levels: v128): v128 {
  return i16x8.sub(i16x8.shl(levels, 4), v128.load(LEVEL_SHIFT));
}

/** Stores the luma of 8 pixels at `to`, and their colour in a slot of DIFFERENCES. */
// @inline
export function splitPixels(from: usize, to: usize, slot: usize, ycbcr: bool): void {
  const low = v128.load(from);
  const high = v128.load(from, 8);
  const first = channel(low, high, 0);
  const second = channel(low, high, 1);
  const third = channel(low, high, 2);
  const b = ycbcr ? second : i16x8.sub(third, second);
  const r = ycbcr ? third : i16x8.sub(first, second);
  v128.store(DIFFERENCES + 32 * slot, b);
  v128.store(DIFFERENCES + 32 * slot, r, 16);
  if (ycbcr) {
    v128.store(to, centred(first));
  } else {
    const tint = i16x8.add(
      scale(i16x8.shl(r, 7), RED_IN_LUMA),
      scale(i16x8.shl(b, 7), BLUE_IN_LUMA),
    );
    v128.store(to, i16x8.add(centred(second), tint));
  }
}

/** From DIFFERENCES, 8 averages over `across` x `down` pixels, in 128ths of a level. */
// @inline
function averaged(at: usize, across: usize, down: usize): v128 {
  if (across == 1) return i16x8.shl(v128.load(at), 7);
  let left = v128.load(at);
  let right = v128.load(at, 32);
  if (down == 2) {
    left = i16x8.add(left, v128.load(at, 64));
    right = i16x8.add(right, v128.load(at, 96));
  }
  const sums = i16x8.narrow_i32x4_s(
    i32x4.extadd_pairwise_i16x8_s(left),
    i32x4.extadd_pairwise_i16x8_s(right),
  );
  return i16x8.shl(sums, down == 2 ? 5 : 6);
}

/** Cb from the averages of b and r, or Cr from those of r and b. */
// @inline
function toChroma(own: v128, other: v128, share: usize, ycbcr: bool): v128 {
  if (ycbcr) return i16x8.sub(i16x8.shr_s(own, 3), v128.load(LEVEL_SHIFT));
  return i16x8.sub(i16x8.shr_s(own, 4), scale(other, share));
}

/** The Cb of the 8 pixels that were last split into slot 0. */
// @inline
export function splitCb(ycbcr: bool): v128 {
  return toChroma(averaged(DIFFERENCES, 1, 1), averaged(DIFFERENCES + 16, 1, 1), RED_IN_CB, ycbcr);
}

/** Their Cr. */
// @inline
export function splitCr(ycbcr: bool): v128 {
  return toChroma(averaged(DIFFERENCES + 16, 1, 1), averaged(DIFFERENCES, 1, 1), BLUE_IN_CR, ycbcr);
}

// @inline
function sampleMcus(
  pixels: usize,
  stride: usize,
  blocks: usize,
  mcus: usize,
  across: usize,
  down: usize,
  ycbcr: bool,
): void {
  for (let mcu: usize = 0; mcu < mcus; mcu++) {
    for (let row: usize = 0; row < 8; row++) {
      const from = pixels + row * down * stride;
      const y = row * down;
      const luma = blocks + (y >> 3) * across * BLOCK + (y & 7) * 16;
      splitPixels(from, luma, 0, ycbcr);
      if (across == 2) splitPixels(from + 24, luma + BLOCK, 1, ycbcr);
      if (down == 2) {
        splitPixels(from + stride, luma + 16, 2, ycbcr);
        splitPixels(from + stride + 24, luma + BLOCK + 16, 3, ycbcr);
      }
      const chroma = blocks + across * down * BLOCK + row * 16;
      const b = averaged(DIFFERENCES, across, down);
      const r = averaged(DIFFERENCES + 16, across, down);
      v128.store(chroma, toChroma(b, r, RED_IN_CB, ycbcr));
      v128.store(chroma + BLOCK, toChroma(r, b, BLUE_IN_CR, ycbcr));
    }
    pixels += 24 * across;
    blocks += (across * down + 2) * BLOCK;
  }
}

/** Samples a row of MCUs of three-channel pixels. Each has 1, 2 or 4 `lumaBlocks`. */
export function sampleColour(
  pixels: usize,
  stride: usize,
  blocks: usize,
  mcus: usize,
  lumaBlocks: usize,
  ycbcr: bool,
): void {
  // Literal arguments give each common layout a loop of its own, with no tests left inside.
  if (lumaBlocks == 2) sampleMcus(pixels, stride, blocks, mcus, 2, 1, ycbcr);
  else if (ycbcr && lumaBlocks == 1) sampleMcus(pixels, stride, blocks, mcus, 1, 1, true);
  else if (ycbcr) sampleMcus(pixels, stride, blocks, mcus, 2, 2, true);
  else if (lumaBlocks == 1) sampleMcus(pixels, stride, blocks, mcus, 1, 1, false);
  else sampleMcus(pixels, stride, blocks, mcus, 2, 2, false);
}

/** Samples a row of blocks of grey pixels. */
export function sampleGrey(pixels: usize, stride: usize, blocks: usize, count: usize): void {
  for (let block: usize = 0; block < count; block++) {
    for (let row: usize = 0; row < 8; row++) {
      const levels = v128.load8x8_u(pixels + row * stride + 8 * block);
      v128.store(blocks + block * BLOCK + row * 16, centred(levels));
    }
  }
}

/** Fills each row from byte `used` to byte `padded` with its last pixel: an edge costs bits. */
export function padRows(
  pixels: usize,
  stride: usize,
  rows: usize,
  used: usize,
  padded: usize,
  channels: usize,
): void {
  for (; rows > 0; rows--, pixels += stride) {
    for (let at = pixels + used; at < pixels + padded; at++) store<u8>(at, load<u8>(at - channels));
  }
}
