// transform_tree and transform_unit (H.265 7.3.8.8, 7.3.8.10): each block is predicted, and then
// its residual is added, before the next one can be.
import { CONTEXT_BYTES, readBin } from "./cabac";
import { HAS_ABOVE, HAS_CORNER, HAS_LEFT, predict } from "./intra";
import { neighbourBit, sampleAt, strideOf, tuEntryAt } from "./maps";
import { chromaModes, lumaModes } from "./modes";
import { buffers, sps } from "./parameters";
import { qpOf, readQpDelta } from "./quantiser";
import { decodeResidual, DIAGONAL, HORIZONTAL, VERTICAL } from "./residual";
import { LOSSLESS } from "./sub_block";
import { CBF_CHROMA, CBF_LUMA, SPLIT_TRANSFORM_FLAG } from "./tables.generated";

/** The coded block flags of Cb, in two bits for the two blocks of 4:2:2; those of Cr follow. */
const CB_FLAGS: i32 = 3;
const CR_FLAGS: i32 = 12;

/** The `neighbourBit` of each CTB that is available, and of the current one. */
let availableCtbs: i32 = 0;
let isLossless = false;
let isIntraSplit = false;
/** What `findNeighbours` found, in luma samples. */
let neighbours: i32 = 0;
let aboveRight: i32 = 0;
let belowLeft: i32 = 0;

export function setAvailableCtbs(mask: i32): void {
  availableCtbs = mask;
}

// @inline
function isAvailable(across: i32, down: i32): i32 {
  return <i32> ((availableCtbs & neighbourBit(across, down)) != 0);
}

/** Whether the samples to the left of a place are available (6.4.1). */
// @inline
export function hasLeft(x: i32): i32 {
  return <i32> ((x & (1 << sps.log2CtbSize) - 1) != 0) | isAvailable(-1, 0);
}

// @inline
export function hasAbove(y: i32): i32 {
  return <i32> ((y & (1 << sps.log2CtbSize) - 1) != 0) | isAvailable(0, -1);
}

// @inline
function lowestBit(value: i32): i32 {
  return value & -value;
}

/**
 * In z-order, a diagonal neighbour comes earlier if the line that parts it from the block across
 * is no coarser a split than the line that parts it down. Such a line's rank is its lowest bit.
 */
function findNeighbours(x: i32, y: i32, size: i32): void {
  const ctbSize = 1 << sps.log2CtbSize;
  const inX = x & ctbSize - 1;
  const inY = y & ctbSize - 1;
  const across = -<i32> (inX == 0);
  const down = -<i32> (inY == 0);
  neighbours = isAvailable(across, 0) * HAS_LEFT | isAvailable(0, down) * HAS_ABOVE |
    isAvailable(across, down) * HAS_CORNER;
  const isRightEarlier = <i32> (lowestBit(inX + size) <= lowestBit(inY | ctbSize));
  const hasAboveRight = isRightEarlier & isAvailable(inX + size >> sps.log2CtbSize, down);
  aboveRight = min(size, sps.width - x - size) & -hasAboveRight;
  const isBelowEarlier = <i32> (lowestBit(inY + size) < lowestBit(inX | ctbSize));
  belowLeft = min(size, sps.height - y - size) & -isBelowEarlier;
}

/** scanIdx (7.4.9.11): small blocks are scanned across the direction of their prediction. */
// @inline
function scanOf(mode: i32, log2Size: i32, isFullSize: bool): i32 {
  if (log2Size > 2 + <i32> isFullSize) return DIAGONAL;
  return <i32> (<u32> (mode - 6) <= 8) * VERTICAL + <i32> (<u32> (mode - 22) <= 8) * HORIZONTAL;
}

// @inline
function addResidual(block: i32, component: i32, log2Size: i32, mode: i32): void {
  const scanIdx = scanOf(mode, log2Size, component == 0 || sps.chromaFormat == 3);
  decodeResidual(
    block,
    strideOf(component),
    component,
    log2Size,
    scanIdx,
    isLossless ? LOSSLESS : qpOf(component),
  );
}

