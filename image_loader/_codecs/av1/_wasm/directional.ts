// Predicts a block along an angle (AV1 7.11.2.4). What comes from the left edge is worked out as if
// that lay above, and then transposed.
import { lanes, transposeInto } from "../../../../_core/_wasm/vectors";
import { choose, multiplyRounded, prefixMask } from "./arithmetic";
import { reach } from "./counters";
import { edgeStrength, prepareEdge, UPSAMPLE } from "./edge_filter";
import { isSmooth, modeOf } from "./neighbours";
import { frame, plane } from "./parameters";
import {
  ABOVE_ROW,
  cornerSample,
  gatherAbove,
  gatherLeft,
  hasAbove,
  hasLeft,
  LEFT_COL,
} from "./references";
import { block, tx } from "./state";
import { DR_INTRA_DERIVATIVE, EDGE_FILTER_TOOL } from "./tables.generated";

/** Eight columns, before they are transposed. */
const COLUMNS: usize = memory.data(8 * 16, 16);
/** Places along an edge count 64ths of a sample. */
const FRACTION_BITS: i32 = 6;

// @inline
function derivative(angle: i32): i32 {
  return load<u16>(2 * angle, DR_INTRA_DERIVATIVE);
}

/** Eight samples from a place on an edge. Of a doubled edge, every other one is taken. */
// @inline
function sampleEdge(edge: usize, place: i32, isDoubled: bool): v128 {
  const at = edge + 2 * (place >> FRACTION_BITS);
  let before = v128.load(at);
  let after: v128;
  if (isDoubled) {
    const next = v128.load(at, 16);
    after = i16x8.narrow_i32x4_s(i32x4.shr_u(before, 16), i32x4.shr_u(next, 16));
    const low = i32x4.splat(0xffff);
    before = i16x8.narrow_i32x4_s(v128.and(before, low), v128.and(next, low));
  } else {
    after = v128.load(at, 2);
  }
  const weight = lanes((place & 0x3e) << 15 - FRACTION_BITS);
  return i16x8.add(before, multiplyRounded(i16x8.sub(after, before), weight));
}

function strengthFor(turn: i32, sides: i32, isPresent: bool): i32 {
  if (!frame.enableIntraEdgeFilter) return 0;
  const isBesideSmooth = plane.index == 0
    ? isSmooth(modeOf(block.above)) || isSmooth(modeOf(block.left))
    : block.isUvBesideSmooth;
  const strength = edgeStrength(turn, sides, isBesideSmooth);
  reach(EDGE_FILTER_TOOL, strength);
  return isPresent || strength == UPSAMPLE ? strength : 0;
}

/** Predicts 8x8 samples from the left edge. Each column starts `step` further along it. */
function projectLeft(to: usize, edge: usize, place: i32, step: i32, isDoubled: bool): void {
  for (let column = 0; column < 8 * 16; column += 16, place += step) {
    v128.store(column, sampleEdge(edge, place, isDoubled), COLUMNS);
  }
  transposeInto<u16>(COLUMNS, 16, to, plane.stride);
}

/** Angles below 90 degrees. */
function predictFromAbove(width: i32, height: i32, angle: i32): void {
  const count = width + height;
  gatherAbove(count);
  const strength = strengthFor(90 - angle, count, hasAbove());
  const edge = prepareEdge(ABOVE_ROW, count, count, strength, cornerSample());
  const doubling = <i32> (strength == UPSAMPLE);
  const step = derivative(angle) << doubling;
  const end = count - 1 << FRACTION_BITS + doubling;
  const stride = plane.stride;
  for (let x = 0; x < width; x += 8) {
    let place = x << FRACTION_BITS;
    for (let y = 0, to = tx.at + 2 * x; y < height; y++, to += stride) {
      place = min(place + step, end);
      v128.store(to, sampleEdge(edge, place, doubling == 1));
    }
  }
}

/** Angles above 180 degrees. */
function predictFromLeft(width: i32, height: i32, angle: i32): void {
  const count = width + height;
  gatherLeft(count);
  const strength = strengthFor(angle - 180, count, hasLeft());
  const edge = prepareEdge(LEFT_COL, count, count, strength, cornerSample());
  const isDoubled = strength == UPSAMPLE;
  const step = derivative(270 - angle) << <i32> isDoubled;
  for (let y = 0; y < height; y += 8) {
    for (let x = 0; x < width; x += 8) {
      const place = (y << FRACTION_BITS) + (x + 1) * step;
      projectLeft(tx.at + y * plane.stride + 2 * x, edge, place, step, isDoubled);
    }
  }
}

/** Angles between, which take the left edge where they would pass the corner. */
function predictFromBoth(width: i32, height: i32, angle: i32): void {
  gatherAbove(width);
  gatherLeft(height);
  const sides = width + height;
  let corner = cornerSample();
  if (frame.enableIntraEdgeFilter && sides >= 24) {
    corner = 5 * (<i32> load<u16>(LEFT_COL) + load<u16>(ABOVE_ROW)) + 6 * corner + 8 >> 4;
  }
  const aboveStrength = strengthFor(angle - 90, sides, hasAbove());
  const leftStrength = strengthFor(180 - angle, sides, hasLeft());
  const above = prepareEdge(ABOVE_ROW, width, 4 * (plane.width4 - tx.x4), aboveStrength, corner);
  const left = prepareEdge(LEFT_COL, height, 4 * (plane.height4 - tx.y4), leftStrength, corner);
  const aboveDoubling = <i32> (aboveStrength == UPSAMPLE);
  const isLeftDoubled = leftStrength == UPSAMPLE;
  const dx = derivative(180 - angle);
  const leftStep = -derivative(angle - 90) << <i32> isLeftDoubled;
  const stride = plane.stride;
  for (let top = 0; top < height; top += 8) {
    const bottom = min(top + 8, height);
    for (let x = 0; x < width; x += 8) {
      let to = tx.at + top * stride + 2 * x;
      if (bottom * dx - 1 >> FRACTION_BITS > x) {
        projectLeft(to, left, (top << FRACTION_BITS) + (x + 1) * leftStep, leftStep, isLeftDoubled);
      }
      for (let y = top + 1; y <= bottom; y++, to += stride) {
        const fromLeft = (y * dx - 1 >> FRACTION_BITS) - x;
        if (fromLeft >= 8) break;
        const place = (x << FRACTION_BITS) - y * dx << aboveDoubling;
        const samples = sampleEdge(above, place, aboveDoubling == 1);
        v128.store(to, choose(prefixMask(2 * max(fromLeft, 0)), v128.load(to), samples));
      }
    }
  }
}

/** For any angle but 90 and 180 degrees. */
// @inline
export function predictDirectional(width: i32, height: i32, angle: i32): void {
  if (angle < 90) predictFromAbove(width, height, angle);
  else if (angle > 180) predictFromLeft(width, height, angle);
  else predictFromBoth(width, height, angle);
}
