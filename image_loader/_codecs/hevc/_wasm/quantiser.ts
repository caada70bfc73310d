// The quantisation parameter of each coding unit (H.265 8.6.1).
import { CONTEXT_BYTES, markBroken, readBin, readBypass, readUnary } from "./cabac";
import { clamp, cuEntryAt } from "./maps";
import { pps, slice, sps } from "./parameters";
import { CHROMA_QP, CU_QP_DELTA_ABS } from "./tables.generated";

/** QpY of the current coding unit, and between two, of the one before. */
export let qpY: i32 = 0;
let awaitsDelta = false;

/** At the start of a slice, a tile or a wavefront's row, nothing comes before. */
export function resetQp(): void {
  qpY = slice.sliceQp;
}

/** QpBdOffset. */
// @inline
function depthOffset(): i32 {
  return 6 * (sps.bitDepth - 8);
}

/** Predicts a quantisation group's QP from its neighbours within the CTB. */
export function startQuantGroup(x: i32, y: i32): void {
  const inCtb = (1 << sps.log2CtbSize) - 1;
  const left = x & inCtb ? <i32> load<i8>(cuEntryAt(x - 1, y)) : qpY;
  const above = y & inCtb ? <i32> load<i8>(cuEntryAt(x, y - 1)) : qpY;
  qpY = left + above + 1 >> 1;
  awaitsDelta = pps.cuQpDeltaEnabled;
}

/** cu_qp_delta_abs and its sign, if the group has not had them yet. */
export function readQpDelta(): void {
  if (!awaitsDelta) return;
  awaitsDelta = false;
  let delta = 0;
  while (delta < 5 && readBin(CU_QP_DELTA_ABS + CONTEXT_BYTES * min(delta, 1))) delta++;
  if (delta == 5) {
    const length = readUnary(8);
    delta += (1 << length) - 1 + readBypass(length);
  }
  if (delta == 0) return;
  const offset = depthOffset();
  if (delta > 26 + offset / 2) {
    markBroken();
    return;
  }
  if (readBypass(1)) delta = -delta;
  qpY = (qpY + delta + 52 + 2 * offset) % (52 + offset) - offset;
}

/** QpC, for the index qPi. */
// @inline
export function chromaQpOf(index: i32): i32 {
  if (sps.chromaFormat != 1) return min(index, 51);
  if (index < 30) return index;
  return index > 43 ? index - 6 : <i32> load<u8>(index - 30, CHROMA_QP);
}

/** Qp'Y, Qp'Cb or Qp'Cr. */
// @inline
export function qpOf(component: i32): i32 {
  const offset = depthOffset();
  if (component == 0) return qpY + offset;
  return chromaQpOf(
    clamp(qpY + (component == 1 ? slice.cbQpOffset : slice.crQpOffset), -offset, 57),
  ) + offset;
}
