// Decodes a block: its modes, and then its samples (AV1 5.11.5 to 5.11.7).
import { noteNeighbour, readCopy } from "./block_copy";
import { readCdef } from "./cdef_units";
import {
  ANGLE_DELTA_CDF,
  CFL_ALPHA_CDF,
  CFL_SIGN_CDF,
  FILTER_INTRA_CDF,
  FILTER_INTRA_MODE_CDF,
  FLAG,
  INTRA_FRAME_Y_MODE_CDF,
  INTRABC_CDF,
  LONG,
  SHORT,
  SKIP_CDF,
  UV_MODE_CFL_ALLOWED_CDF,
  UV_MODE_CFL_NOT_ALLOWED_CDF,
} from "./cdfs.generated";
import { reach } from "./counters";
import {
  aboveAt,
  IS_AVAILABLE,
  IS_COPY,
  IS_UV_SMOOTH,
  isSmooth,
  leftAt,
  modeOf,
  PALETTES_AT,
  setRecords,
  SIDE_AT,
  SKIPS,
  TX_SIDE_AT,
} from "./neighbours";
import { readPalettes } from "./palette";
import { predictFromPalettes } from "./palette_map";
import { frame, segmentAt } from "./parameters";
import { decodeResidual } from "./residual";
import { readDeltas, readSegmentId, updateLevels } from "./segments";
import { block, tile } from "./state";
import { readFlag, readSymbol } from "./symbols";
import {
  D67_PRED,
  DC_PRED,
  INTRA_MODE_CONTEXT,
  PAETH_PRED,
  UV_CFL_PRED,
  UV_MODE_TOOL,
  V_PRED,
  Y_MODE_TOOL,
} from "./tables.generated";
import { readTransformSize } from "./transform_size";

const INTRA_MODES: i32 = PAETH_PRED + 1;
const INTRA_MODE_CONTEXTS: i32 = 5;
const INTRA_FILTER_MODES: i32 = 5;
const MAX_ANGLE_DELTA: i32 = 3;
const CFL_SIGN_ZERO: i32 = 0;
const CFL_SIGN_NEG: i32 = 1;

// @inline
function readSegmentAndSkip(): void {
  block.skips = false;
  block.segmentId = 0;
  if (frame.segIdPreSkip) readSegmentId();
  const context = <i32> ((block.above & SKIPS) != 0) + <i32> ((block.left & SKIPS) != 0);
  block.skips = frame.segIdPreSkip && segmentAt(block.segmentId).skips ||
    readFlag(SKIP_CDF + FLAG * context);
  if (frame.segmentationEnabled && !frame.segIdPreSkip) readSegmentId();
  block.isLossless = segmentAt(block.segmentId).isLossless;
}

/** MiSize >= BLOCK_8X8, which holds of 4x16 and 16x4 too. */
// @inline
function isAtLeast8x8(): bool {
  return block.log2W4 + block.log2H4 >= 2;
}

// @inline
function readAngleDelta(mode: i32): i32 {
  if (<u32> (mode - V_PRED) > <u32> (D67_PRED - V_PRED) || !isAtLeast8x8()) return 0;
  const cdf = ANGLE_DELTA_CDF + SHORT * (mode - V_PRED);
  return readSymbol(cdf, 2 * MAX_ANGLE_DELTA + 1) - MAX_ANGLE_DELTA;
}

function readCflAlpha(sign: i32, otherSign: i32): i32 {
  if (sign == CFL_SIGN_ZERO) return 0;
  const magnitude = 1 + readSymbol(CFL_ALPHA_CDF + LONG * (3 * (sign - 1) + otherSign), 16);
  return sign == CFL_SIGN_NEG ? -magnitude : magnitude;
}

// @inline
function readUvMode(): void {
  const allowsCfl = block.isLossless
    ? block.log2W4 <= frame.subX && block.log2H4 <= frame.subY
    : max(block.log2W4, block.log2H4) <= 3;
  const cdfs = allowsCfl ? UV_MODE_CFL_ALLOWED_CDF : UV_MODE_CFL_NOT_ALLOWED_CDF;
  block.uvMode = readSymbol(cdfs + LONG * block.yMode, INTRA_MODES + <i32> allowsCfl);
  reach(UV_MODE_TOOL, block.uvMode);
  if (block.uvMode == UV_CFL_PRED) {
    const signs = readSymbol(CFL_SIGN_CDF, 8) + 1;
    block.cflAlphaU = readCflAlpha(signs / 3, signs % 3);
    block.cflAlphaV = readCflAlpha(signs % 3, signs / 3);
  }
  block.uvAngleDelta = readAngleDelta(block.uvMode);
}

