// A block's segment, and the quantisers and the strengths of deblocking that follow from it and from
// the deltas (AV1 5.11.8 to 5.11.13, 7.12.2, 7.14.5).
import { clip, signedByte } from "./arithmetic";
import { DELTA_LF_CDF, DELTA_Q_CDF, SEGMENT_ID_CDF, SHORT } from "./cdfs.generated";
import { reach } from "./counters";
import { IS_AVAILABLE } from "./neighbours";
import {
  filtersOf,
  frame,
  maps,
  MAX_SEGMENTS,
  planeAt,
  SEGMENT_ROWS,
  segmentAt,
} from "./parameters";
import { block, tile } from "./state";
import { readLiteral, readSymbol } from "./symbols";
import { DELTA_TOOL, QUANTISER_STEPS, SEGMENT_TOOL } from "./tables.generated";

const MAX_LOOP_FILTER: i32 = 63;
const MAX_Q_INDEX: i32 = 255;
/** DELTA_Q_SMALL and DELTA_LF_SMALL. */
const DELTA_SMALL: i32 = 3;
/** Dc_Qlookup and then Ac_Qlookup, for the frame's depth. */
const QUANTISERS: usize = memory.data(2 * 2 * 256, 16);
/** The current block's levels: for each plane, that of vertical edges and that of horizontal ones. */
export const DEBLOCK_LEVELS: usize = memory.data(3 * 2, 2);
/** The segment that those and the planes' quantisers are for, or -1. */
let currentSegment: i32 = -1;

export function prepareQuantisers(): void {
  for (let table = 0; table < 2; table++) {
    const steps = QUANTISER_STEPS + 2 * 256 * (3 * table + (frame.bitDepth - 8 >> 1));
    for (let i = 0, quantiser = 0; i <= MAX_Q_INDEX; i++) {
      quantiser += load<u16>(steps + 2 * i);
      store<u16>(QUANTISERS + 2 * (256 * table + i), quantiser);
    }
  }
}

/** Makes the next block work out its quantisers and levels anew. */
export function forgetLevels(): void {
  currentSegment = -1;
}

/** `which` is 0 and 1 for luma's vertical and horizontal edges, 2 for U and 3 for V. */
function deblockLevel(frameLevel: i32, which: i32): i32 {
  const delta = signedByte(tile.deltaLfs, frame.deltaLfMulti ? which : 0);
  const base = clip(0, MAX_LOOP_FILTER, frameLevel + delta);
  const feature = signedByte(segmentAt(block.segmentId).lfDeltas, which);
  const level = clip(0, MAX_LOOP_FILTER, base + feature);
  return clip(0, MAX_LOOP_FILTER, level + (frame.intraLfDelta << (level >> 5)));
}

function workOutLevels(): void {
  currentSegment = block.segmentId;
  const qIndex = clip(0, MAX_Q_INDEX, tile.qIndex + segmentAt(block.segmentId).qDelta);
  for (let index = 0; index < frame.planeCount; index++) {
    const own = planeAt(index);
    own.dcQ = load<u16>(2 * clip(0, MAX_Q_INDEX, qIndex + own.dcQDelta), QUANTISERS);
    own.acQ = load<u16>(2 * clip(0, MAX_Q_INDEX, qIndex + own.acQDelta), QUANTISERS + 2 * 256);
    const vertical = deblockLevel(filtersOf(index).verticalLevel, index == 0 ? 0 : index + 1);
    store<u8>(2 * index, vertical, DEBLOCK_LEVELS);
    store<u8>(
      2 * index,
      deblockLevel(filtersOf(index).horizontalLevel, index + 1),
      DEBLOCK_LEVELS + 1,
    );
  }
}

/** Brings the quantisers and levels up to date with the block's segment and the deltas. */
// @inline
export function updateLevels(): void {
  if (block.segmentId != currentSegment) workOutLevels();
}

// @inline
function segmentIdAt(row: i32, col: i32): usize {
  return maps.segmentIds + (row & SEGMENT_ROWS - 1) * maps.unitsAcross + col;
}

/** neg_deinterleave. */
function fromDifference(difference: i32, predicted: i32, count: i32): i32 {
  const nearest = min(predicted, count - predicted - 1);
  if (difference <= 2 * nearest) {
    return difference & 1 ? predicted + (difference + 1 >> 1) : predicted - (difference >> 1);
  }
  return 2 * predicted < count ? difference : count - difference - 1;
}

function segmentContext(corner: i32, above: i32, left: i32): i32 {
  if (corner < 0) return 0;
  if (corner == above && corner == left) return 2;
  return <i32> (corner == above || corner == left || above == left);
}

export function readSegmentId(): void {
  const row = block.row;
  const col = block.col;
  const above = block.above & IS_AVAILABLE ? <i32> load<u8>(segmentIdAt(row - 1, col)) : -1;
  const left = block.left & IS_AVAILABLE ? <i32> load<u8>(segmentIdAt(row, col - 1)) : -1;
  const corner = min(above, left) < 0 ? -1 : <i32> load<u8>(segmentIdAt(row - 1, col - 1));
  let id = left < 0 || corner >= 0 && corner == above ? max(above, 0) : left;
  reach(SEGMENT_TOOL, <i32> !block.skips);
  if (!block.skips) {
    const cdf = SEGMENT_ID_CDF + SHORT * segmentContext(corner, above, left);
    id = fromDifference(readSymbol(cdf, MAX_SEGMENTS), id, frame.lastActiveSegId + 1);
  }
  if (<u32> id > <u32> frame.lastActiveSegId) {
    tile.isDamaged = true;
    id = 0;
  }
  block.segmentId = id;
  const w4 = 1 << block.log2W4;
  const ids = i8x16.splat(<i8> id);
  for (let y = 0; y < 1 << block.log2H4; y++) {
    // What is written past the block's right side is written again before it is read.
    for (let x = 0; x < w4; x += 16) v128.store(segmentIdAt(row + y, col + x), ids);
  }
}

function readDelta(cdf: usize): i32 {
  let magnitude = readSymbol(cdf, DELTA_SMALL + 1);
  if (magnitude == DELTA_SMALL) {
    const bits = readLiteral(3) + 1;
    magnitude = readLiteral(bits) + (1 << bits) + 1;
  }
  return magnitude != 0 && readLiteral(1) ? -magnitude : magnitude;
}

/** read_delta_qindex and read_delta_lf. */
export function readDeltas(): void {
  tile.readsDeltas = false;
  if (block.skips && min(block.log2W4, block.log2H4) == frame.log2Superblock4) return;
  forgetLevels();
  const qDelta = readDelta(DELTA_Q_CDF);
  if (qDelta != 0) {
    reach(DELTA_TOOL, 0);
    tile.qIndex = clip(1, MAX_Q_INDEX, tile.qIndex + (qDelta << frame.deltaQRes));
  }
  if (!frame.deltaLfPresent) return;
  const count = frame.deltaLfMulti ? frame.planeCount + 1 : 1;
  for (let i = 0; i < count; i++) {
    const delta = readDelta(DELTA_LF_CDF + (frame.deltaLfMulti ? SHORT * (i + 1) : 0));
    if (delta != 0) reach(DELTA_TOOL, 1);
    const sum = signedByte(tile.deltaLfs, i) + (delta << frame.deltaLfRes);
    const byte = clip(-MAX_LOOP_FILTER, MAX_LOOP_FILTER, sum) & 0xff;
    tile.deltaLfs = tile.deltaLfs & ~(0xff << 8 * i) | byte << 8 * i;
  }
}
