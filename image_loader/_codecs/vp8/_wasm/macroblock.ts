// What is known of the macroblocks of a row. Each one's record takes the place of the one above it.

// @unmanaged
export class Macroblock {
  /** A byte for each subblock. */
  subblockModes!: v128;
  /** A byte for each column of blocks, set if its last had tokens: four of Y, two of U and of V, and Y2. */
  aboveFlags!: u64;
  aboveY2Flag!: u32;
  lumaMode!: u8;
  chromaMode!: u8;
  segment!: u8;
  hasTokens!: bool;
}

export const RECORD_BYTES: i32 = offsetof<Macroblock>();
const MOST_COLUMNS: i32 = 1024;
const RECORDS_BYTES: i32 = (1 + MOST_COLUMNS) * RECORD_BYTES;
/** A blank record lies before the first. */
const RECORDS: usize = memory.data(RECORDS_BYTES, 16);

/** A row of macroblocks has its Y, U and V at one stride, `planeBytes` apart. */
export let columns: i32 = 0;
export let stride: i32 = 0;
export let planeBytes: i32 = 0;

export function startFrame(newColumns: i32, newStride: i32, newPlaneBytes: i32): void {
  assert(newColumns <= MOST_COLUMNS);
  columns = newColumns;
  stride = newStride;
  planeBytes = newPlaneBytes;
  memory.fill(RECORDS, 0, (1 + columns) * RECORD_BYTES);
}

// @inline
export function recordOf(column: i32): Macroblock {
  return changetype<Macroblock>(RECORDS + (1 + column) * RECORD_BYTES);
}
