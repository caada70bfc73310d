// Which transforms a block's rows and columns have (AV1 5.11.40, 5.11.47, 5.11.48). A type is four
// times the transform of the columns, plus that of the rows.
import { fillBytes } from "./arithmetic";
import {
  FLAG,
  INTER_TX_TYPE_SET1_CDF,
  INTER_TX_TYPE_SET2_CDF,
  INTER_TX_TYPE_SET3_CDF,
  INTRA_TX_TYPE_SET1_CDF,
  INTRA_TX_TYPE_SET2_CDF,
  LONG,
  SHORT,
} from "./cdfs.generated";
import { frame, plane, segmentAt } from "./parameters";
import { ACROSS, BOTH_WAYS, DOWN } from "./scans";
import { block, tx } from "./state";
import { readFlag, readSymbol } from "./symbols";
import {
  D157_PRED,
  DC_PRED,
  DCT,
  H_PRED,
  IDENTITY,
  INTER_SET1,
  INTER_SET2,
  INTER_SET3,
  INTRA_SET1,
  INTRA_SET2,
  MODE_TO_TXFM,
  PAETH_PRED,
  V_PRED,
} from "./tables.generated";

export const DCT_DCT: i32 = 0;
const IDTX: i32 = 4 * IDENTITY + IDENTITY;
const FILTER_MODE_TO_DIRECTION: usize = memory.data<u8>(
  [<u8> DC_PRED, <u8> V_PRED, <u8> H_PRED, <u8> D157_PRED, <u8> DC_PRED],
);
/** TxTypes, within a copied block's 64x64 luma samples. Its chroma takes them. */
const LUMA_TYPES: usize = memory.data(17 * 16, 16);

// @inline
export function rowTransformOf(type: i32): i32 {
  return type & 3;
}

// @inline
export function columnTransformOf(type: i32): i32 {
  return type >> 2;
}

// @inline
export function classOf(type: i32): i32 {
  const isAcross = columnTransformOf(type) == IDENTITY;
  const isDown = rowTransformOf(type) == IDENTITY;
  return select(BOTH_WAYS, select(ACROSS, DOWN, isAcross), isAcross == isDown);
}

/** Notes the type of a copied block's luma. */
export function noteLumaType(type: i32): void {
  for (let y4 = tx.y4; y4 < tx.y4 + (1 << tx.log2H4); y4++) {
    fillBytes(LUMA_TYPES + 16 * (y4 & 15) + (tx.x4 & 15), 1 << tx.log2W4, type);
  }
}

function readCopiedLumaType(shorter: i32, longer: i32): i32 {
  if (frame.reducedTxSet || longer == 3) {
    return load<u8>(<i32> readFlag(INTER_TX_TYPE_SET3_CDF + FLAG * shorter), INTER_SET3);
  }
  if (shorter == 2) return load<u8>(readSymbol(INTER_TX_TYPE_SET2_CDF, 12), INTER_SET2);
  return load<u8>(readSymbol(INTER_TX_TYPE_SET1_CDF + LONG * shorter, 16), INTER_SET1);
}

/** Luma's type, if chroma's size allows it. */
function copiedChromaType(shorter: i32, longer: i32): i32 {
  const row = max(block.row, tx.y4 << plane.subY);
  const col = max(block.col, tx.x4 << plane.subX);
  const type = <i32> load<u8>(16 * (row & 15) + (col & 15), LUMA_TYPES);
  if (type == IDTX) return type;
  if (frame.reducedTxSet || longer == 3) return DCT_DCT;
  const hasDct = rowTransformOf(type) == DCT || columnTransformOf(type) == DCT;
  return shorter == 2 && classOf(type) != BOTH_WAYS && !hasDct ? DCT_DCT : type;
}

function copiedType(shorter: i32, longer: i32): i32 {
  if (plane.index > 0) return copiedChromaType(shorter, longer);
  const isCoded = longer <= 3 && segmentAt(block.segmentId).hasTxTypes;
  const type = isCoded ? readCopiedLumaType(shorter, longer) : DCT_DCT;
  noteLumaType(type);
  return type;
}

/** transform_type and compute_tx_type. */
// @inline
export function readTransformType(): i32 {
  const shorter = min(tx.log2W4, tx.log2H4);
  const longer = max(tx.log2W4, tx.log2H4);
  if (block.isLossless) return DCT_DCT;
  if (block.isCopy) return copiedType(shorter, longer);
  if (longer >= 3) return DCT_DCT;
  if (plane.index > 0) return load<u8>(block.uvMode, MODE_TO_TXFM);
  if (!segmentAt(block.segmentId).hasTxTypes) return DCT_DCT;
  const direction = block.filterMode < 0
    ? block.yMode
    : <i32> load<u8>(block.filterMode, FILTER_MODE_TO_DIRECTION);
  const context = SHORT * ((PAETH_PRED + 1) * shorter + direction);
  if (frame.reducedTxSet || shorter == 2) {
    return load<u8>(readSymbol(INTRA_TX_TYPE_SET2_CDF + context, 5), INTRA_SET2);
  }
  return load<u8>(readSymbol(INTRA_TX_TYPE_SET1_CDF + context, 7), INTRA_SET1);
}
