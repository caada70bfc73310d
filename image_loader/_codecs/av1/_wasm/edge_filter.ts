// Smooths an edge, or doubles its samples, before a direction is predicted from it (AV1 7.11.2.9 to 7.11.2.12).
import { lanes, zipHigh, zipLow } from "../../../../_core/_wasm/vectors";
import { choose, clip, clipSamples, prefixMask } from "./arithmetic";
import { TO_FILTERED } from "./references";

/** A strength of its own: the samples are doubled. */
export const UPSAMPLE: i32 = 4;
/** Intra_Edge_Kernel, from the outer tap to the middle one. */
const KERNELS: usize = memory.data<u16>([0, 4, 8, 0, 5, 6, 2, 4, 4], 2);

/** `turn` is how far the angle is from the edge's normal, and `sides` the block's width plus its height. */
export function edgeStrength(turn: i32, sides: i32, isBesideSmooth: bool): i32 {
  if (turn < 40 && sides <= (isBesideSmooth ? 8 : 16)) return UPSAMPLE;
  if (isBesideSmooth) {
    if (sides <= 8) return 1 + <i32> (turn >= 64);
    if (sides <= 16) return <i32> (turn >= 20) + <i32> (turn >= 48);
    return sides > 24 || turn >= 4 ? 3 : 0;
  }
  if (sides <= 8) return <i32> (turn >= 56);
  if (sides <= 16) return 1;
  if (sides <= 24) return <i32> (turn >= 8) + <i32> (turn >= 16) + <i32> (turn >= 32);
  return sides <= 32 ? 1 + <i32> (turn >= 4) + <i32> (turn >= 32) : 3;
}

/** Filters the first `filtered` of an edge's samples, and copies the others. */
// @inline
function smooth(edge: usize, count: i32, filtered: i32, strength: i32): void {
  const outer = v128.load16_splat(6 * strength, KERNELS - 6);
  const inner = v128.load16_splat(6 * strength, KERNELS - 4);
  const middle = v128.load16_splat(6 * strength, KERNELS - 2);
  for (let i = 0, at = edge - 4; i < count; i += 8, at += 16) {
    const own = v128.load(at, 4);
    const far = i16x8.mul(i16x8.add(v128.load(at), v128.load(at, 8)), outer);
    const near = i16x8.mul(i16x8.add(v128.load(at, 2), v128.load(at, 6)), inner);
    const sums = i16x8.add(i16x8.add(far, near), i16x8.add(i16x8.mul(own, middle), lanes(8)));
    const mask = prefixMask(2 * clip(0, 8, filtered - i));
    v128.store(at, choose(mask, i16x8.shr_u(sums, 4), own), TO_FILTERED + 4);
  }
}

// @inline
function upsample(edge: usize, count: i32): void {
  for (let i = 0; i < count; i += 8) {
    const at = edge + 2 * i - 4;
    const own = v128.load(at, 4);
    // Round2(9 * near - far, 4), in steps that fit 16 bits.
    const near = i16x8.add(v128.load(at, 2), own);
    const excess = i16x8.shr_s(i16x8.sub(near, i16x8.add(v128.load(at), v128.load(at, 6))), 3);
    const between = clipSamples(i16x8.shr_s(i16x8.add(i16x8.add(near, excess), lanes(1)), 1));
    v128.store(edge + 4 * i, zipLow(between, own), TO_FILTERED - 2);
    v128.store(edge + 4 * i, zipHigh(between, own), TO_FILTERED + 14);
  }
}

/** Returns the address of the edge to predict from. Its last sample is repeated for three vectors. */
export function prepareEdge(
  edge: usize,
  count: i32,
  filtered: i32,
  strength: i32,
  corner: i32,
): usize {
  const corners = corner << 16 | corner;
  store<i32>(edge - 4, corners);
  let length = count;
  if (strength != 0) {
    store<i32>(edge, corners, TO_FILTERED - 4);
    if (strength == UPSAMPLE) {
      upsample(edge, count);
      length = 2 * count - 1;
    } else {
      smooth(edge, count, filtered, strength);
    }
    edge += TO_FILTERED;
  }
  const end = edge + 2 * length;
  const last = v128.load16_splat(end - 2);
  v128.store(end, last);
  v128.store(end, last, 16);
  v128.store(end, last, 32);
  return edge;
}
