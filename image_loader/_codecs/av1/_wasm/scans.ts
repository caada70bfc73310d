// The orders in which coefficients are coded (AV1 9.2). An entry of a scan holds all that follows from a
// coefficient's place, so the loop that reads levels computes none of it.

/** TX_CLASS_2D, TX_CLASS_HORIZ and TX_CLASS_VERT. */
export const BOTH_WAYS: i32 = 0;
export const ACROSS: i32 = 1;
export const DOWN: i32 = 2;

/**
 * The lowest bits are the offset of its level in `coefficients.ts`. The levels of a transform that
 * goes only down are transposed, so that they have the same neighbours as one that goes across.
 */
export const LEVEL_OFFSET_MASK: i32 = 0xfff;
export const LEVELS_STRIDE: i32 = 2 * (32 + 4);
/** The next are the offset of the coefficient itself. Eight rows of a column are one vector. */
export const PLACE_AT: i32 = 12;
export const PLACE_MASK: i32 = 0x7ff;
export const GROUP_BYTES: i32 = 32 * 16;
/** Then comes what its place adds to the context of coeff_base; and to that of coeff_br, in sevens. */
export const BASE_CONTEXT_AT: i32 = 23;
export const RANGE_CONTEXT_AT: i32 = 29;
const SIG_COEF_CONTEXTS_2D: i32 = 26;

const ENTRIES: usize = memory.data(4 * 9216, 16);
/** By class, and by the logarithms of the sides. */
const STARTS: usize = memory.data(4 * 3 * 25, 4);

// @inline
export function scanOf(txClass: i32, log2W4: i32, log2H4: i32): usize {
  return load<u32>(4 * (25 * txClass + 5 * log2W4 + log2H4), STARTS);
}

/** Coeff_Base_Ctx_Offset. */
function baseContext(row: i32, col: i32, log2W4: i32, log2H4: i32): i32 {
  if (row + col == 0) return 0;
  if (log2W4 < log2H4 && row < 2) return 11;
  if (log2W4 > log2H4 && col < 2) return 16;
  if (row + col < 2) return 1;
  return row + col < 4 ? 6 : 21;
}

function entryOf(row: i32, col: i32, txClass: i32, log2W4: i32, log2H4: i32): i32 {
  const along = txClass == DOWN ? row : col;
  const level = (row + col - along) * LEVELS_STRIDE + 2 * along;
  const place = (row >> 3) * GROUP_BYTES + 16 * col + 2 * (row & 7);
  const isNear = txClass == BOTH_WAYS ? max(row, col) < 2 : along == 0;
  const range = row + col == 0 ? 0 : 2 - <i32> isNear;
  const base = txClass == BOTH_WAYS
    ? baseContext(row, col, log2W4, log2H4)
    : SIG_COEF_CONTEXTS_2D + 5 * min(along, 2);
  return level | place << PLACE_AT | base << BASE_CONTEXT_AT | range << RANGE_CONTEXT_AT;
}

/** Returns its end. */
function writeScan(to: usize, txClass: i32, log2W4: i32, log2H4: i32): usize {
  const width = 4 << min(log2W4, 3);
  const height = 4 << min(log2H4, 3);
  if (txClass != BOTH_WAYS) {
    for (let i = 0; i < width * height; i++, to += 4) {
      const row = txClass == DOWN ? i / width : i % height;
      const col = txClass == DOWN ? i % width : i / height;
      store<i32>(to, entryOf(row, col, txClass, log2W4, log2H4));
    }
    return to;
  }
  for (let diagonal = 0; diagonal < width + height - 1; diagonal++) {
    // A square's scan is a zigzag. Any other takes each diagonal the same way.
    const descends = width == height ? (diagonal & 1) == 1 : width < height;
    const top = max(0, diagonal - width + 1);
    const bottom = min(diagonal, height - 1);
    for (let i = 0; i <= bottom - top; i++, to += 4) {
      const row = descends ? top + i : bottom - i;
      store<i32>(to, entryOf(row, diagonal - row, txClass, log2W4, log2H4));
    }
  }
  return to;
}

/** Does nothing the second time. */
export function prepareScans(): void {
  if (scanOf(BOTH_WAYS, 0, 0) != 0) return;
  let to = ENTRIES;
  for (let i = 0; i < 3 * 25; i++) {
    const txClass = i / 25;
    const log2W4 = i / 5 % 5;
    const log2H4 = i % 5;
    if (abs(log2W4 - log2H4) > 2 || txClass != BOTH_WAYS && max(log2W4, log2H4) > 2) continue;
    store<u32>(4 * i, to, STARTS);
    to = writeScan(to, txClass, log2W4, log2H4);
  }
}
