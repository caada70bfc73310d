// Predicts a transform block from the samples around it (AV1 7.11.2). A block that is four samples
// wide is written eight wide: see `decoded.ts`.
import { lanes, zipHigh, zipLow } from "../../../../_core/_wasm/vectors";
import { choose, multiplyRounded, prefixMask, sumOfLanes } from "./arithmetic";
import { predictFromLuma } from "./chroma_from_luma";
import { predictDirectional } from "./directional";
import { predictRecursive } from "./filter_intra";
import { plane } from "./parameters";
import {
  ABOVE_ROW,
  cornerSample,
  gatherAbove,
  gatherLeft,
  hasAbove,
  hasLeft,
  LEFT_COL,
  middleSample,
} from "./references";
import { block, tx } from "./state";
import {
  D67_PRED,
  DC_PRED,
  MODE_TO_ANGLE,
  PAETH_PRED,
  SM_WEIGHTS,
  SMOOTH_H_PRED,
  SMOOTH_PRED,
  SMOOTH_V_PRED,
  UV_CFL_PRED,
} from "./tables.generated";

const ANGLE_STEP: i32 = 3;

/** The sum of an edge's samples, in four parts. */
// @inline
function sumsOf(edge: usize, count: i32): v128 {
  let sums = v128.and(v128.load(edge), prefixMask(min(2 * count, 16)));
  for (let i = 8; i < count; i += 8) sums = i16x8.add(sums, v128.load(edge + 2 * i));
  return i32x4.extadd_pairwise_i16x8_s(sums);
}

// @inline
function averageOfEdges(width: i32, height: i32): i32 {
  let sums = i32x4.splat(0);
  let count = 0;
  if (hasAbove()) {
    sums = sumsOf(ABOVE_ROW, width);
    count = width;
  }
  if (hasLeft()) {
    sums = i32x4.add(sums, sumsOf(LEFT_COL, height));
    count += height;
  }
  return count == 0 ? middleSample() : <u32> (sumOfLanes(sums) + (count >> 1)) / <u32> count;
}

/** Fills eight columns with one row. */
// @inline
function repeatRow(to: usize, height: i32, samples: v128): void {
  const stride = plane.stride;
  for (let y = 0; y < height; y += 4, to += 4 * stride) {
    v128.store(to, samples);
    v128.store(to + stride, samples);
    v128.store(to + 2 * stride, samples);
    v128.store(to + 3 * stride, samples);
  }
}

function predictFlat(width: i32, height: i32, sample: i32): void {
  for (let x = 0; x < 2 * width; x += 16) repeatRow(tx.at + x, height, lanes(sample));
}

function predictVertical(width: i32, height: i32): void {
  gatherAbove(width);
  for (let x = 0; x < 2 * width; x += 16) repeatRow(tx.at + x, height, v128.load(x, ABOVE_ROW));
}

function predictHorizontal(width: i32, height: i32): void {
  gatherLeft(height);
  const stride = plane.stride;
  for (let x = 0; x < 2 * width; x += 16) {
    for (let y = 0, to = tx.at + x; y < 2 * height; y += 2, to += stride) {
      v128.store(to, v128.load16_splat(y, LEFT_COL));
    }
  }
}

function predictPaeth(width: i32, height: i32): void {
  const corner = lanes(cornerSample());
  const stride = plane.stride;
  for (let x = 0; x < 2 * width; x += 16) {
    const above = v128.load(x, ABOVE_ROW);
    const aboveStep = i16x8.sub(above, corner);
    const fromLeft = i16x8.abs(aboveStep);
    for (let y = 0, to = tx.at + x; y < 2 * height; y += 2, to += stride) {
      const left = v128.load16_splat(y, LEFT_COL);
      const leftStep = i16x8.sub(left, corner);
      const fromAbove = i16x8.abs(leftStep);
      const fromCorner = i16x8.abs(i16x8.add(aboveStep, leftStep));
      const other = choose(i16x8.gt_s(fromAbove, fromCorner), corner, above);
      v128.store(to, choose(i16x8.gt_s(fromLeft, i16x8.min_s(fromAbove, fromCorner)), other, left));
    }
  }
}

/** The weights for a side follow those for the shorter ones. */
// @inline
function weightsFor(side: i32): usize {
  return SM_WEIGHTS + side - 4;
}

