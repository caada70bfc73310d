// Part of step 3, at 4:4:4. Luma is a sum of gamma-coded channels, so in a strong colour an error in
// chroma also changes how bright a pixel looks. Once chroma is quantised, luma makes up for that.
import { scale } from "../../../_core/_wasm/vectors";
import { BLOCK } from "../../_format/_wasm/blocks";
import { DC_FLOATS, EYE_FLOATS, TO_RGB_FLOATS } from "./encoder_tables.generated";

/** Cb's and then Cr's table: see `stepSizeTable` in `kernel_tables.ts`. */
const SIZES: usize = memory.data(4 * 128, 16);

/** Half of what luma gains for each unit that Cb loses, and for each that Cr does. */
const PER_CB: usize = memory.data(32, 16);
const PER_CR: usize = PER_CB + 16;

/** Chooses the tables for the blocks to come. */
// @inline
export function useSizes(sizes: usize): void {
  memory.copy(SIZES, sizes, 4 * BLOCK);
}

// @inline
function mixed(cb: v128, cr: v128): v128 {
  return i16x8.add(scale(cb, PER_CB), scale(cr, PER_CR));
}

// @inline
function addVector(luma: usize, cb: usize, to: usize): void {
  const half = mixed(v128.load(cb), v128.load(cb, BLOCK));
  v128.store(to, i16x8.add_sat_s(i16x8.add_sat_s(v128.load(luma), half), half));
}

/**
 * Adds all of exact chroma's part to luma, in whichever order their values are. The sum is a mean
 * of R, G and B, so it fits as they do.
 */
// @inline
export function addChroma(luma: usize, cb: usize, to: usize): void {
  addVector(luma, cb, to);
  addVector(luma + 16, cb + 16, to + 16);
  addVector(luma + 32, cb + 32, to + 32);
  addVector(luma + 48, cb + 48, to + 48);
  addVector(luma + 64, cb + 64, to + 64);
  addVector(luma + 80, cb + 80, to + 80);
  addVector(luma + 96, cb + 96, to + 96);
  addVector(luma + 112, cb + 112, to + 112);
}

// @inline
function kept(at: usize, sizes: usize): v128 {
  const steps = v128.load(at);
  const half = i16x8.add(i16x8.mul(steps, v128.load(sizes)), scale(steps, sizes + BLOCK));
  // A large value that was rounded up may not fit.
  return i16x8.add_sat_s(half, half);
}

// @inline
function takeVector(luma: usize, cb: usize, at: usize): void {
  const half = mixed(kept(cb + at, SIZES + at), kept(cb + BLOCK + at, SIZES + 2 * BLOCK + at));
  v128.store(luma + at, i16x8.sub_sat_s(i16x8.sub_sat_s(v128.load(luma + at), half), half));
}

/** Takes off the part that quantised chroma still has. Without a tail, that is its first 16 values. */
// @inline
export function takeKeptChroma(luma: usize, cb: usize, hasTail: bool): void {
  takeVector(luma, cb, 0);
  takeVector(luma, cb, 16);
  if (hasTail) { for (let at: usize = 32; at < BLOCK; at += 16) takeVector(luma, cb, at); }
}

// @inline
function toRgb(factor: usize): f32 {
  return load<f32>(TO_RGB_FLOATS + 16 * factor);
}

// @inline
function levelAt(block: usize): f32 {
  return <f32> load<i16>(block) * load<f32>(DC_FLOATS);
}

/** How much a channel matters to the brightness of a block: see `EYE` in `definitions.ts`. */
// @inline
function weightOf(channel: usize, level: f32): f32 {
  const overBlack = select<f32>(level, -128, level > -128);
  return (overBlack + load<f32>(EYE_FLOATS + 48)) * load<f32>(EYE_FLOATS + 16 * channel);
}

/** Works out the factors for an MCU, from the DC values of its exact luma and of its exact Cb and Cr. */
// @inline
export function chooseFactors(luma: usize, chroma: usize): void {
  const y = levelAt(luma);
  const cb = levelAt(chroma);
  const cr = levelAt(chroma + BLOCK);
  const red = weightOf(0, y + cr * toRgb(0));
  const green = weightOf(1, y + cr * toRgb(1) + cb * toRgb(2));
  const blue = weightOf(2, y + cb * toRgb(3));
  // Luma moves all three channels alike. The factors reach 1.772, so they are held as halves.
  const half = <f32> 16384 / (red + green + blue);
  v128.store(PER_CB, i16x8.splat(<i16> <i32> ((blue * toRgb(3) + green * toRgb(2)) * half)));
  v128.store(PER_CR, i16x8.splat(<i16> <i32> ((red * toRgb(0) + green * toRgb(1)) * half)));
}

/**
 * For a row of MCUs of three blocks, with unquantised coefficients at `exact` and quantised chroma
 * in the row at `to`: writes there the luma that is to be quantised. DC is left to `settleDc`.
 */
export function offsetLuma(exact: usize, to: usize, mcus: usize, sizes: usize): void {
  useSizes(sizes);
  for (; mcus > 0; mcus--, exact += 3 * BLOCK, to += 3 * BLOCK) {
    chooseFactors(exact, exact + BLOCK);
    for (let at: usize = 0; at < BLOCK; at += 16) {
      addVector(exact + at, exact + BLOCK + at, to + at);
      takeVector(to, to + BLOCK, at);
    }
  }
}
