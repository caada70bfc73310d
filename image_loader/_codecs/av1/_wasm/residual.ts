// Predicts a block's transform blocks and adds their residuals, plane by plane (AV1 5.11.34 to 5.11.36).
import { clearLevels } from "./coefficient_contexts";
import { readCoefficients } from "./coefficients";
import { reach } from "./counters";
import { noteEdges } from "./deblock_edges";
import { markDecoded } from "./decoded";
import { predictIntra } from "./intra";
import { frame, plane, usePlane } from "./parameters";
import { block, tx } from "./state";
import { TX_SIZE_TOOL } from "./tables.generated";
import { addResidual } from "./transform";
import { leafAt, LOG2_LARGEST_TX4 } from "./transform_size";

/** A block is decoded in chunks of at most 64x64 luma samples. */
const CHUNK4: i32 = 1 << LOG2_LARGEST_TX4;
const LOG2_LARGEST_CHROMA_TX4: i32 = 3;

/** Decodes the transform block of `tx`'s size at a place. */
function decodeTransformBlock(x4: i32, y4: i32): void {
  reach(TX_SIZE_TOOL, 5 * tx.log2W4 + tx.log2H4);
  tx.x4 = x4;
  tx.y4 = y4;
  tx.at = plane.origin + 4 * y4 * plane.stride + 8 * x4;
  const paletteSize = plane.index == 0 ? block.yPaletteSize : block.uvPaletteSize;
  if (!block.isCopy && paletteSize == 0) predictIntra();
  markDecoded(x4, y4, 1 << tx.log2W4, 1 << tx.log2H4);
  if (!block.skips && readCoefficients()) addResidual();
}

function decodeLeaves(row: i32, col: i32): void {
  for (let i = 0; i < block.leafCount; i++) {
    const leaf = leafAt(i);
    const x4 = block.col + leaf.x4;
    const y4 = block.row + leaf.y4;
    if (<u32> (x4 - col) >= <u32> CHUNK4 || <u32> (y4 - row) >= <u32> CHUNK4) continue;
    tx.log2W4 = leaf.log2W4;
    tx.log2H4 = leaf.log2H4;
    decodeTransformBlock(x4, y4);
  }
}

/** Decodes the current plane of the chunk at a place. */
// @inline
function decodeChunk(row: i32, col: i32): void {
  const left = col >> plane.subX;
  const top = row >> plane.subY;
  const log2W4 = max(min(block.log2W4, LOG2_LARGEST_TX4) - plane.subX, 0);
  const log2H4 = max(min(block.log2H4, LOG2_LARGEST_TX4) - plane.subY, 0);
  const isLuma = plane.index == 0;
  if (isLuma && block.leafCount > 0) return decodeLeaves(row, col);
  const largest = block.isLossless ? 0 : LOG2_LARGEST_CHROMA_TX4;
  tx.log2W4 = select(block.txLog2W4, min(log2W4, largest), isLuma);
  tx.log2H4 = select(block.txLog2H4, min(log2H4, largest), isLuma);
  if (block.skips) clearLevels(left, top, 1 << log2W4, 1 << log2H4);
  noteEdges(left, top, 1 << log2W4, 1 << log2H4);
  const right = min(left + (1 << log2W4), plane.width4);
  const bottom = min(top + (1 << log2H4), plane.height4);
  for (let y4 = top; y4 < bottom; y4 += 1 << tx.log2H4) {
    for (let x4 = left; x4 < right; x4 += 1 << tx.log2W4) decodeTransformBlock(x4, y4);
  }
  if (!isLuma) return;
  block.lumaEndX4 = tx.x4 + (1 << tx.log2W4);
  block.lumaEndY4 = tx.y4 + (1 << tx.log2H4);
}

export function decodeResidual(): void {
  const planeCount = block.hasChroma ? 3 : 1;
  const rowEnd = min(block.row + (1 << block.log2H4), frame.miRows);
  const colEnd = min(block.col + (1 << block.log2W4), frame.miCols);
  for (let row = block.row; row < rowEnd; row += CHUNK4) {
    for (let col = block.col; col < colEnd; col += CHUNK4) {
      for (let index = 0; index < planeCount; index++) {
        usePlane(index);
        decodeChunk(row, col);
      }
    }
  }
}