/** For each row: its weight, and how far its left sample is from the top right one. */
const ROW_TERMS: usize = memory.data(4 * 64, 16);

function predictSmooth(width: i32, height: i32): void {
  const bottom = <i32> load<u16>(2 * height, LEFT_COL - 2);
  const right = <i32> load<u16>(2 * width, ABOVE_ROW - 2);
  for (let y = 0; y < height; y += 8) {
    const weights = v128.load8x8_u(weightsFor(height) + y);
    const steps = i16x8.sub(v128.load(2 * y, LEFT_COL), lanes(right));
    v128.store(4 * y, zipLow(weights, steps), ROW_TERMS);
    v128.store(4 * y, zipHigh(weights, steps), ROW_TERMS + 16);
  }
  const base = i32x4.splat(256 * (bottom + right + 1));
  const stride = plane.stride;
  for (let x = 0; x < width; x += 8) {
    const steps = i16x8.sub(v128.load(2 * x, ABOVE_ROW), lanes(bottom));
    const weights = v128.load8x8_u(weightsFor(width) + x);
    const lowTerms = zipLow(steps, weights);
    const highTerms = zipHigh(steps, weights);
    for (let y = 0, to = tx.at + 2 * x; y < 4 * height; y += 4, to += stride) {
      const terms = v128.load32_splat(y, ROW_TERMS);
      const low = i32x4.shr_s(i32x4.add(i32x4.dot_i16x8_s(lowTerms, terms), base), 9);
      const high = i32x4.shr_s(i32x4.add(i32x4.dot_i16x8_s(highTerms, terms), base), 9);
      v128.store(to, i16x8.narrow_i32x4_s(low, high));
    }
  }
}

function predictSmoothDown(width: i32, height: i32): void {
  const bottom = v128.load16_splat(2 * height, LEFT_COL - 2);
  const weights = weightsFor(height);
  const stride = plane.stride;
  for (let x = 0; x < 2 * width; x += 16) {
    const steps = i16x8.sub(v128.load(x, ABOVE_ROW), bottom);
    for (let y = 0, to = tx.at + x; y < height; y++, to += stride) {
      const weight = lanes(<i32> load<u8>(weights + y) << 7);
      v128.store(to, i16x8.add(bottom, multiplyRounded(steps, weight)));
    }
  }
}

function predictSmoothAcross(width: i32, height: i32): void {
  const right = v128.load16_splat(2 * width, ABOVE_ROW - 2);
  const stride = plane.stride;
  for (let x = 0; x < width; x += 8) {
    const weights = i16x8.shl(v128.load8x8_u(weightsFor(width) + x), 7);
    for (let y = 0, to = tx.at + 2 * x; y < 2 * height; y += 2, to += stride) {
      const step = i16x8.sub(v128.load16_splat(y, LEFT_COL), right);
      v128.store(to, i16x8.add(right, multiplyRounded(step, weights)));
    }
  }
}

export function predictIntra(): void {
  const isLuma = plane.index == 0;
  const mode = select(block.yMode, block.uvMode, isLuma);
  const width = 4 << tx.log2W4;
  const height = 4 << tx.log2H4;
  if (mode != DC_PRED && mode <= D67_PRED) {
    const delta = select(block.yAngleDelta, block.uvAngleDelta, isLuma);
    const angle = <i32> load<u8>(mode, MODE_TO_ANGLE) + ANGLE_STEP * delta;
    if (angle == 90) return predictVertical(width, height);
    if (angle == 180) return predictHorizontal(width, height);
    return predictDirectional(width, height, angle);
  }
  gatherAbove(width);
  gatherLeft(height);
  switch (mode) {
    case SMOOTH_PRED:
      return predictSmooth(width, height);
    case SMOOTH_V_PRED:
      return predictSmoothDown(width, height);
    case SMOOTH_H_PRED:
      return predictSmoothAcross(width, height);
    case PAETH_PRED:
      return predictPaeth(width, height);
  }
  if (isLuma && block.filterMode >= 0) return predictRecursive(width, height);
  const average = averageOfEdges(width, height);
  if (mode == UV_CFL_PRED) predictFromLuma(width, height, average);
  else predictFlat(width, height, average);
}
