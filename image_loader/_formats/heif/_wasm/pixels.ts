// Makes a row of 8-bit pixels from luma and full-size chroma. Between the two, values count 32nds
// of a level, so that a deep picture is rounded only once.
import { INTERLEAVE } from "../../../../_core/_wasm/byte_masks.generated";
import {
  clampLanes,
  lanes,
  loadEight,
  pick,
  scale,
  storeEight,
} from "../../../../_core/_wasm/vectors";

const GREY: i32 = 0;
const AS_IT_IS: i32 = 1;
const MATRIX: i32 = 2;
const TONE_MAP: i32 = 3;
const SIGNAL_STEPS: i32 = 255 * 32;
const LIGHT_STEPS: i32 = 1 << 14;

/** For each channel, four vectors: see `factorsFor`. */
export const FACTORS: usize = memory.data(3 * 64, 16);
/** For tone mapping: each signal's light, each primary in sRGB's, and each light's level. */
export const LIGHTS: usize = memory.data(4 * (SIGNAL_STEPS + 1), 16);
export const PRIMARIES: usize = memory.data(3 * 16, 16);
export const LEVELS: usize = memory.data(LIGHT_STEPS + 1, 16);
const SIGNALS: usize = memory.data(3 * 16, 16);

// @inline
function channelOf(factors: usize, y: v128, cb: v128, cr: v128): v128 {
  const chroma = i16x8.add(scale(cb, factors + 16), scale(cr, factors + 32));
  return i16x8.add(i16x8.add(scale(y, factors), v128.load(factors + 48)), chroma);
}

/** Drops `bits`, and rounds. */
// @inline
function rounded(values: v128, bits: i32): v128 {
  return i16x8.shr_s(i16x8.add(values, lanes(1 << bits - 1)), bits);
}

// @inline
function storePixels(to: i32, first: v128, second: v128, third: v128): void {
  const both = i8x16.narrow_i16x8_u(first, second);
  const last = i8x16.narrow_i16x8_u(third, third);
  v128.store(to, v128.or(pick(both, INTERLEAVE), pick(last, INTERLEAVE + 16)));
  v128.store64_lane(to + 16, v128.or(pick(both, INTERLEAVE + 32), pick(last, INTERLEAVE + 48)), 0);
}

// @inline
function lightOf(at: i32, channel: usize): v128 {
  const light = v128.load32_splat(4 * <i32> load<u16>(SIGNALS + 16 * channel + at), LIGHTS);
  return f32x4.mul(light, v128.load(PRIMARIES + 16 * channel));
}

function storeToneMapped(to: i32, red: v128, green: v128, blue: v128): void {
  v128.store(SIGNALS, clampLanes(red, lanes(0), lanes(SIGNAL_STEPS)));
  v128.store(SIGNALS + 16, clampLanes(green, lanes(0), lanes(SIGNAL_STEPS)));
  v128.store(SIGNALS + 32, clampLanes(blue, lanes(0), lanes(SIGNAL_STEPS)));
  for (let at = 0; at < 16; at += 2, to += 3) {
    const light = f32x4.add(f32x4.add(lightOf(at, 0), lightOf(at, 1)), lightOf(at, 2));
    const whole = i32x4.trunc_sat_f32x4_s(f32x4.nearest(light));
    const steps = i32x4.min_s(i32x4.max_s(whole, i32x4.splat(0)), i32x4.splat(LIGHT_STEPS));
    store<u8>(to, load<u8>(i32x4.extract_lane(steps, 0), LEVELS));
    store<u8>(to, load<u8>(i32x4.extract_lane(steps, 1), LEVELS), 1);
    store<u8>(to, load<u8>(i32x4.extract_lane(steps, 2), LEVELS), 2);
  }
}

// @inline
function makeAs<T>(
  luma: i32,
  cbRow: i32,
  crRow: i32,
  width: i32,
  shift: i32,
  method: i32,
  to: i32,
): void {
  for (let x = 0; x < width; x += 8) {
    const samples = loadEight<T>(luma + x * sizeof<T>());
    const y = i16x8.shl(samples, shift);
    if (method == GREY) {
      storeEight<u8>(to + x, rounded(i16x8.add(scale(y, FACTORS), v128.load(FACTORS + 48)), 5));
      continue;
    }
    const cb = v128.load(cbRow + 2 * x);
    const cr = v128.load(crRow + 2 * x);
    if (method == AS_IT_IS) {
      storePixels(to + 3 * x, samples, rounded(cb, 7), rounded(cr, 7));
      continue;
    }
    const first = channelOf(FACTORS, y, cb, cr);
    const second = channelOf(FACTORS + 64, y, cb, cr);
    const third = channelOf(FACTORS + 128, y, cb, cr);
    if (method == TONE_MAP) storeToneMapped(to + 3 * x, first, second, third);
    else storePixels(to + 3 * x, rounded(first, 5), rounded(second, 5), rounded(third, 5));
  }
}

/** It writes up to seven pixels too many. */
export function makePixels(
  luma: i32,
  cb: i32,
  cr: i32,
  width: i32,
  bitDepth: i32,
  method: i32,
  to: i32,
): void {
  // Literal arguments give the common cases a loop of their own.
  if (method == AS_IT_IS) makeAs<u8>(luma, cb, cr, width, 0, AS_IT_IS, to);
  else if (bitDepth > 8) makeAs<u16>(luma, cb, cr, width, 15 - bitDepth, method, to);
  else if (method == MATRIX) makeAs<u8>(luma, cb, cr, width, 15 - 8, MATRIX, to);
  else makeAs<u8>(luma, cb, cr, width, 15 - 8, method, to);
}
