// What a block needs to know of the blocks above it and to its left. There is a record of four bytes
// for each column of 4x4 units, and for each row of a superblock.
import { choose, prefixMask } from "./arithmetic";
import { MOST_COLUMNS, MOST_ROWS } from "./parameters";
import { SMOOTH_H_PRED, SMOOTH_PRED } from "./tables.generated";

/** The lowest byte has the luma mode, and these. */
export const SKIPS: i32 = 1 << 4;
export const IS_COPY: i32 = 1 << 5;
export const IS_UV_SMOOTH: i32 = 1 << 6;
export const IS_AVAILABLE: i32 = 1 << 7;
/** The next two have the logarithms of the sides, along the edge, of the block and of its transform. */
export const SIDE_AT: i32 = 8;
export const TX_SIDE_AT: i32 = 16;
/** The highest has the sizes of the palettes of luma and of chroma, in four bits each. */
export const PALETTES_AT: i32 = 24;
/** What lies outside a tile counts as larger than any block. */
const OUTSIDE: i32 = 7 << SIDE_AT | 7 << TX_SIDE_AT;

const ABOVE: usize = memory.data(4 * MOST_COLUMNS, 16);
const LEFT: usize = memory.data(4 * MOST_ROWS, 16);

// @inline
export function aboveAt(col: i32): usize {
  return ABOVE + 4 * col;
}

// @inline
export function leftAt(row: i32): usize {
  return LEFT + 4 * (row & 31);
}

// @inline
export function modeOf(record: i32): i32 {
  return record & 15;
}

// @inline
export function sideOf(record: i32): i32 {
  return record >> SIDE_AT & 0xff;
}

// @inline
export function txSideOf(record: i32): i32 {
  return record >> TX_SIDE_AT & 0xff;
}

// @inline
export function paletteSizeOf(record: i32, planeType: i32): i32 {
  return record >> PALETTES_AT + 4 * planeType & 15;
}

// @inline
export function isSmooth(mode: i32): bool {
  return <u32> (mode - SMOOTH_PRED) <= <u32> (SMOOTH_H_PRED - SMOOTH_PRED);
}

/** Sets 1, 2, or a multiple of 4 records, but for their bits in `kept`. */
// @inline
export function setRecords(at: usize, count: i32, record: i32, kept: i32): void {
  const records = i32x4.splat(record);
  const changed = v128.andnot(prefixMask(min(4 * count, 16)), i32x4.splat(kept));
  const end = at + 4 * count;
  do {
    v128.store(at, choose(changed, records, v128.load(at)));
    at += 16;
  } while (at < end);
}

export function setOutside(at: usize, count: i32): void {
  setRecords(at, count, OUTSIDE, 0);
}

export function setTxSides(at: usize, log2Side4: i32): void {
  setRecords(at, 1 << log2Side4, log2Side4 << TX_SIDE_AT, ~(0xff << TX_SIDE_AT));
}
