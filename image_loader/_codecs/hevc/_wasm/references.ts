// The samples around a block that it is predicted from (H.265 8.4.4.2.2, 8.4.4.2.3).
import { lanes } from "../../../../_core/_wasm/vectors";
import { sps } from "./parameters";
import { RAMP } from "./tables.generated";

/** Each edge has 64 samples, the corner before them, and room on both sides. */
const EDGES: usize = memory.data(4 * 256, 16);
export const TOP: usize = EDGES + 80;
/** From an edge to the left one, and to its smoothed version. */
export const TO_LEFT: usize = 256;
export const TO_SMOOTHED: usize = 512;
export const LEFT: usize = TOP + TO_LEFT;

// @inline
function fill(at: usize, end: usize, sample: i32): void {
  const samples = lanes(sample);
  for (; at < end; at += 16) v128.store(at, samples);
}

/**
 * Gathers the edges of the block at `block`. `above` and `beside` are how many samples of each
 * exist; those that do not repeat the nearest that does.
 */
// @inline
export function gatherEdges(
  block: i32,
  stride: i32,
  size: i32,
  above: i32,
  beside: i32,
  hasCorner: bool,
  wanted: i32,
): void {
  for (let at = 0; at < 2 * above; at += 16) v128.store(at, v128.load(block - stride + at), TOP);
  const rows = min(beside, wanted);
  for (let at = 0, from = block - 2; at < 2 * rows; at += 8, from += 4 * stride) {
    const upper = <u32> load<u16>(from) | <u32> load<u16>(from + stride) << 16;
    const lower = <u32> load<u16>(from + 2 * stride) | <u32> load<u16>(from + 3 * stride) << 16;
    store<u64>(at, <u64> upper | <u64> lower << 32, LEFT);
  }
  let corner = 1 << sps.bitDepth - 1;
  if (hasCorner) corner = load<u16>(block - stride - 2);
  else if (beside > 0) corner = load<u16>(LEFT);
  else if (above > 0) corner = load<u16>(TOP);
  store<u16>(TOP - 2, corner);
  store<u16>(LEFT - 2, corner);
  if (above < 2 * size) fill(TOP + 2 * above, TOP + 4 * size, load<u16>(2 * above, TOP - 2));
  if (beside < wanted) fill(LEFT + 2 * beside, LEFT + 2 * wanted, load<u16>(2 * beside, LEFT - 2));
}

/** For where a slice starts above right of a block: only that part of the top edge exists. */
export function gatherAboveRight(
  block: i32,
  stride: i32,
  size: i32,
  samples: i32,
  isFirst: bool,
): void {
  const from = block - stride + 2 * size;
  if (isFirst) {
    fill(TOP - 2, TOP + 2 * size, load<u16>(from));
    fill(LEFT - 2, LEFT + 4 * size, load<u16>(from));
  }
  memory.copy(TOP + 2 * size, from, 2 * samples);
  fill(TOP + 2 * (size + samples), TOP + 4 * size, load<u16>(from + 2 * samples - 2));
}

// @inline
function smoothEdge(edge: usize, size: i32, length: i32): void {
  for (let at = 0; at < 2 * length; at += 16) {
    const sides = i16x8.add(v128.load(edge - 2 + at), v128.load(edge + 2 + at));
    // (a + 2b + c + 2) >> 2
    v128.store(edge + TO_SMOOTHED + at, i16x8.avgr_u(i16x8.shr_u(sides, 1), v128.load(edge + at)));
  }
  store<u16>(edge + TO_SMOOTHED - 2 + 4 * size, load<u16>(edge - 2 + 4 * size));
}

// @inline
function isNearlyStraight(edge: usize): bool {
  const bend = <i32> load<u16>(edge - 2) + <i32> load<u16>(edge + 126) -
    2 * <i32> load<u16>(edge + 62);
  return abs(bend) < 1 << sps.bitDepth - 5;
}

/** Replaces a 32x32 block's edge by the line between its ends. */
// @inline
function straighten(edge: usize): void {
  const first = v128.load16_splat(edge - 2);
  const rise = i16x8.shl(i16x8.sub(v128.load16_splat(edge + 126), first), 1);
  for (let at: usize = 0; at < 128; at += 16) {
    const share = i16x8.shl(v128.load(RAMP + at), 8);
    v128.store(edge + TO_SMOOTHED + at, i16x8.add(first, i16x8.q15mulr_sat_s(rise, share)));
  }
  store<u16>(edge + TO_SMOOTHED - 2, load<u16>(edge - 2));
}

/** Writes the smoothed edges. */
export function smoothEdges(size: i32, leftLength: i32, mayStraighten: bool): void {
  if (mayStraighten && isNearlyStraight(TOP) && isNearlyStraight(LEFT)) {
    straighten(TOP);
    straighten(LEFT);
    return;
  }
  smoothEdge(TOP, size, 2 * size);
  smoothEdge(LEFT, size, leftLength);
  const corner = <i32> load<u16>(TOP) + 2 * <i32> load<u16>(TOP - 2) + <i32> load<u16>(LEFT) + 2 >>
    2;
  store<u16>(TOP + TO_SMOOTHED - 2, corner);
  store<u16>(LEFT + TO_SMOOTHED - 2, corner);
}
