// The deblocking filter (H.265 8.7.2). In an intra picture, every edge of a transform block on the
// 8x8 grid has boundary strength 2. A vector holds one sample of each of eight lines across an edge:
// p3 to p0 lead up to the edge, and q0 to q3 away from it.
import {
  clampLanes,
  lanes,
  pick,
  transposeInto,
  zipHigh,
  zipLow,
} from "../../../../_core/_wasm/vectors";
import { clamp, cuEntryAt, filtersOf, neighbourBit, sampleAt, tuEntryAt, UNFILTERED } from "./maps";
import { buffers, pps, sps } from "./parameters";
import { chromaQpOf } from "./quantiser";
import { BETA, FIRST_LINES, LAST_LINES, TC } from "./tables.generated";

/** The samples around a vertical edge, transposed. */
const TURNED: usize = memory.data(128, 16);

/** The current CTB's slice_beta_offset_div2 and slice_tc_offset_div2, doubled. */
let betaOffset: i32 = 0;
let tcOffset: i32 = 0;

// @inline
function tcOf(qp: i32): i32 {
  return <i32> load<u8>(clamp(qp + 2 + tcOffset, 0, 53), TC) << sps.bitDepth - 8;
}

// @inline
function distance(a: v128, b: v128): v128 {
  return i16x8.abs(i16x8.sub(a, b));
}

// @inline
function bendOf(a: v128, b: v128, c: v128): v128 {
  return distance(i16x8.add(a, c), i16x8.add(b, b));
}

/** Each four lines are judged by their first and their last. */
// @inline
function sumOfEnds(values: v128): v128 {
  return i16x8.add(pick(values, FIRST_LINES), pick(values, LAST_LINES));
}

// @inline
function within(change: v128, limit: v128): v128 {
  return clampLanes(change, i16x8.neg(limit), limit);
}

/** Moves `sample` toward `(sum + half) >> shift`, by at most `limit`. */
// @inline
function toward(sample: v128, sum: v128, shift: i32, limit: v128): v128 {
  const aim = i16x8.avgr_u(i16x8.shr_u(sum, shift - 1), lanes(0));
  return i16x8.add(sample, within(i16x8.sub(aim, sample), limit));
}

/** The strong filter on one side, whose samples s0 to s3 are at `at` and on by `step`. */
// @inline
function filterStrongly(at: i32, step: i32, other0: v128, other1: v128, limit: v128): void {
  const s0 = v128.load(at);
  const s1 = v128.load(at + step);
  const s2 = v128.load(at + 2 * step);
  const s3 = v128.load(at + 3 * step);
  const inner = i16x8.add(i16x8.add(s1, s0), other0);
  const four = i16x8.add(inner, s2);
  v128.store(at, toward(s0, i16x8.add(i16x8.add(four, inner), other1), 3, limit));
  v128.store(at + step, toward(s1, four, 2, limit));
  v128.store(at + 2 * step, toward(s2, i16x8.add(four, i16x8.shl(i16x8.add(s3, s2), 1)), 3, limit));
}

/** The normal filter on one side. Lanes that it is not for have no change and no limit. */
// @inline
function filterNormally(at: i32, step: i32, change: v128, secondLimit: v128): void {
  const highest = lanes((1 << sps.bitDepth) - 1);
  const s0 = v128.load(at);
  const s1 = v128.load(at + step);
  const slope = i16x8.sub(i16x8.avgr_u(v128.load(at + 2 * step), s0), s1);
  const second = within(i16x8.shr_s(i16x8.add(slope, change), 1), secondLimit);
  v128.store(at, clampLanes(i16x8.add(s0, change), lanes(0), highest));
  v128.store(at + step, clampLanes(i16x8.add(s1, second), lanes(0), highest));
}

