// The deblocking filter (AV1 7.14.4, 7.14.6), on eight samples of an edge at a time. Its two halves may
// differ in level and in length. A vertical edge is transposed, filtered, and transposed back.
import {
  clampLanes,
  lanes,
  transposeInto,
  zipHighWords,
  zipLow,
  zipLowWords,
} from "../../../../_core/_wasm/vectors";
import { choose, clip, clipSamples } from "./arithmetic";
import { reach } from "./counters";
import { EDGE_COLUMN_BYTES, LENGTH_BITS, LENGTH_MASK } from "./deblock_edges";
import { filtersOf, frame, planeAt } from "./parameters";
import { DEBLOCK_TOOL } from "./tables.generated";

/** For each byte of an edge: limit, blimit, thresh and the length. Nothing is within a level of 0. */
const LIMITS: usize = memory.data(256 * 8, 16);
/** Sixteen transposed columns. */
const COLUMNS: usize = memory.data(16 * 16, 16);
/** How far from an edge samples were changed. */
const UNCHANGED: i32 = 0;
const NEAR: i32 = 1;
const FAR: i32 = 2;

export function prepareLimits(): void {
  const sharpness = frame.sharpness;
  const shift = <i32> (sharpness > 0) + <i32> (sharpness > 4);
  const scale = frame.bitDepth - 8;
  for (let edge = 0; edge < 256; edge++) {
    const level = edge >> LENGTH_BITS;
    const limit = clip(1, sharpness > 0 ? 9 - sharpness : 63, level >> shift);
    store<i16>(8 * edge, level == 0 ? -1 : limit << scale, LIMITS);
    store<i16>(8 * edge, 2 * (level + 2) + limit << scale, LIMITS + 2);
    store<i16>(8 * edge, level >> 4 << scale, LIMITS + 4);
    store<i16>(8 * edge, edge & LENGTH_MASK, LIMITS + 6);
  }
}

// @inline
function distance(a: v128, b: v128): v128 {
  return i16x8.abs(i16x8.sub(a, b));
}

/** The larger of the distances from `p` to `nearP` and from `q` to `nearQ`. */
// @inline
function farther(p: v128, nearP: v128, q: v128, nearQ: v128): v128 {
  return i16x8.max_s(distance(p, nearP), distance(q, nearQ));
}

/** Moves a window's sum on: two samples leave it, and two enter. */
// @inline
function slid(sum: v128, out1: v128, out2: v128, in1: v128, in2: v128): v128 {
  return i16x8.add(sum, i16x8.sub(i16x8.add(in1, in2), i16x8.add(out1, out2)));
}

/** Stores an average, in the lanes of `mask`. */
// @inline
function put(at: usize, mask: v128, sum: v128, bits: i32): void {
  v128.store(at, choose(mask, i16x8.shr_u(sum, bits), v128.load(at)));
}

// deno-fmt-ignore
// @inline
function filterNarrow(
  at: usize, step: i32, mask: v128, isHigh: v128, p1: v128, p0: v128, q0: v128, q1: v128,
): void {
  reach(DEBLOCK_TOOL, 0);
  const most = lanes(frame.maxSample >> 1);
  const least = v128.not(most);
  const outer = v128.and(clampLanes(i16x8.sub(p1, q1), least, most), isHigh);
  const inner = i16x8.sub(q0, p0);
  const sum = i16x8.add(i16x8.add(outer, inner), i16x8.add(inner, inner));
  const filter = v128.and(clampLanes(sum, least, most), mask);
  const forQ = i16x8.shr_s(i16x8.min_s(i16x8.add(filter, lanes(4)), most), 3);
  const forP = i16x8.shr_s(i16x8.min_s(i16x8.add(filter, lanes(3)), most), 3);
  const forOuter = v128.andnot(i16x8.shr_s(i16x8.add(forQ, lanes(1)), 1), isHigh);
  v128.store(at - 2 * step, clipSamples(i16x8.add(p1, forOuter)));
  v128.store(at - step, clipSamples(i16x8.add(p0, forP)));
  v128.store(at, clipSamples(i16x8.sub(q0, forQ)));
  v128.store(at + step, clipSamples(i16x8.sub(q1, forOuter)));
}

// deno-fmt-ignore
// @inline
function filter6(
  at: usize, step: i32, mask: v128, p2: v128, p1: v128, p0: v128, q0: v128, q1: v128, q2: v128,
): void {
  reach(DEBLOCK_TOOL, 1);
  const doubled = i16x8.shl(i16x8.add(i16x8.add(p2, p1), p0), 1);
  let sum = i16x8.add(i16x8.add(doubled, lanes(4)), i16x8.add(p2, q0));
  put(at - 2 * step, mask, sum, 3);
  sum = slid(sum, p2, p2, q0, q1);
  put(at - step, mask, sum, 3);
  sum = slid(sum, p2, p1, q1, q2);
  put(at, mask, sum, 3);
  put(at + step, mask, slid(sum, p1, p0, q2, q2), 3);
}

