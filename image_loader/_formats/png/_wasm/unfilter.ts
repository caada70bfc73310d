// Filtering (PNG 3rd edition, section 9).
// PNG stores each byte less a prediction from its neighbours: a (left), b (above), c (above left).
// A row's first byte names its predictor.
import { pick, storeTransposed } from "../../../../_core/_wasm/vectors";

const enum Filter {
  None,
  Sub,
  Up,
  Average,
  Paeth,
}

/** Whichever of a, b and c is nearest to a + b - c. */
// @inline
function paeth(a: i32, b: i32, c: i32): i32 {
  const low = min(a, b);
  const high = max(a, b);
  const threshold = 3 * c - a - b;
  return select(high, select(low, c, threshold >= high), threshold <= low);
}

// @inline
function isAtMostHalf(part: v128, whole: v128): v128 {
  return i8x16.eq(i8x16.sub_sat_u(part, i8x16.sub_sat_u(whole, part)), i8x16.splat(0));
}

/** The same for 16 bytes, without leaving 8 bits. */
// @inline
function paethVector(a: v128, b: v128, c: v128): v128 {
  const low = i8x16.min_u(a, b);
  const high = i8x16.max_u(a, b);
  const toHigh = i8x16.sub_sat_u(high, c);
  const toLow = i8x16.sub_sat_u(c, low);
  const lowOrC = i8x16.relaxed_laneselect(low, c, isAtMostHalf(toHigh, toLow));
  return i8x16.relaxed_laneselect(high, lowOrC, isAtMostHalf(toLow, toHigh));
}

/** Restores bytes `x` to `end` of the row at `to`. The row above lies `stride` bytes before it. */
function unfilterSpan(
  from: usize,
  to: usize,
  stride: usize,
  pixel: usize,
  x: usize,
  end: usize,
): void {
  const filter = <Filter> load<u8>(from++);
  const above = to - stride;
  if (filter == Filter.None) return memory.copy(to + x, from + x, end - x);
  if (filter == Filter.Up) {
    for (; x + 16 <= end; x += 16) {
      v128.store(to + x, i8x16.add(v128.load(from + x), v128.load(above + x)));
    }
  }
  for (; x < end; x++) {
    const a: i32 = x < pixel ? 0 : load<u8>(to + x - pixel);
    const b: i32 = load<u8>(above + x);
    let prediction = a + b >> 1;
    if (filter == Filter.Sub) prediction = a;
    if (filter == Filter.Up) prediction = b;
    if (filter == Filter.Paeth) {
      prediction = paeth(a, b, x < pixel ? 0 : load<u8>(above + x - pixel));
    }
    store<u8>(to + x, prediction + load<u8>(from + x));
  }
}

// @inline
function gather(at: usize, step: usize): v128 {
  const two = v128.load32_lane(at + step, v128.load32_zero(at), 1);
  return v128.load32_lane(at + 3 * step, v128.load32_lane(at + 2 * step, two, 2), 3);
}

/** Masks that give each of four pixels a 32-bit lane, and that join them again. */
const SPREAD: usize = memory.data(16, 16);
const JOIN: usize = memory.data(16, 16);
/** Four vectors: a pixel of each row, or four pixels of one. */
const SQUARE: usize = memory.data(64, 16);

function setMasks(pixel: usize): void {
  for (let i: usize = 0; i < 16; i++) {
    store<u8>(SPREAD + i, (i >> 2) * pixel + (i & 3) & 15);
    store<u8>(JOIN + i, i / pixel * 4 + i % pixel & 15);
  }
}

// @inline
function loadSpread(at: usize): v128 {
  return pick(v128.load(at), SPREAD);
}

/**
 * Each pixel waits for the one to its left, so one row cannot fill a vector. A group of four rows
 * can, if each runs a pixel behind the row above. These are a group's vectors, a lane for each row:
 * whether its filter is Average, whether it uses a, b and c, and the latest a and c.
 */
const IS_AVERAGE: usize = 0;
const USES_A: usize = 16;
const USES_B: usize = 32;
const USES_C: usize = 48;
const LATEST_A: usize = 64;
const LATEST_C: usize = 80;
const UPPER: usize = memory.data(96, 16);
const LOWER: usize = memory.data(96, 16);

/** Restores the pixels in a vector of SQUARE. With its other inputs zeroed, Paeth is None, Sub or Up. */
// @inline
function restore(group: usize, index: usize, a: v128, b: v128, c: v128): v128 {
  const average = v128.not(i8x16.avgr_u(v128.not(a), v128.not(b)));
  const stored = v128.load(SQUARE + 16 * index);
  const rest = i8x16.add(stored, v128.and(average, v128.load(group + IS_AVERAGE)));
  const left = v128.and(a, v128.load(group + USES_A));
  const above = v128.and(b, v128.load(group + USES_B));
  return i8x16.add(rest, paethVector(left, above, v128.and(c, v128.load(group + USES_C))));
}

/** What lies above four pixels: the last lane of `top`, and the pixels before them in three rows. */
// @inline
function aboveOf(top: v128, before: v128): v128 {
  return v128.shuffle<i32>(top, before, 3, 4, 5, 6);
}

