// Notes which edges are to be deblocked, and how, as their blocks are decoded (AV1 7.14.2, 7.14.3).
// Each four samples of an edge have a byte: four times the level, plus a length of 1, 2 or 3 for
// transforms of 4, 8 or more. Vertical edges are stored column by column, so each edge is a run.
import { storePrefix } from "./arithmetic";
import { rowInSuperblock } from "./decoded";
import { filtersOf, frame, MOST_COLUMNS, MOST_ROWS, plane } from "./parameters";
import { DEBLOCK_LEVELS } from "./segments";
import { tx } from "./state";

export const LENGTH_BITS: i32 = 2;
export const LENGTH_MASK: i32 = 3;
/** The bytes of a column of vertical edges. */
export const EDGE_COLUMN_BYTES: i32 = 32;
/** What the blocks above and to the left have at their far sides. */
const ABOVE: usize = memory.data(3 * MOST_COLUMNS, 16);
const LEFT: usize = memory.data(3 * MOST_ROWS, 16);

/**
 * Notes parallel edges of `count` units, from `to` until `end`. The first takes the shorter length of
 * its two sides, and the other side's level if its own is 0.
 */
// deno-fmt-ignore
// @inline
function noteRuns(
  to: usize, step: i32, end: usize, count: i32, own: i32, beside: usize, isAtBorder: bool,
): void {
  const owns = i8x16.splat(<i8> own);
  if (!isAtBorder) {
    const others = v128.load(beside);
    const mask = i8x16.splat(<i8> LENGTH_MASK);
    const lengths = i8x16.min_u(v128.and(owns, mask), v128.and(others, mask));
    const levels = v128.andnot(own > LENGTH_MASK ? owns : others, mask);
    storePrefix(to, count, v128.or(levels, lengths));
  }
  storePrefix(beside, count, owns);
  for (to += step; to < end; to += step) storePrefix(to, count, owns);
}

/** For an area of the current plane that transform blocks of `tx`'s size fill. */
// @inline
export function noteEdges(x4: i32, y4: i32, w4: i32, h4: i32): void {
  const index = plane.index;
  const filters = filtersOf(index);
  if (filters.verticalEdges == 0) return;
  // Edges end with the picture, which may be a unit before the blocks do.
  const columns = min(w4, (frame.width + (4 << plane.subX) - 1 >> 2 + plane.subX) - x4);
  const rows = min(h4, (frame.height + (4 << plane.subY) - 1 >> 2 + plane.subY) - y4);
  if (min(columns, rows) <= 0) return;
  const longest = index == 0 ? 3 : 2;
  const row = rowInSuperblock(y4);

  const verticalLevel = <i32> load<u8>(2 * index, DEBLOCK_LEVELS);
  const vertical = filters.verticalEdges + EDGE_COLUMN_BYTES * x4 + row;
  noteRuns(
    vertical,
    EDGE_COLUMN_BYTES << tx.log2W4,
    vertical + EDGE_COLUMN_BYTES * columns,
    rows,
    verticalLevel << LENGTH_BITS | min(tx.log2W4 + 1, longest),
    LEFT + MOST_ROWS * index + row,
    x4 == 0,
  );

  const horizontalLevel = <i32> load<u8>(2 * index, DEBLOCK_LEVELS + 1);
  const stride = filters.edgesStride;
  const horizontal = filters.horizontalEdges + stride * row + x4;
  noteRuns(
    horizontal,
    stride << tx.log2H4,
    horizontal + stride * rows,
    columns,
    horizontalLevel << LENGTH_BITS | min(tx.log2H4 + 1, longest),
    ABOVE + MOST_COLUMNS * index + x4,
    y4 == 0,
  );
}
