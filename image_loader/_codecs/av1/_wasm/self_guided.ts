// The self-guided filter (AV1 7.17.2, 7.17.3), in pieces of 32 columns. It goes down four columns at a
// time. Each pass is worked out as a change to the samples, so A is kept as 256 less it.
import { zipHigh, zipLow } from "../../../../_core/_wasm/vectors";
import { clipSamples } from "./arithmetic";
import { reach } from "./counters";
import { outputColumn, rows, storeOutput } from "./output";
import { frame } from "./parameters";
import { SET_AT, WEIGHTS_AT } from "./restoration_units";
import { RESTORATION_TOOL, SELF_GUIDED_SCALES } from "./tables.generated";

const SGRPROJ_PRJ_BITS: i32 = 7;
const SGRPROJ_RST_BITS: i32 = 4;
const SGRPROJ_MTABLE_BITS: i32 = 20;
const SGRPROJ_RECIP_BITS: i32 = 12;
const SGRPROJ_SGR_BITS: i32 = 8;
const PIECE: i32 = 32;
/** A and B start one row above the piece and one column to its left. */
const BOX_STRIDE: i32 = 4 * (PIECE + 4);
const A: usize = memory.data(2 * 68 * BOX_STRIDE, 16);
const TO_B: i32 = 68 * BOX_STRIDE;
/** The weighted changes of both passes. All are zero between pieces. */
const CHANGES: usize = memory.data(65 * 4 * PIECE, 16);
/** Added to a small float, this leaves the nearest whole number in its low bits. */
const ROUNDER: f32 = <f32> (1 << 23);

// @inline
function rounded(values: v128, bits: i32): v128 {
  return i32x4.shr_s(i32x4.add(values, i32x4.splat(1 << bits >> 1)), bits);
}

/** Likewise, for products that need all 32 bits. */
// @inline
function roundedUnsigned(values: v128, bits: i32): v128 {
  return i32x4.shr_u(i32x4.add(values, i32x4.splat(1 << bits >> 1)), bits);
}

/** Stores A and B of four boxes, given the sums of their samples and of their squares. */
// @inline
function storeBoxes(to: usize, area: i32, scale: v128, sums: v128, squares: v128): void {
  const depth = frame.bitDepth - 8;
  const mean = rounded(sums, depth);
  const spread = i32x4.mul(rounded(squares, 2 * depth), i32x4.splat(area));
  const variance = i32x4.max_s(i32x4.sub(spread, i32x4.dot_i16x8_s(mean, mean)), i32x4.splat(0));
  const z = roundedUnsigned(i32x4.mul(variance, scale), SGRPROJ_MTABLE_BITS);
  // 256 - a2 is 256 / (z + 1), rounded; but 255 at most, and 0 from a z of 255.
  const quotient = f32x4.div(f32x4.splat(256), f32x4.convert_i32x4_s(i32x4.add(z, i32x4.splat(1))));
  const nearest = i32x4.sub(f32x4.add(quotient, f32x4.splat(ROUNDER)), f32x4.splat(ROUNDER));
  const most = i32x4.splat(255);
  const share = v128.and(i32x4.min_s(nearest, most), i32x4.lt_s(z, most));
  const oneOverArea = i32x4.splat(((1 << SGRPROJ_RECIP_BITS) + area / 2) / area);
  const b = i32x4.mul(i32x4.mul(share, sums), oneOverArea);
  v128.store(to, share);
  v128.store(to, roundedUnsigned(b, SGRPROJ_RECIP_BITS), TO_B);
}

/** Works out A and B. With a radius of 2, only every other row is needed. */
// @inline
function measureBoxes(radius: i32, left: i32, width: i32, scale: i32): void {
  const side = 2 * radius + 1;
  const count = rows.count + 1 & ~1;
  const zero = i32x4.splat(0);
  for (let x = 0; x < width + 2; x += 4) {
    let from = rows.from - (1 + radius) * rows.fromStride + 2 * (left + x - 1 - radius);
    // The sums of the last one to four rows, and those of their squares.
    let sums1 = zero;
    let sums2 = zero;
    let sums3 = zero;
    let sums4 = zero;
    let squares1 = zero;
    let squares2 = zero;
    let squares3 = zero;
    let squares4 = zero;
    for (let y = -2 * radius; y < count + 3 - radius; y++, from += rows.fromStride) {
      const samples = v128.load(from);
      // Each lane of these has two neighbouring samples.
      const first = zipLow(samples, v128.load(from, 2));
      const second = zipLow(v128.load(from, 4), radius == 2 ? v128.load(from, 6) : zero);
      let pairs = i16x8.add(first, second);
      let squares = i32x4.add(i32x4.dot_i16x8_s(first, first), i32x4.dot_i16x8_s(second, second));
      if (radius == 2) {
        const last = zipHigh(samples, zero);
        pairs = i16x8.add(pairs, last);
        squares = i32x4.add(squares, i32x4.dot_i16x8_s(last, last));
      }
      const sums = i32x4.extadd_pairwise_i16x8_s(pairs);
      if (y >= 0 && (y & radius - 1) == 0) {
        const boxSums = i32x4.add(sums, radius == 2 ? sums4 : sums2);
        const boxSquares = i32x4.add(squares, radius == 2 ? squares4 : squares2);
        storeBoxes(
          A + y * BOX_STRIDE + 4 * x,
          side * side,
          i32x4.splat(scale),
          boxSums,
          boxSquares,
        );
      }
      sums4 = i32x4.add(sums, sums3);
      sums3 = i32x4.add(sums, sums2);
      sums2 = i32x4.add(sums, sums1);
      sums1 = sums;
      squares4 = i32x4.add(squares, squares3);
      squares3 = i32x4.add(squares, squares2);
      squares2 = i32x4.add(squares, squares1);
      squares1 = squares;
    }
  }
}

