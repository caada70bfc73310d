// Where a picture's samples are, and what is remembered of its blocks for their neighbours and filters.
import { buffers, sps } from "./parameters";

/** What the filters need to know of a CTB. `decoder.ts` writes it. */
// @unmanaged
export class CtbFilters {
  /** The `neighbourBit` of each CTB that they may reach into. */
  reachable!: u16;
  isDeblocked!: bool;
  betaOffset!: i8;
  tcOffset!: i16;
}

/** The sample adaptive offset of one component of a CTB. It starts with a table of five offsets. */
// @unmanaged
export class Sao {
  offsets!: u32;
  lastOffset!: i8;
  /** SaoTypeIdx. */
  type!: u8;
  /** The edge class, or the first band. */
  kind!: u16;
}

export const CTB_SAO_BYTES: i32 = 3 * offsetof<Sao>();
export const BAND_OFFSET: i32 = 1;
export const EDGE_OFFSET: i32 = 2;

/** In a CU's entry, above its QpY and its size: the filters leave its samples alone. */
export const UNFILTERED: i32 = 1 << 15;

/** One of nine bits, for the CTB that lies -1, 0 or 1 across and down. */
// @inline
export function neighbourBit(across: i32, down: i32): i32 {
  return 1 << 3 * down + across + 4;
}

// @inline
export function filtersOf(column: i32, row: i32): CtbFilters {
  assert(column >= 0 && column < buffers.ctbsAcross && row >= 0, "no such CTB");
  const address = row * buffers.ctbsAcross + column;
  return changetype<CtbFilters>(buffers.ctbFilters + address * offsetof<CtbFilters>());
}

// @inline
export function saoOf(column: i32, row: i32, component: i32): Sao {
  const address = row * buffers.ctbsAcross + column;
  return changetype<Sao>(buffers.ctbSao + address * CTB_SAO_BYTES + component * offsetof<Sao>());
}

// @inline
export function cuEntryAt(x: i32, y: i32): i32 {
  assert(x >= 0 && y >= 0 && x < sps.width && y < sps.height, "outside the picture");
  return buffers.cuMap + 2 * ((y >> 3) * buffers.mapStride + (x >> 3));
}

/** The entry holds the base-2 logarithm of the transform block's size. */
// @inline
export function tuEntryAt(x: i32, y: i32): i32 {
  return buffers.tuMap + (y >> 3) * buffers.mapStride + (x >> 3);
}

// @inline
export function strideOf(component: i32): i32 {
  return component == 0 ? buffers.lumaStride : buffers.chromaStride;
}

/** The address of a sample, in its own component's coordinates. */
// @inline
export function sampleAt(component: i32, x: i32, y: i32): i32 {
  if (component == 0) return buffers.lumaPlane + y * buffers.lumaStride + 2 * x;
  return (component == 1 ? buffers.cbPlane : buffers.crPlane) + y * buffers.chromaStride + 2 * x;
}

// @inline
export function clamp(value: i32, lowest: i32, highest: i32): i32 {
  return min(max(value, lowest), highest);
}