/** Filters eight lines, whose q0 is at `at`. `p` and `q` are the map's entries. False if it left them. */
// @inline
function filterLuma(at: i32, step: i32, beta: i32, tc: i32, p: i32, q: i32): bool {
  const p0 = v128.load(at - step);
  const p1 = v128.load(at - 2 * step);
  const q0 = v128.load(at);
  const q1 = v128.load(at + step);
  const pBend = bendOf(v128.load(at - 3 * step), p1, p0);
  const qBend = bendOf(v128.load(at + 2 * step), q1, q0);
  const pSum = sumOfEnds(pBend);
  const qSum = sumOfEnds(qBend);
  const isFiltered = i16x8.lt_s(i16x8.add(pSum, qSum), lanes(beta));
  if (!v128.any_true(isFiltered)) return false;

  const isStraight = i16x8.lt_s(i16x8.shl(i16x8.add(pBend, qBend), 1), lanes(beta >> 2));
  const rise = i16x8.add(
    distance(v128.load(at - 4 * step), p0),
    distance(v128.load(at + 3 * step), q0),
  );
  const isSmallStep = i16x8.lt_s(distance(p0, q0), lanes(5 * tc + 1 >> 1));
  const isFlat = v128.and(v128.and(isStraight, isSmallStep), i16x8.lt_s(rise, lanes(beta >> 3)));
  const isStrong = v128.and(
    isFiltered,
    v128.and(pick(isFlat, FIRST_LINES), pick(isFlat, LAST_LINES)),
  );
  if (v128.any_true(isStrong)) {
    const limit = v128.and(isStrong, lanes(2 * tc));
    if (!(p & UNFILTERED)) filterStrongly(at - step, -step, q0, q1, limit);
    if (!(q & UNFILTERED)) filterStrongly(at, step, p0, p1, limit);
  }

  // (9 (q0 - p0) - 3 (q1 - p1) + 8) >> 4, which would not fit 16 bits as it stands.
  const jump = i16x8.sub(q0, p0);
  const third = i16x8.sub(i16x8.add(i16x8.add(jump, jump), jump), i16x8.sub(q1, p1));
  const delta = i16x8.relaxed_q15mulr_s(third, lanes(3 << 11));
  const isNormal = v128.and(
    v128.andnot(isFiltered, isStrong),
    i16x8.lt_s(i16x8.abs(delta), lanes(10 * tc)),
  );
  if (!v128.any_true(isNormal)) return true;
  const change = within(delta, v128.and(isNormal, lanes(tc)));
  const secondLimit = v128.and(isNormal, lanes(tc >> 1));
  const sideBeta = lanes(beta + (beta >> 1) >> 3);
  if (!(p & UNFILTERED)) {
    filterNormally(at - step, -step, change, v128.and(secondLimit, i16x8.lt_s(pSum, sideBeta)));
  }
  if (!(q & UNFILTERED)) {
    filterNormally(at, step, i16x8.neg(change), v128.and(secondLimit, i16x8.lt_s(qSum, sideBeta)));
  }
  return true;
}

/** Filters p0 and q0 of TURNED, which holds p1, p0, q0 and q1: four lines of Cb, and four of Cr. */
// @inline
function filterChroma(limit: v128, p: i32, q: i32): void {
  const highest = lanes((1 << sps.bitDepth) - 1);
  const p0 = v128.load(TURNED + 16);
  const q0 = v128.load(TURNED + 32);
  const sum = i16x8.add(
    i16x8.shl(i16x8.sub(q0, p0), 2),
    i16x8.sub(v128.load(TURNED), v128.load(TURNED + 48)),
  );
  const change = within(i16x8.shr_s(i16x8.add(sum, lanes(4)), 3), limit);
  if (!(p & UNFILTERED)) {
    v128.store(TURNED + 16, clampLanes(i16x8.add(p0, change), lanes(0), highest));
  }
  if (!(q & UNFILTERED)) {
    v128.store(TURNED + 32, clampLanes(i16x8.sub(q0, change), lanes(0), highest));
  }
}

/** Four lines of four samples, as two vectors of two columns each. */
// @inline
function columnsOf(at: i32, stride: i32, isSecondPair: bool): v128 {
  const even = zipLow(v128.load64_zero(at), v128.load64_zero(at + 2 * stride));
  const odd = zipLow(v128.load64_zero(at + stride), v128.load64_zero(at + 3 * stride));
  return isSecondPair ? zipHigh(even, odd) : zipLow(even, odd);
}

// @inline
function storeTwoColumns(to: usize, cb: v128, cr: v128): void {
  v128.store(to, v128.shuffle<i64>(cb, cr, 0, 2));
  v128.store(to + 16, v128.shuffle<i64>(cb, cr, 1, 3));
}

// @inline
function storePairs(at: i32, stride: i32, pairs: v128): void {
  v128.store32_lane(at, pairs, 0);
  v128.store32_lane(at + stride, pairs, 1);
  v128.store32_lane(at + 2 * stride, pairs, 2);
  v128.store32_lane(at + 3 * stride, pairs, 3);
}

// @inline
function loadBoth(cb: i32, toCr: i32): v128 {
  return v128.load64_lane(cb + toCr, v128.load64_zero(cb), 1);
}

// @inline
function storeBoth(cb: i32, toCr: i32, samples: v128): void {
  v128.store64_lane(cb, samples, 0);
  v128.store64_lane(cb + toCr, samples, 1);
}

