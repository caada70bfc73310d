// Step 3 of encoding (T.81 A.3.4), and the only one that loses anything:
// each coefficient is divided by its
// step and rounded. Values inside the dead zone, a little over half a step, become zero.
import { scale } from "../../../_core/_wasm/vectors";
import { BLOCK } from "../../_format/_wasm/blocks";

/** A copy of one component's table: see `divisionTable` in `_quantisation.ts`. */
const DIVISION: usize = memory.data(384, 16);

/** Chooses the table for the blocks to come. At a fixed address, it is read without bounds checks. */
// @inline
export function useDivisionTable(table: usize): void {
  memory.copy(DIVISION, table, 3 * BLOCK);
}

// @inline
function quantiseVector(from: usize, to: usize, offset: usize, hasDeadZone: bool): void {
  let values = v128.load(from + offset);
  if (hasDeadZone) {
    values = v128.and(
      values,
      i16x8.gt_s(i16x8.abs(values), v128.load(DIVISION + 2 * BLOCK + offset)),
    );
  }
  v128.store(to + offset, scale(scale(values, DIVISION + offset), DIVISION + BLOCK + offset));
}

// @inline
export function quantiseBlock(from: usize, to: usize, hasDeadZone: bool): void {
  quantiseVector(from, to, 0, hasDeadZone);
  quantiseVector(from, to, 16, hasDeadZone);
  quantiseVector(from, to, 32, hasDeadZone);
  quantiseVector(from, to, 48, hasDeadZone);
  quantiseVector(from, to, 64, hasDeadZone);
  quantiseVector(from, to, 80, hasDeadZone);
  quantiseVector(from, to, 96, hasDeadZone);
  quantiseVector(from, to, 112, hasDeadZone);
}

/** Quantises one component of a row of MCUs, to the same places in another row, or in this one. */
export function quantise(
  from: usize,
  to: usize,
  count: usize,
  mcus: usize,
  mcuBytes: usize,
  table: usize,
): void {
  useDivisionTable(table);
  for (; mcus > 0; mcus--, from += mcuBytes, to += mcuBytes) {
    for (let at: usize = 0; at < count * BLOCK; at += BLOCK) {
      quantiseBlock(from + at, to + at, true);
    }
  }
}
