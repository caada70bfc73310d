// Starts tiles and their rows, and decodes a superblock (AV1 5.11.2 to 5.11.4).
import { decodeBlock } from "./block";
import { LONG, PARTITION_CDF } from "./cdfs.generated";
import { clearAboveLevels, clearLeftLevels } from "./coefficient_contexts";
import { reach } from "./counters";
import { clearDecoded } from "./decoded";
import { aboveAt, leftAt, setOutside, sideOf } from "./neighbours";
import { frame } from "./parameters";
import { readRestorationUnits, resetReferenceUnits } from "./restoration_units";
import { forgetLevels } from "./segments";
import { tile } from "./state";
import { initCdfs, readChance, readSymbol, startSymbols, trailingBitPosition } from "./symbols";
import {
  PARTITION_HORZ,
  PARTITION_HORZ_4,
  PARTITION_HORZ_A,
  PARTITION_HORZ_B,
  PARTITION_NONE,
  PARTITION_SPLIT,
  PARTITION_TOOL,
  PARTITION_VERT,
  PARTITION_VERT_4,
  PARTITION_VERT_A,
  PARTITION_VERT_B,
  SUPERBLOCK_TOOL,
} from "./tables.generated";

/** The partitions that count as a split, where the frame ends in a block's lower or right half. */
const SPLITS_AT_BOTTOM: i32 = 1 << PARTITION_VERT | 1 << PARTITION_SPLIT | 1 << PARTITION_HORZ_A |
  1 << PARTITION_VERT_A | 1 << PARTITION_VERT_B | 1 << PARTITION_VERT_4;
const SPLITS_AT_RIGHT: i32 = 1 << PARTITION_HORZ | 1 << PARTITION_SPLIT | 1 << PARTITION_HORZ_A |
  1 << PARTITION_HORZ_B | 1 << PARTITION_VERT_A | 1 << PARTITION_HORZ_4;

// deno-fmt-ignore
export function startTile(
  start: i32, end: i32, colStart: i32, colEnd: i32, rowStart: i32, rowEnd: i32,
): void {
  tile.colStart = colStart;
  tile.colEnd = colEnd;
  tile.rowStart = rowStart;
  tile.rowEnd = rowEnd;
  tile.qIndex = frame.baseQIndex;
  tile.deltaLfs = 0;
  tile.isDamaged = false;
  initCdfs();
  startSymbols(start, end);
  resetReferenceUnits();
  // The last superblock may reach past the frame.
  const superblock4 = 1 << frame.log2Superblock4;
  const columns = colEnd - colStart + superblock4 - 1 & -superblock4;
  setOutside(aboveAt(colStart), columns);
  clearAboveLevels(colStart, columns);
}

/** Comes before each row of a tile's superblocks. */
export function startTileRow(): void {
  setOutside(leftAt(0), 32);
  clearLeftLevels();
  forgetLevels();
}

/** split_or_horz and split_or_vert. */
function readSplit(cdf: usize, symbols: i32, splits: i32): bool {
  let chance = 0;
  for (let partition = 1; partition < symbols; partition++) {
    const after = partition < symbols - 1 ? <i32> load<u16>(cdf + 2 * partition) : 0;
    if (splits >> partition & 1) chance += <i32> load<u16>(cdf + 2 * partition - 2) - after;
  }
  return readChance(chance);
}

// @inline
function partitionCount(log2Side4: i32): i32 {
  if (log2Side4 == 1) return PARTITION_SPLIT + 1;
  return log2Side4 == 5 ? PARTITION_VERT_B + 1 : PARTITION_VERT_4 + 1;
}

// @inline
function readPartition(row: i32, col: i32, log2Side4: i32, hasRows: bool, hasCols: bool): i32 {
  const isAboveSmaller = sideOf(load<i32>(aboveAt(col))) < log2Side4;
  const isLeftSmaller = sideOf(load<i32>(leftAt(row))) < log2Side4;
  const context = 4 * (log2Side4 - 1) + 2 * <i32> isLeftSmaller + <i32> isAboveSmaller;
  const cdf = PARTITION_CDF + LONG * context;
  const symbols = partitionCount(log2Side4);
  if (hasRows && hasCols) return readSymbol(cdf, symbols);
  if (hasCols) return readSplit(cdf, symbols, SPLITS_AT_BOTTOM) ? PARTITION_SPLIT : PARTITION_HORZ;
  if (hasRows) return readSplit(cdf, symbols, SPLITS_AT_RIGHT) ? PARTITION_SPLIT : PARTITION_VERT;
  return PARTITION_SPLIT;
}

/** Decodes the blocks of one size that fill an area, as far as they are in the frame. */
function decodeBlocks(row: i32, col: i32, w4: i32, h4: i32, log2W4: i32, log2H4: i32): void {
  const rowEnd = min(row + h4, frame.miRows);
  const colEnd = min(col + w4, frame.miCols);
  for (let y = row; y < rowEnd; y += 1 << log2H4) {
    for (let x = col; x < colEnd; x += 1 << log2W4) decodeBlock(y, x, log2W4, log2H4);
  }
}

function decodePartition(row: i32, col: i32, log2Side4: i32): void {
  const side = 1 << log2Side4;
  const half = side >> 1;
  const log2Half = log2Side4 - 1;
  const hasRows = row + half < frame.miRows;
  const hasCols = col + half < frame.miCols;
  const partition = readPartition(row, col, log2Side4, hasRows, hasCols);
  reach(PARTITION_TOOL, partition);
  switch (partition) {
    case PARTITION_NONE:
      return decodeBlock(row, col, log2Side4, log2Side4);
    case PARTITION_HORZ:
      return decodeBlocks(row, col, side, side, log2Side4, log2Half);
    case PARTITION_VERT:
      return decodeBlocks(row, col, side, side, log2Half, log2Side4);
    case PARTITION_HORZ_A:
      decodeBlocks(row, col, side, half, log2Half, log2Half);
      return decodeBlock(row + half, col, log2Side4, log2Half);
    case PARTITION_HORZ_B:
      decodeBlock(row, col, log2Side4, log2Half);
      return decodeBlocks(row + half, col, side, half, log2Half, log2Half);
    case PARTITION_VERT_A:
      decodeBlocks(row, col, half, side, log2Half, log2Half);
      return decodeBlock(row, col + half, log2Half, log2Side4);
    case PARTITION_VERT_B:
      decodeBlock(row, col, log2Half, log2Side4);
      return decodeBlocks(row, col + half, half, side, log2Half, log2Half);
    case PARTITION_HORZ_4:
      return decodeBlocks(row, col, side, side, log2Side4, log2Half - 1);
    case PARTITION_VERT_4:
      return decodeBlocks(row, col, side, side, log2Half - 1, log2Side4);
  }
  if (log2Half == 0) return decodeBlocks(row, col, side, side, 0, 0);
  decodePartition(row, col, log2Half);
  if (hasCols) decodePartition(row, col + half, log2Half);
  if (hasRows) decodePartition(row + half, col, log2Half);
  if (hasRows && hasCols) decodePartition(row + half, col + half, log2Half);
}

/** Returns `trailingBitPosition`, or -1 if the data is damaged. */
export function decodeSuperblock(row: i32, col: i32): i32 {
  reach(SUPERBLOCK_TOOL, frame.log2Superblock4 - 4);
  tile.readsDeltas = frame.deltaQPresent;
  clearDecoded(row, col);
  readRestorationUnits(row, col);
  decodePartition(row, col, frame.log2Superblock4);
  return tile.isDamaged ? -1 : trailingBitPosition();
}
