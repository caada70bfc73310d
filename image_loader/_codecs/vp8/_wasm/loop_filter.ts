// Takes a row of macroblocks through the loop filter (RFC 6386, 15.1). Samples that do not lie side
// by side are gathered into vectors first: columns, and the rows of U with those of V.
import {
  storeTransposed,
  zipHigh,
  zipHighBytes,
  zipHighWords,
  zipLow,
  zipLowBytes,
  zipLowWords,
} from "../../../../_core/_wasm/vectors";
import { filterEdges, setThresholds } from "./edge_filters";
import { columns, planeBytes, recordOf, stride } from "./macroblock";
import { B_PRED } from "./tables.generated";

/** How many samples before an edge the filters read. */
const REACH: i32 = 4;
const GATHERED: usize = memory.data(24 * 16, 16);
const FIRST_EDGE: usize = GATHERED + 16 * REACH;

/** For each segment: the level with whole prediction, and that with subblocks. */
export const FILTER_LEVELS: usize = memory.data(8);

// @inline
function zipRows(at: i32, step: i32): v128 {
  return zipLowBytes(v128.load64_zero(at), v128.load64_zero(at + step));
}

/** Makes eight vectors of eight columns. Half of each is from `upper`, and half from `lower`. */
function gatherColumns(upper: i32, lower: i32, to: usize): void {
  const step = stride;
  const a = zipRows(upper, step);
  const b = zipRows(upper + 2 * step, step);
  const c = zipRows(upper + 4 * step, step);
  const d = zipRows(upper + 6 * step, step);
  const e = zipRows(lower, step);
  const f = zipRows(lower + 2 * step, step);
  const g = zipRows(lower + 4 * step, step);
  const h = zipRows(lower + 6 * step, step);
  storeTransposed(to, zipLow(a, b), zipLow(c, d), zipLow(e, f), zipLow(g, h));
  storeTransposed(to + 64, zipHigh(a, b), zipHigh(c, d), zipHigh(e, f), zipHigh(g, h));
}

// @inline
function storeHalves(first: i32, second: i32, halves: v128): void {
  v128.store64_lane(first, halves, 0);
  v128.store64_lane(second, halves, 1);
}

/** Each argument has two columns of eight rows, zipped. */
// @inline
function storeRows(at: i32, step: i32, a: v128, b: v128, c: v128, d: v128): void {
  storeHalves(at, at + step, zipLowWords(zipLow(a, b), zipLow(c, d)));
  storeHalves(at + 2 * step, at + 3 * step, zipHighWords(zipLow(a, b), zipLow(c, d)));
  storeHalves(at + 4 * step, at + 5 * step, zipLowWords(zipHigh(a, b), zipHigh(c, d)));
  storeHalves(at + 6 * step, at + 7 * step, zipHighWords(zipHigh(a, b), zipHigh(c, d)));
}

/** The inverse of `gatherColumns`. */
function scatterColumns(upper: i32, lower: i32, from: usize): void {
  const a = v128.load(from);
  const b = v128.load(from, 16);
  const c = v128.load(from, 32);
  const d = v128.load(from, 48);
  const e = v128.load(from, 64);
  const f = v128.load(from, 80);
  const g = v128.load(from, 96);
  const h = v128.load(from, 112);
  const step = stride;
  storeRows(
    upper,
    step,
    zipLowBytes(a, b),
    zipLowBytes(c, d),
    zipLowBytes(e, f),
    zipLowBytes(g, h),
  );
  storeRows(
    lower,
    step,
    zipHighBytes(a, b),
    zipHighBytes(c, d),
    zipHighBytes(e, f),
    zipHighBytes(g, h),
  );
}

function filterVerticalEdges(
  upper: i32,
  lower: i32,
  isSimple: bool,
  hasLeft: bool,
  innerCount: i32,
): void {
  const end = 4 * innerCount + REACH;
  for (let x = -REACH; x < end; x += 8) gatherColumns(upper + x, lower + x, FIRST_EDGE + 16 * x);
  filterEdges(FIRST_EDGE, 16, isSimple, hasLeft, innerCount);
  for (let x = -REACH; x < end; x += 8) scatterColumns(upper + x, lower + x, FIRST_EDGE + 16 * x);
}

function filterChromaRows(cb: i32, hasAbove: bool, innerCount: i32): void {
  const end = 4 * innerCount + REACH;
  const step = stride;
  const toCr = planeBytes;
  for (let y = -REACH, at = cb - REACH * step; y < end; y++, at += step) {
    v128.store(FIRST_EDGE + 16 * y, v128.load64_lane(at + toCr, v128.load64_zero(at), 1));
  }
  filterEdges(FIRST_EDGE, 16, false, hasAbove, innerCount);
  for (let y = -REACH, at = cb - REACH * step; y < end; y++, at += step) {
    storeHalves(at, at + toCr, v128.load(FIRST_EDGE + 16 * y));
  }
}

/** Filters `planes`, and the last rows of the macroblocks above, which lie before them. */
export function filterRow(planes: i32, hasAbove: bool, isSimple: bool, sharpness: i32): void {
  for (let column = 0; column < columns; column++) {
    const record = recordOf(column);
    const hasSubblocks = <i32> (record.lumaMode == B_PRED);
    const level = <i32> load<u8>(2 * record.segment + hasSubblocks, FILTER_LEVELS);
    if (level == 0) continue;
    setThresholds(level, sharpness);
    const hasInner = hasSubblocks | <i32> record.hasTokens;
    const luma = planes + 16 * column;
    filterVerticalEdges(luma, luma + 8 * stride, isSimple, column > 0, 3 * hasInner);
    filterEdges(luma, stride, isSimple, hasAbove, 3 * hasInner);
    if (isSimple) continue;
    const cb = planes + planeBytes + 8 * column;
    filterVerticalEdges(cb, cb + planeBytes, false, column > 0, hasInner);
    filterChromaRows(cb, hasAbove, hasInner);
  }
}
