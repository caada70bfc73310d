// Makes a row of pixels from luma and full-size chroma. Between the two, values count 32nds
// of a level, so that a deep picture is rounded only once.
import { storeRgb } from "../../../../_core/_wasm/interleave";
import { clampLanes, lanes, loadEight, scale, storeEight } from "../../../../_core/_wasm/vectors";

/** The methods of `makePixels`. */
export const GREY: i32 = 0;
export const AS_IT_IS: i32 = 1;
export const MATRIX: i32 = 2;
export const SIGNALS: i32 = 3;
const SIGNAL_STEPS: i32 = 255 * 32;

/** For each channel, four vectors: see `factorsFor`. */
export const FACTORS: usize = memory.data(3 * 64, 16);
const SCRATCH: usize = memory.data(3 * 16, 16);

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

/** From 32nds of a level to 65535ths of white: times 8 + 1/32. */
// @inline
function widened(values: v128): v128 {
  const steps = clampLanes(values, lanes(0), lanes(SIGNAL_STEPS));
  return i16x8.add(i16x8.shl(steps, 3), i16x8.shr_u(steps, 5));
}

function storeSignals(to: i32, red: v128, green: v128, blue: v128): void {
  v128.store(SCRATCH, widened(red));
  v128.store(SCRATCH + 16, widened(green));
  v128.store(SCRATCH + 32, widened(blue));
  for (let at = 0; at < 16; at += 2, to += 6) {
    store<u16>(to, load<u16>(at, SCRATCH));
    store<u16>(to, load<u16>(at + 16, SCRATCH), 2);
    store<u16>(to, load<u16>(at + 32, SCRATCH), 4);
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
      storeRgb(to + 3 * x, samples, rounded(cb, 7), rounded(cr, 7));
      continue;
    }
    const first = channelOf(FACTORS, y, cb, cr);
    const second = channelOf(FACTORS + 64, y, cb, cr);
    const third = channelOf(FACTORS + 128, y, cb, cr);
    if (method == SIGNALS) storeSignals(to + 6 * x, first, second, third);
    else storeRgb(to + 3 * x, rounded(first, 5), rounded(second, 5), rounded(third, 5));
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