/** The chroma edge beside 8 luma samples. */
function filterChromaEdge(x: i32, y: i32, isVertical: bool, qp: i32, p: i32, q: i32): void {
  const cbTc = tcOf(chromaQpOf(qp + pps.cbQpOffset));
  const crTc = tcOf(chromaQpOf(qp + pps.crQpOffset));
  if ((cbTc | crTc) == 0) return;
  const limit = v128.shuffle<i64>(lanes(cbTc), lanes(crTc), 0, 2);
  const stride = buffers.chromaStride;
  const toCr = buffers.crPlane - buffers.cbPlane;
  let at = sampleAt(1, x >> sps.chromaShiftX, y >> sps.chromaShiftY);
  for (let lines = 8 >> (isVertical ? sps.chromaShiftY : sps.chromaShiftX); lines > 0; lines -= 4) {
    if (isVertical) {
      storeTwoColumns(
        TURNED,
        columnsOf(at - 4, stride, false),
        columnsOf(at - 4 + toCr, stride, false),
      );
      storeTwoColumns(
        TURNED + 32,
        columnsOf(at - 4, stride, true),
        columnsOf(at - 4 + toCr, stride, true),
      );
      filterChroma(limit, p, q);
      storePairs(at - 2, stride, zipLow(v128.load(TURNED + 16), v128.load(TURNED + 32)));
      storePairs(at - 2 + toCr, stride, zipHigh(v128.load(TURNED + 16), v128.load(TURNED + 32)));
      at += 4 * stride;
    } else {
      v128.store(TURNED, loadBoth(at - 2 * stride, toCr));
      v128.store(TURNED + 16, loadBoth(at - stride, toCr));
      v128.store(TURNED + 32, loadBoth(at, toCr));
      v128.store(TURNED + 48, loadBoth(at + stride, toCr));
      filterChroma(limit, p, q);
      storeBoth(at - stride, toCr, v128.load(TURNED + 16));
      storeBoth(at, toCr, v128.load(TURNED + 32));
      at += 8;
    }
  }
}

function filterVerticalLuma(at: i32, beta: i32, tc: i32, p: i32, q: i32): void {
  const stride = buffers.lumaStride;
  transposeInto<u16>(at - 8, stride, TURNED, 16);
  if (filterLuma(TURNED + 64, 16, beta, tc, p, q)) transposeInto<u16>(TURNED, 16, at - 8, stride);
}

function filterHorizontalLuma(at: i32, beta: i32, tc: i32, p: i32, q: i32): void {
  filterLuma(at, buffers.lumaStride, beta, tc, p, q);
}

/** The edge to the left of, or above, the 8x8 samples at (x, y). */
// @inline
function filterEdge(x: i32, y: i32, isVertical: bool): void {
  const entry = cuEntryAt(x, y);
  const q = <i32> load<u16>(entry);
  const p = <i32> load<u16>(entry - (isVertical ? 2 : 2 * buffers.mapStride));
  const qp = <i32> <i8> p + <i32> <i8> q + 1 >> 1;
  const tc = tcOf(qp);
  if (tc > 0) {
    const beta = <i32> load<u8>(clamp(qp + betaOffset, 0, 51), BETA) << sps.bitDepth - 8;
    if (isVertical) filterVerticalLuma(sampleAt(0, x, y), beta, tc, p, q);
    else filterHorizontalLuma(sampleAt(0, x, y), beta, tc, p, q);
  }
  // Chroma has a grid of 8 of its own samples.
  const isOffGrid = isVertical ? x >> sps.chromaShiftX & 7 : y >> sps.chromaShiftY & 7;
  if (sps.chromaFormat != 0 && !isOffGrid) filterChromaEdge(x, y, isVertical, qp, p, q);
}

// @inline
function filterCtb(column: i32, row: i32, isVertical: bool): void {
  const filters = filtersOf(column, row);
  if (!filters.isDeblocked) return;
  betaOffset = filters.betaOffset;
  tcOffset = filters.tcOffset;
  const size = 1 << sps.log2CtbSize;
  const right = min((column + 1) * size, sps.width);
  const bottom = min((row + 1) * size, sps.height);
  const left = column * size + (isVertical && !(filters.reachable & neighbourBit(-1, 0)) ? 8 : 0);
  const top = row * size + (!isVertical && !(filters.reachable & neighbourBit(0, -1)) ? 8 : 0);
  for (let y = top; y < bottom; y += 8) {
    for (let x = left; x < right; x += 8) {
      const inBlock = (1 << <i32> load<u8>(tuEntryAt(x, y))) - 1;
      if (((isVertical ? x : y) & inBlock) == 0) filterEdge(x, y, isVertical);
    }
  }
}

/** Filters a row of CTBs. Its last three rows of samples change again with the next row. */
export function deblockRow(row: i32): void {
  for (let column = 0; column < buffers.ctbsAcross; column++) filterCtb(column, row, true);
  for (let column = 0; column < buffers.ctbsAcross; column++) filterCtb(column, row, false);
}
