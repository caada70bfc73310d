// What `decoder.ts` tells the kernels about a frame. Most fields have the standard's names. Sizes and
// places that end in 4, and MiRows and MiCols, count units of four samples. A record at a fixed
// address is read with one load and no bounds check.

/** What the sequence header and the frame header say. */
// @unmanaged
export class FrameParameters {
  miCols!: i32;
  miRows!: i32;
  /** FrameWidth, before super-resolution. */
  width!: i32;
  height!: i32;
  bitDepth!: i32;
  maxSample!: i32;
  subX!: i32;
  subY!: i32;
  planeCount!: i32;
  /** 4 for superblocks of 64 samples, 5 for those of 128. */
  log2Superblock4!: i32;
  baseQIndex!: i32;
  deltaQRes!: i32;
  deltaLfRes!: i32;
  lastActiveSegId!: i32;
  sharpness!: i32;
  /** loop_filter_ref_deltas[INTRA_FRAME], or 0 without deltas. */
  intraLfDelta!: i32;
  cdefDamping!: i32;
  cdefBits!: i32;
  /** 8 without super-resolution. */
  superresDenom!: i32;
  enableFilterIntra!: bool;
  enableIntraEdgeFilter!: bool;
  adaptsCdfs!: bool;
  allowScreenContentTools!: bool;
  allowIntrabc!: bool;
  deltaQPresent!: bool;
  deltaLfPresent!: bool;
  deltaLfMulti!: bool;
  segmentationEnabled!: bool;
  segIdPreSkip!: bool;
  txModeSelect!: bool;
  reducedTxSet!: bool;
  /** Whether blocks say which of CDEF's strengths they take. */
  hasCdef!: bool;
}

/** What a segment's features come to. */
// @unmanaged
export class Segment {
  qDelta!: i32;
  /** SEG_LVL_ALT_LF_Y_V and the three that follow it, a signed byte each, from the lowest. */
  lfDeltas!: i32;
  skips!: bool;
  isLossless!: bool;
  /** Whether its quantiser's index, without delta Q, is above 0. */
  hasTxTypes!: bool;
}

/** One component, as blocks are decoded into it. Its samples have 16 bits, whatever the depth. */
// @unmanaged
export class Plane {
  /** Where its row 0 would be. Only the rows around the current superblocks exist. */
  origin!: i32;
  stride!: i32;
  /** The last row of the superblocks above, from before it was filtered. */
  aboveLine!: i32;
  /** Its quantiser matrices, or 0: see `quantiser_matrices.ts`. */
  matrices!: i32;
  index!: i32;
  subX!: i32;
  subY!: i32;
  /** MiCols and MiRows, in its own samples. */
  width4!: i32;
  height4!: i32;
  dcQDelta!: i16;
  acQDelta!: i16;
  /** The current block's quantisers. */
  dcQ!: i32;
  acQ!: i32;
}

/** One component, as it is filtered. */
// @unmanaged
export class PlaneFilters {
  /** Its size in the end. */
  width!: i32;
  height!: i32;
  /** loop_filter_level. */
  verticalLevel!: i32;
  horizontalLevel!: i32;
  /** The edges of the current superblocks, or 0 if it is not deblocked: see `deblock_edges.ts`. */
  verticalEdges!: i32;
  horizontalEdges!: i32;
  edgesStride!: i32;
  /** The first samples of a stripe after CDEF, and after super-resolution. */
  stripe!: i32;
  upscaled!: i32;
  stripeStride!: i32;
  /** stepX and initialSubpelX (7.16). */
  upscaleStep!: i32;
  upscaleStart!: i32;
  /** lr_type. */
  restorationType!: i32;
  log2UnitSize!: i32;
  unitColumns!: i32;
  unitRows!: i32;
  /** A `RestorationUnit` for each. */
  units!: i32;
}

/** Where the maps of a whole frame are. */
// @unmanaged
export class Maps {
  /** A `CdefUnit` for each 64x64 samples. */
  cdefUnits!: i32;
  cdefColumns!: i32;
  /** A byte for each unit of 4x4 samples, in `SEGMENT_ROWS` rows that are used in turn. */
  segmentIds!: i32;
  /** With intra block copy, a `Neighbour` for each unit. */
  vectors!: i32;
  /** The units in a row of those two. */
  unitsAcross!: i32;
}

export const MAX_SEGMENTS: i32 = 8;
export const SEGMENT_BYTES: i32 = 16;
export const SEGMENT_ROWS: i32 = 64;
/** The most units across a frame, and down a superblock; and room for a vector beyond. */
export const MOST_COLUMNS: i32 = 16384 + 64;
export const MOST_ROWS: i32 = 32 + 32;
export const FRAME: usize = memory.data(offsetof<FrameParameters>(), 16);
export const MAPS: usize = memory.data(offsetof<Maps>(), 16);
export const SEGMENTS: usize = memory.data(MAX_SEGMENTS * SEGMENT_BYTES, 16);
export const PLANES: usize = memory.data(3 * offsetof<Plane>(), 16);
export const PLANE_FILTERS: usize = memory.data(3 * offsetof<PlaneFilters>(), 16);
/** For each of eight: cdef_y_pri_strength, cdef_y_sec_strength, and the same of chroma. */
export const CDEF_STRENGTHS: usize = memory.data(8 * 4, 16);
const PLANE: usize = memory.data(offsetof<Plane>(), 16);

// @inline
export const frame: FrameParameters = changetype<FrameParameters>(FRAME);
// @inline
export const maps: Maps = changetype<Maps>(MAPS);
/** A copy of the one that is being decoded. */
// @inline
export const plane: Plane = changetype<Plane>(PLANE);

// @inline
export function segmentAt(id: i32): Segment {
  return changetype<Segment>(SEGMENTS + id * SEGMENT_BYTES);
}

// @inline
export function planeAt(index: i32): Plane {
  return changetype<Plane>(PLANES + index * offsetof<Plane>());
}

// @inline
export function filtersOf(index: i32): PlaneFilters {
  return changetype<PlaneFilters>(PLANE_FILTERS + index * offsetof<PlaneFilters>());
}

/** Sets `plane`. */
// @inline
export function usePlane(index: i32): void {
  const from = index * offsetof<Plane>();
  v128.store(PLANE, v128.load(from, PLANES));
  v128.store(PLANE + 16, v128.load(from, PLANES + 16));
  v128.store(PLANE + 32, v128.load(from, PLANES + 32));
}
