// Step 3 of encoding (T.81 A.3.4), and the only one that loses anything: each coefficient is
// divided by its step and rounded. Zeros and small values cost the fewest bits, so the balanced
// effort leans toward them in three ways: see `Leaning` in `tuning.ts`.
import { clampLanes, scale } from "../../../_core/_wasm/vectors";
import { BLOCK } from "../../_format/_wasm/blocks";

/** Where the parts of a component's table are: see `divisionTable` in `kernel_tables.ts`. */
const FINE: usize = 0;
const COARSE: usize = BLOCK;
const DEAD_ZONE: usize = 2 * BLOCK;
const TAIL_ZONE: usize = 3 * BLOCK;
const BIAS: usize = 4 * BLOCK;
const MINUS_BIAS: usize = 5 * BLOCK;
const TAIL_BY_COLUMNS: usize = 6 * BLOCK;
/** A copy of one component's table. At a fixed address, it is read without bounds checks. */
const DIVISION: usize = memory.data(7 * 128, 16);

/** Chooses the table for the blocks to come. */
// @inline
export function useDivisionTable(table: usize): void {
  memory.copy(DIVISION, table, 7 * BLOCK);
}

// @inline
function divided(values: v128, table: usize): v128 {
  return scale(scale(values, table + FINE), table + COARSE);
}

// @inline
export function quantiseBlock(from: usize, to: usize): void {
  v128.store(to, divided(v128.load(from), DIVISION));
  v128.store(to, divided(v128.load(from, 16), DIVISION + 16), 16);
  v128.store(to, divided(v128.load(from, 32), DIVISION + 32), 32);
  v128.store(to, divided(v128.load(from, 48), DIVISION + 48), 48);
  v128.store(to, divided(v128.load(from, 64), DIVISION + 64), 64);
  v128.store(to, divided(v128.load(from, 80), DIVISION + 80), 80);
  v128.store(to, divided(v128.load(from, 96), DIVISION + 96), 96);
  v128.store(to, divided(v128.load(from, 112), DIVISION + 112), 112);
}

/** Leaves a block's exact DC value for `settleDc`. Its lowest bit says whether there is any AC value. */
// @inline
export function keepDc(block: usize, dc: i32, hasAc: i32): void {
  store<i16>(block, dc & ~1 | hasAc);
}

// @inline
function leaned(values: v128, table: usize): v128 {
  const bias = clampLanes(values, v128.load(table + MINUS_BIAS), v128.load(table + BIAS));
  const isAlive = i16x8.gt_s(i16x8.abs(values), v128.load(table + DEAD_ZONE));
  return divided(v128.and(i16x8.sub(values, bias), isAlive), table);
}

/** Quantises eight values, unless they belong to the faint tail. Returns whether they were kept. */
// @inline
function leanVector(from: usize, to: usize, table: usize, isFollowed: bool): bool {
  const values = v128.load(from);
  const magnitudes = i16x8.abs(values);
  if (!isFollowed && !v128.any_true(i16x8.gt_s(magnitudes, v128.load(table + TAIL_ZONE)))) {
    v128.store(to, i16x8.splat(0));
    return false;
  }
  v128.store(to, leaned(values, table));
  return true;
}

/** Quantises a block's first 16 values. */
// @inline
export function leanHead(from: usize, to: usize, keepsTail: bool): void {
  const isFollowed = leanVector(from + 16, to + 16, DIVISION + 16, keepsTail);
  const dc = <i32> load<i16>(from);
  const first = leaned(v128.load(from), DIVISION);
  v128.store(to, first);
  keepDc(to, dc, <i32> isFollowed | <i32> v128.any_true(first));
}

// @inline
function passesTailZone(columns: usize, at: usize): v128 {
  return i16x8.gt_s(i16x8.abs(v128.load(columns + at)), v128.load(DIVISION + TAIL_BY_COLUMNS + at));
}

/** Whether `leanBlock` would keep more than the head of a block that is still in columns. */
// @inline
export function hasTail(columns: usize): bool {
  const left = v128.or(
    v128.or(passesTailZone(columns, 0), passesTailZone(columns, 16)),
    v128.or(passesTailZone(columns, 32), passesTailZone(columns, 48)),
  );
  const right = v128.or(
    v128.or(passesTailZone(columns, 64), passesTailZone(columns, 80)),
    v128.or(passesTailZone(columns, 96), passesTailZone(columns, 112)),
  );
  return v128.any_true(v128.or(left, right));
}

// @inline
export function leanBlock(from: usize, to: usize): void {
  let isFollowed = leanVector(from + 112, to + 112, DIVISION + 112, false);
  isFollowed = leanVector(from + 96, to + 96, DIVISION + 96, isFollowed);
  isFollowed = leanVector(from + 80, to + 80, DIVISION + 80, isFollowed);
  isFollowed = leanVector(from + 64, to + 64, DIVISION + 64, isFollowed);
  isFollowed = leanVector(from + 48, to + 48, DIVISION + 48, isFollowed);
  isFollowed = leanVector(from + 32, to + 32, DIVISION + 32, isFollowed);
  leanHead(from, to, isFollowed);
}

/** Quantises one component of a row of MCUs, to the same places in another row, or in this one. */
export function quantise(
  from: usize,
  to: usize,
  count: usize,
  mcus: usize,
  mcuBytes: usize,
  table: usize,
  leans: bool,
): void {
  useDivisionTable(table);
  for (; mcus > 0; mcus--, from += mcuBytes, to += mcuBytes) {
    for (let at: usize = 0; at < count * BLOCK; at += BLOCK) {
      if (leans) leanBlock(from + at, to + at);
      else quantiseBlock(from + at, to + at);
    }
  }
}