/** The sums of three neighbouring boxes. */
// @inline
function threeAt(at: usize): v128 {
  return i32x4.add(i32x4.add(v128.load(at), v128.load(at, 8)), v128.load(at, 4));
}

/** Three neighbouring boxes, weighted `outer`, `outer` + 1 and `outer`, where that is 3 or 5. */
// @inline
function weighted(at: usize, three: v128, outer: i32): v128 {
  const fourTimes = i32x4.add(i32x4.shl(three, 2), v128.load(at, 4));
  return outer == 5 ? i32x4.add(fourTimes, three) : i32x4.sub(fourTimes, three);
}

/** Adds the change of four samples, given weights of A and B that add up to 1 << `bits`. */
// @inline
function addChange(left: i32, x: i32, y: i32, a: v128, b: v128, bits: i32, weight: v128): void {
  const samples = v128.load16x4_u(rows.from + y * rows.fromStride + 2 * (left + x));
  const change = i32x4.sub(b, i32x4.dot_i16x8_s(a, samples));
  const scaled = i32x4.mul(rounded(change, SGRPROJ_SGR_BITS + bits - SGRPROJ_RST_BITS), weight);
  const at = 4 * (PIECE * y + x);
  v128.store(at, i32x4.add(v128.load(at, CHANGES), scaled), CHANGES);
}

function addWideBoxes(left: i32, width: i32, scale: i32, weight: i32): void {
  reach(RESTORATION_TOOL, 1);
  measureBoxes(2, left, width, scale);
  const weights = i32x4.splat(weight);
  for (let x = 0; x < width; x += 4) {
    let at = A + 4 * x;
    let upperA = weighted(at, threeAt(at), 5);
    let upperB = weighted(at + TO_B, threeAt(at + TO_B), 5);
    for (let y = 0; y < rows.count; y += 2) {
      at += 2 * BOX_STRIDE;
      const a = weighted(at, threeAt(at), 5);
      const b = weighted(at + TO_B, threeAt(at + TO_B), 5);
      addChange(left, x, y, i32x4.add(upperA, a), i32x4.add(upperB, b), 5, weights);
      if (y + 1 < rows.count) addChange(left, x, y + 1, a, b, 4, weights);
      upperA = a;
      upperB = b;
    }
  }
}

function addNarrowBoxes(left: i32, width: i32, scale: i32, weight: i32): void {
  reach(RESTORATION_TOOL, 2);
  measureBoxes(1, left, width, scale);
  const weights = i32x4.splat(weight);
  for (let x = 0; x < width; x += 4) {
    // What the row before gives as the upper of three, and the two before as the upper and the middle.
    let upperA = weights;
    let upperB = weights;
    let bothA = weights;
    let bothB = weights;
    for (let y = -2, at = A + 4 * x; y < rows.count; y++, at += BOX_STRIDE) {
      const threeA = threeAt(at);
      const threeB = threeAt(at + TO_B);
      const a = weighted(at, threeA, 3);
      const b = weighted(at + TO_B, threeB, 3);
      if (y >= 0) addChange(left, x, y, i32x4.add(bothA, a), i32x4.add(bothB, b), 5, weights);
      bothA = i32x4.add(upperA, i32x4.shl(threeA, 2));
      bothB = i32x4.add(upperB, i32x4.shl(threeB, 2));
      upperA = a;
      upperB = b;
    }
  }
}

function applyChanges(left: i32, width: i32): void {
  const bits = SGRPROJ_RST_BITS + SGRPROJ_PRJ_BITS;
  for (let x = 0; x < width; x += 8) {
    let from = rows.from + 2 * (left + x);
    let to = outputColumn(left + x);
    for (let y = 0; y < rows.count; y++, from += rows.fromStride, to += rows.toStride) {
      const at = CHANGES + 4 * (PIECE * y + x);
      const changes = i16x8.narrow_i32x4_s(
        rounded(v128.load(at), bits),
        rounded(v128.load(at, 16), bits),
      );
      storeOutput(to, clipSamples(i16x8.add_sat_s(v128.load(from), changes)));
      v128.store(at, i32x4.splat(0));
      v128.store(at, i32x4.splat(0), 16);
    }
  }
}

export function filterSelfGuided(unit: usize, left: i32, right: i32): void {
  const scales = SELF_GUIDED_SCALES + 4 * load<u8>(unit, SET_AT);
  const wideWeight = <i32> load<i8>(unit, WEIGHTS_AT);
  const narrowWeight = (1 << SGRPROJ_PRJ_BITS) - wideWeight - load<i8>(unit, WEIGHTS_AT + 1);
  for (let x = left; x < right; x += PIECE) {
    const width = min(right - x, PIECE);
    if (load<u16>(scales) != 0) addWideBoxes(x, width, load<u16>(scales), wideWeight);
    if (load<u16>(scales, 2) != 0) addNarrowBoxes(x, width, load<u16>(scales, 2), narrowWeight);
    applyChanges(x, width);
  }
}
