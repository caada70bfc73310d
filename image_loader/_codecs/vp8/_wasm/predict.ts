// Intra prediction (RFC 6386, 12), from neighbours that the loop filter has not touched.
import { lanes, pick } from "../../../../_core/_wasm/vectors";
import { stride } from "./macroblock";
import {
  DC_NEIGHBOURS,
  DC_PRED,
  DIRECTIONS,
  HE_PRED,
  SPREAD_ABOVE,
  SPREAD_CORNER,
  SPREAD_LEFT,
  TM_PRED,
  VE_PRED,
} from "./tables.generated";

const MIDDLE_GREY: i32 = 128;

function meanOfNeighbours(at: i32, side: i32, hasAbove: bool, hasLeft: bool): i32 {
  const count = side * (<i32> hasAbove + <i32> hasLeft);
  if (count == 0) return MIDDLE_GREY;
  let sum = count >> 1;
  if (hasAbove) { for (let x = 0; x < side; x++) sum += load<u8>(at - stride + x); }
  if (hasLeft) { for (let y = 0; y < side; y++) sum += load<u8>(at + y * stride - 1); }
  return sum >> ctz(count);
}

/** Predicts a whole plane of a macroblock. It writes 16 samples a row, whatever the side. */
export function predictWhole(at: i32, side: i32, mode: i32, hasAbove: bool, hasLeft: bool): void {
  const step = stride;
  const end = at + side * step;
  let row = v128.load(at - step);
  if (mode == HE_PRED) {
    for (; at < end; at += step) v128.store(at, v128.load8_splat(at - 1));
  } else if (mode == TM_PRED) {
    const corner = lanes(load<u8>(at - step - 1));
    const low = i16x8.sub(i16x8.extend_low_i8x16_u(row), corner);
    const high = i16x8.sub(i16x8.extend_high_i8x16_u(row), corner);
    for (; at < end; at += step) {
      const left = lanes(load<u8>(at - 1));
      v128.store(at, i8x16.narrow_i16x8_u(i16x8.add(low, left), i16x8.add(high, left)));
    }
  } else {
    if (mode == DC_PRED) row = i8x16.splat(<i8> meanOfNeighbours(at, side, hasAbove, hasLeft));
    for (; at < end; at += step) v128.store(at, row);
  }
}

/** A subblock's neighbours: see `_generators/directions.ts`. */
// @inline
function edgeOf(at: i32, aboveRight: i32): v128 {
  const step = stride;
  const lower = <u64> load<u8>(at + 3 * step - 1) | <u64> load<u8>(at + 2 * step - 1) << 8;
  const upper = <u64> load<u8>(at + step - 1) << 16 | <u64> load<u8>(at - 1) << 24;
  const corner = <u64> load<u8>(at - step - 1) << 32;
  const above = <u64> load<u32>(at - step);
  const first = lower | upper | corner | above << 40;
  return i64x2.replace_lane(i64x2.splat(first), 1, above >> 24 | <u64> load<u32>(aboveRight) << 8);
}

// @inline
function meanOfEdge(edge: v128): v128 {
  const pairs = i32x4.extadd_pairwise_i16x8_u(pick(edge, DC_NEIGHBOURS));
  const halves = i64x2.extract_lane(pairs, 0) + i64x2.extract_lane(pairs, 1);
  return i8x16.splat(<i8> (halves + (halves >> 32) + 4 >> 3));
}

// @inline
function trueMotion(edge: v128): v128 {
  const rise = i16x8.sub(pick(edge, SPREAD_ABOVE), pick(edge, SPREAD_CORNER));
  return i8x16.narrow_i16x8_u(
    i16x8.add(rise, pick(edge, SPREAD_LEFT)),
    i16x8.add(rise, pick(edge, SPREAD_LEFT + 16)),
  );
}

// @inline
function smoothed(edge: v128, masks: usize): v128 {
  const before = pick(edge, masks);
  const after = pick(edge, masks + 32);
  // Only one of the two means may round up.
  const excess = v128.and(v128.xor(before, after), i8x16.splat(1));
  return i8x16.avgr_u(i8x16.sub(i8x16.avgr_u(before, after), excess), pick(edge, masks + 16));
}

/** The 16 samples that are predicted at `at`. */
// @inline
export function predictSubblock(at: i32, aboveRight: i32, mode: i32): v128 {
  const edge = edgeOf(at, aboveRight);
  if (mode >= VE_PRED) return smoothed(edge, DIRECTIONS + 48 * (mode - VE_PRED));
  return mode == TM_PRED ? trueMotion(edge) : meanOfEdge(edge);
}