/** The chroma of a square of luma. At 4:2:2 that is two blocks, one above the other. */
function decodeChroma(x: i32, y: i32, log2LumaSize: i32, mode: i32, flags: i32): void {
  const log2Size = log2LumaSize - sps.chromaShiftX;
  const size = 1 << log2Size;
  const stride = strideOf(1);
  const isTall = sps.chromaFormat == 2;
  const right = aboveRight >> sps.chromaShiftX;
  const below = min(size, belowLeft >> sps.chromaShiftY);
  for (let component = 1; component <= 2; component++, flags >>= 2) {
    let block = sampleAt(component, x >> sps.chromaShiftX, y >> sps.chromaShiftY);
    predict(block, stride, log2Size, false, mode, neighbours, right, isTall ? size : below);
    if (flags & 1) addResidual(block, component, log2Size, mode);
    if (!isTall) continue;
    block += size * stride;
    const around = neighbours & HAS_LEFT ? HAS_ABOVE | HAS_LEFT | HAS_CORNER : HAS_ABOVE;
    predict(block, stride, log2Size, false, mode, around, 0, below);
    if (flags & 2) addResidual(block, component, log2Size, mode);
  }
}

/** Notes a block's size, for the deblocking filter. What is written past it is of later blocks. */
export function noteTransformBlock(x: i32, y: i32, log2Size: i32): void {
  const entries = <u64> log2Size * 0x0101010101010101;
  let at = tuEntryAt(x, y);
  for (let row = 0; row < 1 << log2Size; row += 8, at += buffers.mapStride) store<u64>(at, entries);
}

// @inline
function readChromaFlags(depth: i32, isTwo: bool): i32 {
  const context = CBF_CHROMA + CONTEXT_BYTES * depth;
  const first = readBin(context);
  return isTwo ? first | readBin(context) << 1 : first;
}

// @inline
function readSplit(log2Size: i32, depth: i32): bool {
  if (log2Size > sps.log2MaxTbSize || isIntraSplit && depth == 0) return true;
  if (log2Size <= sps.log2MinTbSize || depth >= sps.maxTransformDepth + <i32> isIntraSplit) {
    return false;
  }
  return readBin(SPLIT_TRANSFORM_FLAG + CONTEXT_BYTES * (5 - log2Size)) != 0;
}

/** `quarter` is that of the coding unit that the node lies in; `flags` are its parent's for chroma. */
function decodeNode(x: i32, y: i32, log2Size: i32, depth: i32, quarter: i32, flags: i32): void {
  const size = 1 << log2Size;
  const isSplit = readSplit(log2Size, depth);
  // Chroma has no blocks under 4x4, so four such luma blocks share their parent's.
  const hasOwnChroma = sps.chromaFormat == 3 || sps.chromaFormat != 0 && log2Size > 2;
  if (hasOwnChroma) {
    const isTwo = sps.chromaFormat == 2 && (!isSplit || log2Size == 3);
    const cb = flags & CB_FLAGS ? readChromaFlags(depth, isTwo) : 0;
    const cr = flags & CR_FLAGS ? readChromaFlags(depth, isTwo) : 0;
    flags = cb | cr << 2;
  }
  if (isSplit) {
    const half = size >> 1;
    for (let i = 0; i < 4; i++) {
      decodeNode(
        x + (i & 1) * half,
        y + (i >> 1) * half,
        log2Size - 1,
        depth + 1,
        depth == 0 ? i : quarter,
        flags,
      );
    }
    if (log2Size > 3 || sps.chromaFormat == 0 || sps.chromaFormat == 3) return;
    findNeighbours(x, y, size);
    decodeChroma(x, y, log2Size, chromaModes & 255, flags);
    return;
  }

  const hasLuma = readBin(CBF_LUMA + CONTEXT_BYTES * <i32> (depth == 0));
  if (hasLuma | flags) readQpDelta();
  noteTransformBlock(x, y, log2Size);
  findNeighbours(x, y, size);
  const mode = lumaModes >> 8 * quarter & 255;
  const block = sampleAt(0, x, y);
  predict(block, strideOf(0), log2Size, true, mode, neighbours, aboveRight, belowLeft);
  if (hasLuma) addResidual(block, 0, log2Size, mode);
  if (hasOwnChroma) decodeChroma(x, y, log2Size, chromaModes >> 8 * quarter & 255, flags);
}

/** Decodes the samples of a coding unit, whose modes have been read. */
export function decodeTransformTree(
  x: i32,
  y: i32,
  log2Size: i32,
  isSplit: bool,
  bypasses: bool,
): void {
  isIntraSplit = isSplit;
  isLossless = bypasses;
  decodeNode(x, y, log2Size, 0, 0, sps.chromaFormat == 0 ? 0 : CB_FLAGS | CR_FLAGS);
}
