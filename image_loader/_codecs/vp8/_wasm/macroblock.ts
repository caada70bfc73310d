// What is known of the macroblocks of a row. Each one's record takes the place of the one above it.

/** The subblocks' modes come first, a byte each. The other fields follow at these offsets. */
export const LUMA_MODE: usize = 16;
export const CHROMA_MODE: usize = 17;
export const SEGMENT: usize = 18;
export const HAS_TOKENS: usize = 19;
/** For each column of blocks, whether its last had tokens: four of Y, two of U and of V, and Y2. */
export const ABOVE_FLAGS: usize = 20;
export const RECORD_BYTES: i32 = 32;

const MOST_COLUMNS: i32 = 1024;
const RECORDS_BYTES: i32 = (1 + MOST_COLUMNS) * RECORD_BYTES;
/** A blank record lies before the first. */
const RECORDS: usize = memory.data(RECORDS_BYTES, 16);

/** A row of macroblocks has its Y, U and V at one stride, `planeBytes` apart. */
export let columns: i32 = 0;
export let stride: i32 = 0;
export let planeBytes: i32 = 0;

export function startFrame(newColumns: i32, newStride: i32, newPlaneBytes: i32): void {
  columns = newColumns;
  stride = newStride;
  planeBytes = newPlaneBytes;
  memory.fill(RECORDS, 0, (1 + columns) * RECORD_BYTES);
}

// @inline
export function recordOf(column: i32): usize {
  return RECORDS + (1 + column) * RECORD_BYTES;
}
