// Gathers AboveRow and LeftCol, the samples from which a transform block is predicted (AV1 7.11.2.1).
// Each has the corner before it, and its last sample repeated after it.
import { lanes } from "../../../../_core/_wasm/vectors";
import { hasAboveRight, hasBelowLeft, rowInSuperblock } from "./decoded";
import { frame, plane } from "./parameters";
import { tile, tx } from "./state";

/** A flat direction reads this far before an edge, for samples that it then does not use. */
export const EDGE_MARGIN: i32 = 2 * 1088;
/** The longest edge, and room for four vectors. */
export const EDGE_BYTES: i32 = 2 * 128 + 64 + 16;
export const ABOVE_ROW: usize = memory.data(EDGE_MARGIN + 4 * EDGE_BYTES, 16) + EDGE_MARGIN;
export const LEFT_COL: usize = ABOVE_ROW + EDGE_BYTES;
/** Each has its filtered form this far after it. */
export const TO_FILTERED: i32 = 2 * EDGE_BYTES;

// @inline
export function hasAbove(): bool {
  return tx.y4 > tile.rowStart >> plane.subY;
}

// @inline
export function hasLeft(): bool {
  return tx.x4 > tile.colStart >> plane.subX;
}

/** The sample above the block's first. */
// @inline
export function rowAbove(): usize {
  return select(tx.at - plane.stride, plane.aboveLine + 8 * tx.x4, rowInSuperblock(tx.y4));
}

// @inline
export function middleSample(): i32 {
  return frame.maxSample + 1 >> 1;
}

/** Sets an edge's samples from number `first` to at least eight past `count`. */
// @inline
function repeat(edge: usize, first: i32, count: i32, sample: i32): void {
  const samples = lanes(sample);
  do {
    v128.store(edge + 2 * first, samples);
    first += 8;
  } while (first < count + 8);
}

/** Fills `ABOVE_ROW` with `count` samples. */
export function gatherAbove(count: i32): void {
  if (!hasAbove()) {
    return repeat(ABOVE_ROW, 0, count, hasLeft() ? load<u16>(tx.at - 2) : middleSample() - 1);
  }
  const w4 = 1 << tx.log2W4;
  const reach4 = count > 4 * w4 && hasAboveRight(tx.x4, tx.y4, w4) ? 2 * w4 : w4;
  const present = min(count, 4 * min(reach4, plane.width4 - tx.x4));
  const from = rowAbove();
  for (let at = 0; at < 2 * present; at += 16) v128.store(at, v128.load(from + at), ABOVE_ROW);
  repeat(ABOVE_ROW, present, count, load<u16>(from + 2 * present - 2));
}

/** Fills `LEFT_COL` with `count` samples. */
export function gatherLeft(count: i32): void {
  if (!hasLeft()) {
    return repeat(LEFT_COL, 0, count, hasAbove() ? load<u16>(rowAbove()) : middleSample() + 1);
  }
  const h4 = 1 << tx.log2H4;
  const reach4 = count > 4 * h4 && hasBelowLeft(tx.x4, tx.y4, h4) ? 2 * h4 : h4;
  const present = min(count, 4 * min(reach4, plane.height4 - tx.y4));
  const stride = plane.stride;
  let from = tx.at - 2;
  for (let at = 0; at < 2 * present; at += 8, from += 4 * stride) {
    const upper = <u32> load<u16>(from) | <u32> load<u16>(from + stride) << 16;
    const lower = <u32> load<u16>(from + 2 * stride) | <u32> load<u16>(from + 3 * stride) << 16;
    store<u64>(at, <u64> lower << 32 | upper, LEFT_COL);
  }
  repeat(LEFT_COL, present, count, load<u16>(from - stride));
}

/** AboveRow[-1]. */
export function cornerSample(): i32 {
  if (hasAbove()) return load<u16>(rowAbove() - 2 * <i32> hasLeft());
  return hasLeft() ? load<u16>(tx.at - 2) : middleSample();
}