// @inline
function readIntraModes(): void {
  const above = <i32> load<u8>(modeOf(block.above), INTRA_MODE_CONTEXT);
  const left = <i32> load<u8>(modeOf(block.left), INTRA_MODE_CONTEXT);
  const cdf = INTRA_FRAME_Y_MODE_CDF + LONG * (INTRA_MODE_CONTEXTS * above + left);
  block.yMode = readSymbol(cdf, INTRA_MODES);
  reach(Y_MODE_TOOL, block.yMode);
  block.yAngleDelta = readAngleDelta(block.yMode);
  if (block.hasChroma) readUvMode();
  const log2Side4 = max(block.log2W4, block.log2H4);
  if (frame.allowScreenContentTools && isAtLeast8x8() && log2Side4 <= 4) readPalettes();
  const mayFilter = frame.enableFilterIntra && block.yMode == DC_PRED && block.yPaletteSize == 0 &&
    log2Side4 <= 3;
  if (mayFilter && readFlag(FILTER_INTRA_CDF + FLAG * (4 * block.log2W4 + block.log2H4))) {
    block.filterMode = readSymbol(FILTER_INTRA_MODE_CDF, INTRA_FILTER_MODES);
  }
}

/** Leaves the block's records for those below it and to its right. */
// @inline
function setNeighbours(): void {
  // Chroma's neighbours lie beside the last of the blocks that share it.
  let aboveUv = load<i32>(aboveAt(block.col | frame.subX)) & IS_UV_SMOOTH;
  let leftUv = load<i32>(leftAt(block.row | frame.subY)) & IS_UV_SMOOTH;
  block.isUvBesideSmooth = (aboveUv | leftUv) != 0;
  if (block.hasChroma) {
    aboveUv = isSmooth(block.uvMode) ? IS_UV_SMOOTH : 0;
    leftUv = aboveUv;
  }
  const common = block.yMode | IS_AVAILABLE | <i32> block.skips * SKIPS |
    <i32> block.isCopy * IS_COPY | (block.yPaletteSize | block.uvPaletteSize << 4) << PALETTES_AT;
  const isWhole = block.isCopy && block.skips;
  const txWidth = select(block.log2W4, block.txLog2W4, isWhole) << TX_SIDE_AT;
  const txHeight = select(block.log2H4, block.txLog2H4, isWhole) << TX_SIDE_AT;
  const above = common | aboveUv | block.log2W4 << SIDE_AT | txWidth;
  const left = common | leftUv | block.log2H4 << SIDE_AT | txHeight;
  // A tree of sizes has left its own.
  const kept = block.leafCount > 0 ? 0xff << TX_SIDE_AT : 0;
  setRecords(aboveAt(block.col), 1 << block.log2W4, above, kept);
  setRecords(leftAt(block.row), 1 << block.log2H4, left, kept);
}

export function decodeBlock(row: i32, col: i32, log2W4: i32, log2H4: i32): void {
  // At 4:2:2, the chroma of a tall block would have no transform.
  if (frame.subX > frame.subY && log2H4 > log2W4) {
    tile.isDamaged = true;
    return;
  }
  block.row = row;
  block.col = col;
  block.log2W4 = log2W4;
  block.log2H4 = log2H4;
  // Of small blocks that share their chroma, the last has it.
  const sharesRow = <i32> (log2H4 == 0) & frame.subY & ~row;
  const sharesColumn = <i32> (log2W4 == 0) & frame.subX & ~col;
  block.hasChroma = frame.planeCount > 1 && (sharesRow | sharesColumn) == 0;
  block.above = load<i32>(aboveAt(col));
  block.left = load<i32>(leftAt(row));
  block.yMode = DC_PRED;
  block.uvMode = DC_PRED;
  block.filterMode = -1;
  block.yPaletteSize = 0;
  block.uvPaletteSize = 0;
  block.leafCount = 0;

  readSegmentAndSkip();
  if (frame.hasCdef && !block.skips) readCdef();
  if (tile.readsDeltas) readDeltas();
  updateLevels();
  block.isCopy = frame.allowIntrabc && readFlag(INTRABC_CDF);
  if (block.isCopy) readCopy();
  else readIntraModes();
  if (frame.allowIntrabc) noteNeighbour();
  if (block.yPaletteSize | block.uvPaletteSize) predictFromPalettes();
  readTransformSize();
  setNeighbours();
  decodeResidual();
}
