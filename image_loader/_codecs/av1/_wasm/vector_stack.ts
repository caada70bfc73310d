// Predicts the vector of a copied block from those of its neighbours (AV1 7.10.2). A vector counts
// whole luma samples: rows in its high half, and columns in its low one.
import { clip } from "./arithmetic";
import { frame, maps } from "./parameters";
import { block, tile } from "./state";

/** What is known of the block that covers a unit. All is zero until that is decoded. */
// @unmanaged
export class Neighbour {
  vector!: i32;
  w4!: u8;
  h4!: u8;
  isCopy!: bool;
}

export const NEIGHBOUR_BYTES: i32 = 8;
const MAX_REF_MV_STACK_SIZE: i32 = 8;
const INTRABC_DELAY_PIXELS: i32 = 256;
/** MV_BORDER, in samples. */
const BORDER: i32 = 16;
/** More than all other weights together, so that the nearest candidates sort first. */
const NEAREST_WEIGHT: i32 = 1 << 16;
const VECTORS: usize = memory.data(4 * MAX_REF_MV_STACK_SIZE, 4);
const WEIGHTS: usize = memory.data(4 * MAX_REF_MV_STACK_SIZE, 4);
let stackSize: i32 = 0;

// @inline
export function vectorOf(rows: i32, columns: i32): i32 {
  return rows << 16 | columns & 0xffff;
}

// @inline
export function rowsOf(vector: i32): i32 {
  return vector >> 16;
}

// @inline
export function columnsOf(vector: i32): i32 {
  return <i16> vector;
}

// @inline
export function neighbourAt(row: i32, col: i32): Neighbour {
  return changetype<Neighbour>(maps.vectors + NEIGHBOUR_BYTES * (row * maps.unitsAcross + col));
}

// @inline
function isInside(row: i32, col: i32): bool {
  return row >= tile.rowStart && row < tile.rowEnd && col >= tile.colStart && col < tile.colEnd;
}

function addCandidate(row: i32, col: i32, weight: i32): void {
  if (!isInside(row, col) || !neighbourAt(row, col).isCopy) return;
  const vector = neighbourAt(row, col).vector;
  let i = 0;
  while (i < stackSize && load<i32>(4 * i, VECTORS) != vector) i++;
  if (i == MAX_REF_MV_STACK_SIZE) return;
  const before = i < stackSize ? load<i32>(4 * i, WEIGHTS) : 0;
  store<i32>(4 * i, vector, VECTORS);
  store<i32>(4 * i, before + weight, WEIGHTS);
  stackSize = max(stackSize, i + 1);
}

/** Scans a row above the block, or a column to its left, that is `distance` units away. */
function scanLine(isRow: bool, distance: i32): void {
  const side4 = 1 << (isRow ? block.log2W4 : block.log2H4);
  const room = isRow ? frame.miCols - block.col : frame.miRows - block.row;
  // Further away, only odd rows and columns count.
  const odd = <i32> (distance > 1);
  const shortest = side4 >= 16 ? 4 : 1 + odd;
  for (let i = 0; i < min(min(side4, room), 16);) {
    const row = isRow ? block.row - distance + (block.row & odd) : (block.row | odd) + i;
    const col = isRow ? (block.col | odd) + i : block.col - distance + (block.col & odd);
    if (!isInside(row, col)) return;
    const neighbour = neighbourAt(row, col);
    const length = max(min(side4, <i32> (isRow ? neighbour.w4 : neighbour.h4)), shortest);
    addCandidate(row, col, 2 * length);
    i += length;
  }
}

function fillStack(): void {
  stackSize = 0;
  scanLine(true, 1);
  scanLine(false, 1);
  if (max(block.log2W4, block.log2H4) <= 4) {
    addCandidate(block.row - 1, block.col + (1 << block.log2W4), 4);
  }
  for (let i = 0; i < stackSize; i++) {
    store<i32>(4 * i, load<i32>(4 * i, WEIGHTS) + NEAREST_WEIGHT, WEIGHTS);
  }
  addCandidate(block.row - 1, block.col - 1, 4);
  scanLine(true, 3);
  scanLine(false, 3);
  if (block.log2H4 > 0) scanLine(true, 5);
  if (block.log2W4 > 0) scanLine(false, 5);
}

/** Keeps one part of a vector from pointing far outside the frame. */
// @inline
function clamped(samples: i32, place4: i32, log2Side4: i32, end4: i32): i32 {
  return clip(-4 * place4 - (4 << log2Side4) - BORDER, 4 * (end4 - place4) + BORDER, samples);
}

/** Takes the first of the heaviest vectors off the stack. An empty one gives zero. */
function takeHeaviest(): i32 {
  let best = 0;
  for (let i = 1; i < stackSize; i++) {
    if (load<i32>(4 * i, WEIGHTS) > load<i32>(4 * best, WEIGHTS)) best = i;
  }
  if (stackSize == 0 || load<i32>(4 * best, WEIGHTS) == 0) return 0;
  store<i32>(4 * best, 0, WEIGHTS);
  const vector = load<i32>(4 * best, VECTORS);
  return vectorOf(
    clamped(rowsOf(vector), block.row, block.log2H4, frame.miRows),
    clamped(columnsOf(vector), block.col, block.log2W4, frame.miCols),
  );
}

/** PredMv. */
export function predictVector(): i32 {
  fillStack();
  for (let tries = 0; tries < 2; tries++) {
    const vector = takeHeaviest();
    if (vector != 0) return vector;
  }
  const superblock = 4 << frame.log2Superblock4;
  const isTopRow = 4 * (block.row - tile.rowStart) < superblock;
  return isTopRow ? vectorOf(0, -superblock - INTRABC_DELAY_PIXELS) : vectorOf(-superblock, 0);
}