// deno-fmt-ignore
// @inline
function filter8(
  at: usize, step: i32, mask: v128,
  p3: v128, p2: v128, p1: v128, p0: v128, q0: v128, q1: v128, q2: v128, q3: v128,
): void {
  reach(DEBLOCK_TOOL, 2);
  const single = i16x8.add(i16x8.add(p3, p1), i16x8.add(p0, q0));
  let sum = i16x8.add(i16x8.add(i16x8.shl(i16x8.add(p3, p2), 1), lanes(4)), single);
  put(at - 3 * step, mask, sum, 3);
  sum = slid(sum, p3, p2, p1, q1);
  put(at - 2 * step, mask, sum, 3);
  sum = slid(sum, p3, p1, p0, q2);
  put(at - step, mask, sum, 3);
  sum = slid(sum, p3, p0, q0, q3);
  put(at, mask, sum, 3);
  sum = slid(sum, p2, q0, q1, q3);
  put(at + step, mask, sum, 3);
  put(at + 2 * step, mask, slid(sum, p1, q1, q2, q3), 3);
}

/** Filters those of the lanes in `mask` that are flat as far as seven samples, and returns them. */
// deno-fmt-ignore
// @inline
function filter14(
  at: usize, step: i32, mask: v128, flatness: v128,
  p3: v128, p2: v128, p1: v128, p0: v128, q0: v128, q1: v128, q2: v128, q3: v128,
): v128 {
  const p6 = v128.load(at - 7 * step);
  const p5 = v128.load(at - 6 * step);
  const p4 = v128.load(at - 5 * step);
  const q4 = v128.load(at + 4 * step);
  const q5 = v128.load(at + 5 * step);
  const q6 = v128.load(at + 6 * step);
  const spread = i16x8.max_s(farther(p4, p0, q4, q0), farther(p5, p0, q5, q0));
  mask = v128.andnot(mask, i16x8.gt_s(i16x8.max_s(spread, farther(p6, p0, q6, q0)), flatness));
  if (!v128.any_true(mask)) return mask;
  reach(DEBLOCK_TOOL, 3);
  const outer = i16x8.add(i16x8.sub(i16x8.shl(p6, 3), p6), i16x8.shl(i16x8.add(p5, p4), 1));
  const inner = i16x8.add(i16x8.add(i16x8.add(p3, p2), i16x8.add(p1, p0)), q0);
  let sum = i16x8.add(i16x8.add(outer, inner), lanes(8));
  put(at - 6 * step, mask, sum, 4);
  sum = slid(sum, p6, p6, p3, q1);
  put(at - 5 * step, mask, sum, 4);
  sum = slid(sum, p6, p5, p2, q2);
  put(at - 4 * step, mask, sum, 4);
  sum = slid(sum, p6, p4, p1, q3);
  put(at - 3 * step, mask, sum, 4);
  sum = slid(sum, p6, p3, p0, q4);
  put(at - 2 * step, mask, sum, 4);
  sum = slid(sum, p6, p2, q0, q5);
  put(at - step, mask, sum, 4);
  sum = slid(sum, p6, p1, q1, q6);
  put(at, mask, sum, 4);
  sum = slid(sum, p5, p0, q2, q6);
  put(at + step, mask, sum, 4);
  sum = slid(sum, p4, q0, q3, q6);
  put(at + 2 * step, mask, sum, 4);
  sum = slid(sum, p3, q1, q4, q6);
  put(at + 3 * step, mask, sum, 4);
  sum = slid(sum, p2, q2, q5, q6);
  put(at + 4 * step, mask, sum, 4);
  put(at + 5 * step, mask, slid(sum, p1, q3, q6, q6), 4);
  return mask;
}

/** Whether either of two bytes has the longest length. */
// @inline
function hasLongest(pair: i32): bool {
  return (pair & pair >> 1 & 0x0101) != 0;
}

