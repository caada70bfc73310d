// Where a picture's samples are, and what is remembered of its blocks for their neighbours and filters.
import {
  cbPlane,
  chromaStride,
  crPlane,
  ctbRecords,
  ctbsAcross,
  cuMap,
  lumaPlane,
  lumaStride,
  mapStride,
  tuMap,
} from "./parameters";

/** A CTB's record. `decoder.ts` writes its first three fields. */
export const RECORD_BYTES: i32 = 32;
/** 16 bits: `neighbourBit` of each CTB that the filters may reach into, and DEBLOCKS. */
export const FILTERING: usize = 0;
export const BETA_OFFSET: usize = 2;
export const TC_OFFSET: usize = 3;
/** For each component: five offsets, SaoTypeIdx, and the edge class or the first band. */
export const SAO: usize = 8;
export const SAO_BYTES: i32 = 8;
export const SAO_TYPE: usize = 5;
export const SAO_CLASS: usize = 6;
export const BAND_OFFSET: i32 = 1;
export const EDGE_OFFSET: i32 = 2;

export const DEBLOCKS: i32 = 1 << 9;
/** In a CU's entry, above its QpY and its size: the filters leave its samples alone. */
export const UNFILTERED: i32 = 1 << 15;

/** One of nine bits, for the CTB that lies -1, 0 or 1 across and down. */
// @inline
export function neighbourBit(across: i32, down: i32): i32 {
  return 1 << 3 * down + across + 4;
}

// @inline
export function recordOf(column: i32, row: i32): i32 {
  return ctbRecords + (row * ctbsAcross + column) * RECORD_BYTES;
}

// @inline
export function cuEntryAt(x: i32, y: i32): i32 {
  return cuMap + 2 * ((y >> 3) * mapStride + (x >> 3));
}

/** The entry holds the base-2 logarithm of the transform block's size. */
// @inline
export function tuEntryAt(x: i32, y: i32): i32 {
  return tuMap + (y >> 3) * mapStride + (x >> 3);
}

// @inline
export function strideOf(component: i32): i32 {
  return component == 0 ? lumaStride : chromaStride;
}

/** The address of a sample, in its own component's coordinates. */
// @inline
export function sampleAt(component: i32, x: i32, y: i32): i32 {
  if (component == 0) return lumaPlane + y * lumaStride + 2 * x;
  return (component == 1 ? cbPlane : crPlane) + y * chromaStride + 2 * x;
}

// @inline
export function clamp(value: i32, lowest: i32, highest: i32): i32 {
  return min(max(value, lowest), highest);
}