/** Restores a group's ragged start, one byte at a time, up to where its first row has four pixels. */
function startGroup(group: usize, from: usize, to: usize, stride: usize, pixel: usize): void {
  const filters = v128.and(gather(from, stride + 1), i32x4.splat(255));
  const isPaeth = i32x4.eq(filters, i32x4.splat(Filter.Paeth));
  v128.store(group + IS_AVERAGE, i32x4.eq(filters, i32x4.splat(Filter.Average)));
  v128.store(group + USES_A, v128.or(isPaeth, i32x4.eq(filters, i32x4.splat(Filter.Sub))));
  v128.store(group + USES_B, v128.or(isPaeth, i32x4.eq(filters, i32x4.splat(Filter.Up))));
  v128.store(group + USES_C, isPaeth);
  for (let row: usize = 0; row < 4; row++) {
    unfilterSpan(from + row * (stride + 1), to + row * stride, stride, pixel, 0, (4 - row) * pixel);
  }
  v128.store(group + LATEST_A, gather(to + 3 * pixel, stride - pixel));
  v128.store(group + LATEST_C, gather(to + 3 * pixel - stride, stride - pixel));
}

/** Restores four more pixels of each row. `from` and `to` are those of the first row. */
// @inline
function stepGroup(group: usize, from: usize, to: usize, stride: usize, pixel: usize): void {
  const toStep = stride - pixel;
  const fromStep = toStep + 1;
  // deno-fmt-ignore
  storeTransposed(SQUARE, 
    loadSpread(from + 1), loadSpread(from + 1 + fromStep),
    loadSpread(from + 1 + 2 * fromStep), loadSpread(from + 1 + 3 * fromStep),
  );
  const top = loadSpread(to - stride);
  const a = v128.load(group + LATEST_A);
  const b0 = aboveOf(v128.shuffle<i32>(top, top, 0, 0, 0, 0), a);
  const a0 = restore(group, 0, a, b0, v128.load(group + LATEST_C));
  const b1 = aboveOf(v128.shuffle<i32>(top, top, 1, 1, 1, 1), a0);
  const a1 = restore(group, 1, a0, b1, b0);
  const b2 = aboveOf(v128.shuffle<i32>(top, top, 2, 2, 2, 2), a1);
  const a2 = restore(group, 2, a1, b2, b1);
  const b3 = aboveOf(top, a2);
  const a3 = restore(group, 3, a2, b3, b2);
  v128.store(group + LATEST_A, a3);
  v128.store(group + LATEST_C, b3);
  storeTransposed(SQUARE, a0, a1, a2, a3);
  v128.store(to, pick(v128.load(SQUARE), JOIN));
  v128.store(to + toStep, pick(v128.load(SQUARE, 16), JOIN));
  v128.store(to + 2 * toStep, pick(v128.load(SQUARE, 32), JOIN));
  v128.store(to + 3 * toStep, pick(v128.load(SQUARE, 48), JOIN));
}

/** Restores the rest of a group, whose first row is done up to byte `x`. */
function finishGroup(
  group: usize,
  from: usize,
  to: usize,
  stride: usize,
  pixel: usize,
  x: usize,
): void {
  for (; x + 16 <= stride; x += 4 * pixel) stepGroup(group, from + x, to + x, stride, pixel);
  for (let row: usize = 0; row < 4; row++, x -= pixel) {
    unfilterSpan(from + row * (stride + 1), to + row * stride, stride, pixel, x, stride);
  }
}

/** The lower of two groups runs this many pixels behind, so that what it reads has been written. */
const LAG: usize = 32;

/** Two groups in turn give the processor something to do while each waits for its last pixels. */
function unfilterEightRows(from: usize, to: usize, stride: usize, pixel: usize): void {
  const lowerFrom = from + 4 * (stride + 1);
  const lowerTo = to + 4 * stride;
  const lag = LAG * pixel;
  let x: usize = 4 * pixel;
  startGroup(UPPER, from, to, stride, pixel);
  for (; x <= lag; x += 4 * pixel) stepGroup(UPPER, from + x, to + x, stride, pixel);
  startGroup(LOWER, lowerFrom, lowerTo, stride, pixel);
  for (; x + 16 <= stride; x += 4 * pixel) {
    stepGroup(UPPER, from + x, to + x, stride, pixel);
    stepGroup(LOWER, lowerFrom + x - lag, lowerTo + x - lag, stride, pixel);
  }
  finishGroup(UPPER, from, to, stride, pixel, x);
  finishGroup(LOWER, lowerFrom, lowerTo, stride, pixel, x - lag);
}

/** Restores as many rows as is fastest, and returns their number. */
function unfilterSome(from: usize, to: usize, rows: usize, stride: usize, pixel: usize): usize {
  const filter = <Filter> load<u8>(from);
  const isSerial = filter != Filter.None && filter != Filter.Up;
  if (!isSerial || rows < 4 || pixel > 4 || stride < 32) {
    unfilterSpan(from, to, stride, pixel, 0, stride);
    return 1;
  }
  if (rows >= 8 && stride >= 2 * LAG * pixel) {
    unfilterEightRows(from, to, stride, pixel);
    return 8;
  }
  startGroup(UPPER, from, to, stride, pixel);
  finishGroup(UPPER, from, to, stride, pixel, 4 * pixel);
  return 4;
}

/**
 * Restores `rows` rows of `stride` bytes, with `pixel` bytes to a pixel. The row above the first
 * must lie just before `to`. False if a row names no known filter.
 */
export function unfilter(from: usize, to: usize, rows: usize, stride: usize, pixel: usize): bool {
  for (let row: usize = 0; row < rows; row++) {
    if (<Filter> load<u8>(from + row * (stride + 1)) > Filter.Paeth) return false;
  }
  setMasks(pixel);
  while (rows > 0) {
    const count = unfilterSome(from, to, rows, stride, pixel);
    from += count * (stride + 1);
    to += count * stride;
    rows -= count;
  }
  return true;
}