/** Filters across the row at `at`. `pair` has the bytes of its two halves. Returns how far it reached. */
// @inline
function filterEdge(at: usize, step: i32, pair: i32, isLuma: bool): i32 {
  const first = v128.load64_zero(8 * (pair & 0xff), LIMITS);
  const second = v128.load64_zero(8 * (pair >> 8), LIMITS);
  const firsts = zipLow(first, first);
  const seconds = zipLow(second, second);
  const limits = zipLowWords(firsts, seconds);
  const others = zipHighWords(firsts, seconds);
  const limit = v128.shuffle<i32>(limits, limits, 0, 0, 1, 1);
  const blimit = v128.shuffle<i32>(limits, limits, 2, 2, 3, 3);
  const length = v128.shuffle<i32>(others, others, 2, 2, 3, 3);

  const p2 = v128.load(at - 3 * step);
  const p1 = v128.load(at - 2 * step);
  const p0 = v128.load(at - step);
  const q0 = v128.load(at);
  const q1 = v128.load(at + step);
  const q2 = v128.load(at + 2 * step);
  const p3 = isLuma ? v128.load(at - 4 * step) : p2;
  const q3 = isLuma ? v128.load(at + 3 * step) : q2;
  const inner = farther(p1, p0, q1, q0);
  let steps = farther(p2, p1, q2, q1);
  let spread = i16x8.max_s(inner, farther(p2, p0, q2, q0));
  if (isLuma) {
    steps = i16x8.max_s(steps, farther(p3, p2, q3, q2));
    spread = i16x8.max_s(spread, farther(p3, p0, q3, q0));
  }
  const isWide = i16x8.gt_s(length, lanes(1));
  const jump = i16x8.add(i16x8.shl(distance(p0, q0), 1), i16x8.shr_u(distance(p1, q1), 1));
  const isSteep = i16x8.gt_s(i16x8.max_s(inner, v128.and(steps, isWide)), limit);
  const mask = v128.not(v128.or(isSteep, i16x8.gt_s(jump, blimit)));
  if (!v128.any_true(mask)) return UNCHANGED;

  const flatness = lanes(1 << frame.bitDepth - 8);
  let flat = v128.andnot(v128.and(mask, isWide), i16x8.gt_s(spread, flatness));
  const narrow = v128.andnot(mask, flat);
  if (v128.any_true(narrow)) {
    const isHigh = i16x8.gt_s(inner, v128.shuffle<i32>(others, others, 0, 0, 1, 1));
    filterNarrow(at, step, narrow, isHigh, p1, p0, q0, q1);
  }
  if (!v128.any_true(flat)) return NEAR;
  if (!isLuma) {
    filter6(at, step, flat, p2, p1, p0, q0, q1, q2);
    return NEAR;
  }
  let reached = NEAR;
  if (hasLongest(pair)) {
    const longest = v128.and(flat, i16x8.gt_s(length, lanes(2)));
    const done = filter14(at, step, longest, flatness, p3, p2, p1, p0, q0, q1, q2, q3);
    reached += <i32> v128.any_true(done);
    flat = v128.andnot(flat, done);
  }
  if (v128.any_true(flat)) filter8(at, step, flat, p3, p2, p1, p0, q0, q1, q2, q3);
  return reached;
}

function filterLuma(at: usize, step: i32, pair: i32): i32 {
  return filterEdge(at, step, pair, true);
}

function filterChroma(at: usize, step: i32, pair: i32): i32 {
  return filterEdge(at, step, pair, false);
}

function takeColumns(from: usize, stride: i32, to: usize): void {
  transposeInto<u16>(from, stride, to, 16);
}

function putColumns(from: usize, to: usize, stride: i32): void {
  transposeInto<u16>(from, 16, to, stride);
}

// @inline
function filterVertical(at: usize, stride: i32, pair: i32, isLuma: bool): void {
  const middle = COLUMNS + 8 * 16;
  if (hasLongest(pair)) {
    takeColumns(at - 16, stride, COLUMNS);
    takeColumns(at, stride, middle);
  } else {
    takeColumns(at - 8, stride, middle - 4 * 16);
  }
  const reached = isLuma ? filterLuma(middle, 16, pair) : filterChroma(middle, 16, pair);
  if (reached == NEAR) putColumns(middle - 4 * 16, at - 8, stride);
  if (reached != FAR) return;
  putColumns(COLUMNS, at - 16, stride);
  putColumns(middle, at, stride);
}

/** A bit for each of eight pairs of bytes that has a level. */
// @inline
function pairsWithLevels(edges: v128): i32 {
  return i16x8.bitmask(i16x8.ne(v128.and(edges, lanes(0xfcfc)), lanes(0)));
}

/** Filters a plane's edges in the row of superblocks that starts at a luma row, and forgets them. */
export function deblockRow(index: i32, lumaTop: i32): void {
  const own = planeAt(index);
  const filters = filtersOf(index);
  const stride = own.stride;
  const width4 = own.width4;
  const height4 = 1 << frame.log2Superblock4 - own.subY;
  const top = own.origin + (lumaTop >> own.subY) * stride;
  const isLuma = index == 0;
  for (let y4 = 0; y4 < height4; y4 += 16) {
    let edges = filters.verticalEdges + y4;
    for (let x4 = 0; x4 < width4; x4++, edges += EDGE_COLUMN_BYTES) {
      for (let pairs = pairsWithLevels(v128.load(edges)); pairs != 0; pairs &= pairs - 1) {
        const unit = 2 * ctz(pairs);
        const at = top + 4 * (y4 + unit) * stride + 8 * x4;
        filterVertical(at, stride, load<u16>(edges + unit), isLuma);
      }
      v128.store(edges, lanes(0));
    }
  }
  for (let y4 = 0; y4 < height4; y4++) {
    let edges = filters.horizontalEdges + y4 * filters.edgesStride;
    for (let x4 = 0; x4 < width4; x4 += 16, edges += 16) {
      for (let pairs = pairsWithLevels(v128.load(edges)); pairs != 0; pairs &= pairs - 1) {
        const unit = 2 * ctz(pairs);
        const at = top + 4 * y4 * stride + 8 * (x4 + unit);
        if (isLuma) filterLuma(at, stride, load<u16>(edges + unit));
        else filterChroma(at, stride, load<u16>(edges + unit));
      }
      v128.store(edges, lanes(0));
    }
  }
}
