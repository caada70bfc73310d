// A coding tree unit (H.265 7.3.8.2 to 7.3.8.7): its SAO parameters, and a quadtree of coding units.
import { lanes } from "../../../../_core/_wasm/vectors";
import {
  alignToByte,
  CONTEXT_BYTES,
  isSound,
  readBin,
  readPlainBits,
  readTerminate,
  restartCabac,
} from "./cabac";
import { INTRA_DC } from "./intra";
import { cuEntryAt, neighbourBit, sampleAt, strideOf, UNFILTERED } from "./maps";
import { noteMode, readModes, startCtbModes } from "./modes";
import { buffers, pps, sps } from "./parameters";
import { qpY, startQuantGroup } from "./quantiser";
import { readSao } from "./sao_syntax";
import { CU_TRANSQUANT_BYPASS_FLAG, PART_MODE, SPLIT_CU_FLAG } from "./tables.generated";
import {
  decodeTransformTree,
  hasAbove,
  hasLeft,
  noteTransformBlock,
  setAvailableCtbs,
} from "./transform_tree";

function readPcmBlock(component: i32, x: i32, y: i32, size: i32): void {
  const shiftX = component == 0 ? 0 : sps.chromaShiftX;
  const shiftY = component == 0 ? 0 : sps.chromaShiftY;
  const depth = component == 0 ? sps.pcmLumaDepth : sps.pcmChromaDepth;
  let to = sampleAt(component, x >> shiftX, y >> shiftY);
  for (let row = 0; row < size >> shiftY; row++, to += strideOf(component)) {
    for (let i = 0; i < size >> shiftX; i++) {
      store<u16>(to + 2 * i, readPlainBits(depth) << sps.bitDepth - depth);
    }
  }
}

/** A coding unit whose samples are stored as they are. */
function readPcm(x: i32, y: i32, log2Size: i32): void {
  alignToByte();
  for (let component = 0; component < (sps.chromaFormat == 0 ? 1 : 3); component++) {
    readPcmBlock(component, x, y, 1 << log2Size);
  }
  restartCabac();
  noteMode(x, y, 1 << log2Size, INTRA_DC);
  noteTransformBlock(x, y, log2Size);
}

// @inline
function decodeCodingUnit(x: i32, y: i32, log2Size: i32): void {
  const size = 1 << log2Size;
  const isLossless = pps.transquantBypassEnabled && readBin(CU_TRANSQUANT_BYPASS_FLAG) != 0;
  const isSplit = log2Size == sps.log2MinCbSize && readBin(PART_MODE) == 0;
  const isPcm = log2Size <= sps.log2MaxPcmSize && log2Size >= sps.log2MinPcmSize && !isSplit &&
    readTerminate() != 0;
  if (isPcm) {
    readPcm(x, y, log2Size);
  } else {
    readModes(x, y, size, isSplit);
    decodeTransformTree(x, y, log2Size, isSplit, isLossless);
  }
  const isUnfiltered = isLossless || isPcm && sps.pcmLoopFilterDisabled;
  // What is written past the unit is of later ones.
  const entries = lanes(qpY & 255 | log2Size << 8 | (isUnfiltered ? UNFILTERED : 0));
  for (let row = 0, at = cuEntryAt(x, y); row < size; row += 8, at += 2 * buffers.mapStride) {
    v128.store(at, entries);
  }
}

// @inline
function isSmaller(x: i32, y: i32, log2Size: i32): i32 {
  return <i32> (<i32> (load<u8>(cuEntryAt(x, y), 1) & 7) < log2Size);
}

// @inline
function readSplit(x: i32, y: i32, log2Size: i32): bool {
  if (log2Size == sps.log2MinCbSize) return false;
  if (x + (1 << log2Size) > sps.width || y + (1 << log2Size) > sps.height) return true;
  const left = hasLeft(x) ? isSmaller(x - 1, y, log2Size) : 0;
  const above = hasAbove(y) ? isSmaller(x, y - 1, log2Size) : 0;
  return readBin(SPLIT_CU_FLAG + CONTEXT_BYTES * (left + above)) != 0;
}

function decodeQuadtree(x: i32, y: i32, log2Size: i32): void {
  const isSplit = readSplit(x, y, log2Size);
  const startsGroup = isSplit
    ? log2Size == pps.log2QuantGroupSize
    : log2Size >= pps.log2QuantGroupSize;
  if (startsGroup) startQuantGroup(x, y);
  if (!isSplit) {
    decodeCodingUnit(x, y, log2Size);
    return;
  }
  const half = 1 << log2Size - 1;
  for (let i = 0; i < 4; i++) {
    const partX = x + (i & 1) * half;
    const partY = y + (i >> 1) * half;
    if (partX < sps.width && partY < sps.height) decodeQuadtree(partX, partY, log2Size - 1);
  }
}

/**
 * Decodes a CTB. `available` has the `neighbourBit` of itself and of the earlier CTBs around it
 * that are in its slice and tile. Returns end_of_slice_segment_flag, or -1 for damage.
 */
export function decodeCtb(column: i32, row: i32, available: i32): i32 {
  setAvailableCtbs(available);
  startCtbModes((available & neighbourBit(-1, 0)) != 0);
  readSao(column, row, available);
  decodeQuadtree(column << sps.log2CtbSize, row << sps.log2CtbSize, sps.log2CtbSize);
  const isLast = readTerminate();
  return isSound() ? isLast : -1;
}
