// The prediction modes of a coding unit (H.265 7.3.8.5, 8.4.2, 8.4.3).
import { readBin, readBypass, readUnary } from "./cabac";
import { INTRA_DC, INTRA_HORIZONTAL, INTRA_PLANAR, INTRA_VERTICAL } from "./intra";
import { sps } from "./parameters";
import { INTRA_CHROMA_PRED_MODE, MODE_422, PREV_INTRA_LUMA_PRED_FLAG } from "./tables.generated";

/** The latest luma mode in each row and column of 4 samples of the CTB. */
const ROW_MODES: usize = memory.data(16, 16);
const COLUMN_MODES: usize = memory.data(16, 16);
const LANES: usize = memory.data<u8>([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15], 16);
const INTRA_DIAGONAL: i32 = 34;

/** A byte for each of the coding unit's four quarters. */
export let lumaModes: i32 = 0;
export let chromaModes: i32 = 0;

/** The CTB above never counts, and the one to the left only if it is available. */
export function startCtbModes(hasLeft: bool): void {
  const dc = i8x16.splat(<i8> INTRA_DC);
  v128.store(COLUMN_MODES, dc);
  if (!hasLeft) v128.store(ROW_MODES, dc);
}

// @inline
function indexOf(coordinate: i32): i32 {
  return (coordinate & (1 << sps.log2CtbSize) - 1) >> 2;
}

// @inline
function setSpan(modes: usize, first: i32, length: v128, mode: v128): void {
  const isInside = i8x16.lt_u(i8x16.sub(v128.load(LANES), i8x16.splat(<i8> first)), length);
  v128.store(modes, v128.bitselect(mode, v128.load(modes), isInside));
}

/** Notes a block's luma mode, for those to its right and below. */
export function noteMode(x: i32, y: i32, size: i32, mode: i32): void {
  const length = i8x16.splat(<i8> (size >> 2));
  const modes = i8x16.splat(<i8> mode);
  setSpan(COLUMN_MODES, indexOf(x), length, modes);
  setSpan(ROW_MODES, indexOf(y), length, modes);
}

/** candModeList, as three bytes. */
// @inline
function candidatesOf(left: i32, above: i32): i32 {
  if (left == above) {
    if (left <= INTRA_DC) return INTRA_PLANAR | INTRA_DC << 8 | INTRA_VERTICAL << 16;
    return left | 2 + (left + 29 & 31) << 8 | 2 + (left - 1 & 31) << 16;
  }
  let third = INTRA_PLANAR;
  if (min(left, above) == INTRA_PLANAR) {
    third = max(left, above) == INTRA_DC ? INTRA_VERTICAL : INTRA_DC;
  }
  return left | above << 8 | third << 16;
}

// @inline
function readLumaMode(x: i32, y: i32, isCandidate: i32): i32 {
  const candidates = candidatesOf(
    load<u8>(indexOf(y), ROW_MODES),
    load<u8>(indexOf(x), COLUMN_MODES),
  );
  if (isCandidate) return candidates >> 8 * readUnary(2) & 255;
  // rem_intra_luma_pred_mode counts the modes that are no candidates.
  const first = candidates & 255;
  const second = candidates >> 8 & 255;
  const third = candidates >> 16;
  const lowest = min(min(first, second), third);
  const highest = max(max(first, second), third);
  let mode = readBypass(5);
  mode += <i32> (mode >= lowest);
  mode += <i32> (mode >= first + second + third - lowest - highest);
  return mode + <i32> (mode >= highest);
}

// @inline
function readChromaMode(lumaMode: i32): i32 {
  let mode = lumaMode;
  if (readBin(INTRA_CHROMA_PRED_MODE)) {
    const choices = INTRA_PLANAR | INTRA_VERTICAL << 8 | INTRA_HORIZONTAL << 16 | INTRA_DC << 24;
    mode = choices >> 8 * readBypass(2) & 255;
    if (mode == lumaMode) mode = INTRA_DIAGONAL;
  }
  return sps.chromaFormat == 2 ? load<u8>(mode, MODE_422) : mode;
}

/** Reads the modes of a coding unit, which has one prediction block or, if it `isSplit`, four. */
export function readModes(x: i32, y: i32, size: i32, isSplit: bool): void {
  const parts = isSplit ? 4 : 1;
  const partSize = size >> <i32> isSplit;
  let areCandidates = 0;
  for (let i = 0; i < parts; i++) areCandidates |= readBin(PREV_INTRA_LUMA_PRED_FLAG) << i;
  let modes = 0;
  for (let i = 0; i < parts; i++) {
    const partX = x + (i & 1) * partSize;
    const partY = y + (i >> 1) * partSize;
    const mode = readLumaMode(partX, partY, areCandidates >> i & 1);
    noteMode(partX, partY, partSize, mode);
    modes |= mode << 8 * i;
  }
  lumaModes = isSplit ? modes : modes * 0x01010101;
  if (sps.chromaFormat == 0) return;

  const chromaParts = sps.chromaFormat == 3 ? parts : 1;
  modes = 0;
  for (let i = 0; i < chromaParts; i++) modes |= readChromaMode(lumaModes >> 8 * i & 255) << 8 * i;
  chromaModes = chromaParts > 1 ? modes : modes * 0x01010101;
}
