// Makes RGB of a VP8 frame's planes. The standard leaves the rounding open; this is libwebp's, so that
// the pixels are those that browsers show. A row may be written up to 15 pixels too far.
import { storeRgb } from "../../../../_core/_wasm/interleave";
import { lanes, zipHigh, zipHighBytes, zipLow, zipLowBytes } from "../../../../_core/_wasm/vectors";

/** Down the picture: three times the nearest sample, and once the next. The ends are repeated. */
// @inline
function blendRows(near: usize, far: usize, count: u32, to: usize): void {
  for (let x: u32 = 0; x < count; x += 8) {
    const nearest = v128.load8x8_u(near + x);
    const sum = i16x8.add(i16x8.add(nearest, nearest), i16x8.add(nearest, v128.load8x8_u(far + x)));
    v128.store(to + 2 * x, sum);
  }
  store<u16>(to - 2, load<u16>(to));
  store<u16>(to + 2 * count, load<u16>(to + 2 * count - 2));
}

/** Brings a row of chroma to luma's size, with 16 bits a sample: (9a + 3b + 3c + d + 8) / 16. */
export function upsampleChroma(
  near: usize,
  far: usize,
  count: u32,
  scratch: usize,
  to: usize,
): void {
  blendRows(near, far, count, scratch);
  const half = lanes(8);
  for (let at = scratch; at < scratch + 2 * count; at += 16, to += 32) {
    const own = v128.load(at);
    const common = i16x8.add(i16x8.add(own, own), i16x8.add(own, half));
    const left = i16x8.shr_u(i16x8.add(common, v128.load(at - 2)), 4);
    const right = i16x8.shr_u(i16x8.add(common, v128.load(at + 2)), 4);
    v128.store(to, zipLow(left, right));
    v128.store(to, zipHigh(left, right), 16);
  }
}

/** BT.601 in 64ths of a level. Each factor counts 256ths, and is split into two vectors: see `times`. */
const FACTORS: usize = memory.data(5 * 32 + 3 * 16, 16);
const LUMA: usize = FACTORS;
const V_TO_RED: usize = FACTORS + 32;
const U_TO_GREEN: usize = FACTORS + 64;
const V_TO_GREEN: usize = FACTORS + 96;
const U_TO_BLUE: usize = FACTORS + 128;
const RED_BIAS: usize = FACTORS + 160;
const GREEN_BIAS: usize = FACTORS + 176;
const BLUE_BIAS: usize = FACTORS + 192;

// @inline
function setFactor(at: usize, factor: i32): void {
  v128.store(at, lanes(factor >> 8));
  v128.store(at + 16, lanes(factor & 255));
}

/** Must be called before `makeRow`. */
export function setFactors(): void {
  setFactor(LUMA, 19077);
  setFactor(V_TO_RED, 26149);
  setFactor(U_TO_GREEN, 6419);
  setFactor(V_TO_GREEN, 13320);
  setFactor(U_TO_BLUE, 33050);
  v128.store(RED_BIAS, lanes(14234));
  v128.store(GREEN_BIAS, lanes(8708));
  v128.store(BLUE_BIAS, lanes(17685));
}

/** samples * factor >> 8, whose product would not fit 16 bits. */
// @inline
function times(samples: v128, factor: usize): v128 {
  const fraction = i16x8.shr_u(i16x8.mul(samples, v128.load(factor + 16)), 8);
  return i16x8.add(i16x8.mul(samples, v128.load(factor)), fraction);
}

// @inline
function levelsOf(plus: v128, minus: v128): v128 {
  return i16x8.shr_u(i16x8.sub_sat_u(plus, minus), 6);
}

/** Makes a row of RGB; or of RGBA, unless `alpha` is 0. */
export function makeRow(
  luma: usize,
  uRow: usize,
  vRow: usize,
  alpha: usize,
  width: u32,
  to: usize,
): void {
  for (let x: u32 = 0; x < width; x += 8) {
    const y = times(v128.load8x8_u(luma + x), LUMA);
    const u = v128.load(uRow + 2 * x);
    const v = v128.load(vRow + 2 * x);
    const red = levelsOf(i16x8.add(y, times(v, V_TO_RED)), v128.load(RED_BIAS));
    const green = levelsOf(
      i16x8.add(y, v128.load(GREEN_BIAS)),
      i16x8.add(times(u, U_TO_GREEN), times(v, V_TO_GREEN)),
    );
    const blue = levelsOf(i16x8.add(y, times(u, U_TO_BLUE)), v128.load(BLUE_BIAS));
    if (alpha == 0) {
      storeRgb(to + 3 * x, red, green, blue);
      continue;
    }
    const redAndBlue = i8x16.narrow_i16x8_u(red, blue);
    const greenAndAlpha = i8x16.narrow_i16x8_u(green, v128.load8x8_u(alpha + x));
    const firstHalves = zipLowBytes(redAndBlue, greenAndAlpha);
    const secondHalves = zipHighBytes(redAndBlue, greenAndAlpha);
    v128.store(to + 4 * x, zipLow(firstHalves, secondHalves));
    v128.store(to + 4 * x, zipHigh(firstHalves, secondHalves), 16);
  }
}
