// The sizes of a block's luma transforms (AV1 5.11.15 to 5.11.17).
import { FLAG, SHORT, TX_DEPTH_CDF, TXFM_SPLIT_CDF } from "./cdfs.generated";
import { reach } from "./counters";
import { aboveAt, IS_AVAILABLE, IS_COPY, leftAt, setTxSides, sideOf, txSideOf } from "./neighbours";
import { frame } from "./parameters";
import { block } from "./state";
import { readFlag, readSymbol } from "./symbols";
import { BLOCK_COPY_TOOL } from "./tables.generated";

/** Of a side of 64 samples. */
export const LOG2_LARGEST_TX4: i32 = 4;
const MAX_VARTX_DEPTH: i32 = 2;
const TX_SIZE_CONTEXTS: i32 = 3;

/** A transform block of a tree, by its place in the block. */
// @unmanaged
export class Leaf {
  x4!: u8;
  y4!: u8;
  log2W4!: u8;
  log2H4!: u8;
}

const LEAVES: usize = memory.data(4 * 16 * offsetof<Leaf>(), 4);

// @inline
export function leafAt(index: i32): Leaf {
  return changetype<Leaf>(LEAVES + index * offsetof<Leaf>());
}

/** One side of Split_Tx_Size: a square is quartered, and any other has its longer side halved. */
// @inline
function splitSide(side: i32, other: i32): i32 {
  return side - <i32> (side >= other);
}

function readSplit(row: i32, col: i32, log2W4: i32, log2H4: i32): bool {
  const isAboveSmaller = txSideOf(load<i32>(aboveAt(col))) < log2W4;
  const isLeftSmaller = txSideOf(load<i32>(leftAt(row))) < log2H4;
  const largest = max(block.txLog2W4, block.txLog2H4);
  const category = 2 * (LOG2_LARGEST_TX4 - largest) + <i32> (max(log2W4, log2H4) != largest);
  const context = 3 * category + <i32> isAboveSmaller + <i32> isLeftSmaller;
  return readFlag(TXFM_SPLIT_CDF + FLAG * context);
}

/** read_var_tx_size, for each transform of one size in an area. */
// deno-fmt-ignore
function readTrees(
  top: i32, left: i32, w4: i32, h4: i32, log2W4: i32, log2H4: i32, depth: i32,
): void {
  for (let row = top; row < min(top + h4, frame.miRows); row += 1 << log2H4) {
    for (let col = left; col < min(left + w4, frame.miCols); col += 1 << log2W4) {
      if (log2W4 + log2H4 > 0 && depth < MAX_VARTX_DEPTH && readSplit(row, col, log2W4, log2H4)) {
        reach(BLOCK_COPY_TOOL, 2);
        const width = splitSide(log2W4, log2H4);
        readTrees(row, col, 1 << log2W4, 1 << log2H4, width, splitSide(log2H4, log2W4), depth + 1);
        continue;
      }
      const leaf = leafAt(block.leafCount++);
      leaf.x4 = <u8> (col - block.col);
      leaf.y4 = <u8> (row - block.row);
      leaf.log2W4 = <u8> log2W4;
      leaf.log2H4 = <u8> log2H4;
      setTxSides(aboveAt(col), log2W4);
      setTxSides(leftAt(row), log2H4);
    }
  }
}

// @inline
function isAsLarge(record: i32, log2Side4: i32): i32 {
  const side = select(sideOf(record), txSideOf(record), record & IS_COPY);
  return <i32> (side >= log2Side4) & <i32> ((record & IS_AVAILABLE) != 0);
}

/** read_block_tx_size. */
// @inline
export function readTransformSize(): void {
  const largest = block.isLossless ? 0 : LOG2_LARGEST_TX4;
  let log2W4 = min(block.log2W4, largest);
  let log2H4 = min(block.log2H4, largest);
  const mostDepth = max(log2W4, log2H4);
  const isChosen = frame.txModeSelect && mostDepth > 0;
  if (isChosen && !block.isCopy) {
    const context = isAsLarge(block.above, log2W4) + isAsLarge(block.left, log2H4);
    const cdf = TX_DEPTH_CDF + SHORT * (TX_SIZE_CONTEXTS * (mostDepth - 1) + context);
    for (let depth = readSymbol(cdf, min(mostDepth, 2) + 1); depth > 0; depth--) {
      const width = splitSide(log2W4, log2H4);
      log2H4 = splitSide(log2H4, log2W4);
      log2W4 = width;
    }
  }
  block.txLog2W4 = log2W4;
  block.txLog2H4 = log2H4;
  if (isChosen && block.isCopy && !block.skips) {
    readTrees(block.row, block.col, 1 << block.log2W4, 1 << block.log2H4, log2W4, log2H4, 0);
  }
}
