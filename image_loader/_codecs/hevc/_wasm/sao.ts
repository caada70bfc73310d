// Sample adaptive offset (H.265 8.7.3), the last step. It reads the deblocked planes and writes the
// finished ones, whose samples are bytes at a depth of 8.
import { clampLanes, lanes, storeEight } from "../../../../_core/_wasm/vectors";
import {
  BAND_OFFSET,
  type CtbFilters,
  cuEntryAt,
  EDGE_OFFSET,
  filtersOf,
  neighbourBit,
  sampleAt,
  type Sao,
  saoOf,
  strideOf,
  UNFILTERED,
} from "./maps";
import { buffers, pps, sps } from "./parameters";

const ALL_NEIGHBOURS: i32 = 511;

/** One component of the current CTB. */
let source: i32 = 0;
let sourceStride: i32 = 0;
let target: i32 = 0;
let targetStride: i32 = 0;
let columns: i32 = 0;
let rows: i32 = 0;

/** The signed byte of `table` at each lane's index. */
// @inline
function lookUp(table: v128, indexes: v128): v128 {
  return i16x8.shr_s(i8x16.relaxed_swizzle(table, i16x8.shl(indexes, 8)), 8);
}

/** The sign of `a - b`. A comparison gives -1 for true. */
// @inline
function signOf(a: v128, b: v128): v128 {
  return i16x8.sub(i16x8.gt_s(b, a), i16x8.gt_s(a, b));
}

/** `parameter` is the first band, or the distance in bytes to an edge's neighbour. */
// @inline
function offsetAll<T>(type: i32, table: v128, parameter: i32): void {
  const highest = lanes((1 << sps.bitDepth) - 1);
  const bandShift = sps.bitDepth - 5;
  const addend = lanes(type == BAND_OFFSET ? -parameter : 2);
  const lastBand = i16x8.splat(31);
  const noBand = i16x8.splat(4);
  const rowBytes = 2 * columns;
  const fromStride = sourceStride;
  const toStride = targetStride;
  const end = source + rows * fromStride;
  for (let row = source, toRow = target; row < end; row += fromStride, toRow += toStride) {
    for (let from = row, to = toRow; from < row + rowBytes; from += 16, to += 8 * sizeof<T>()) {
      let samples = v128.load(from);
      if (type == BAND_OFFSET) {
        const bands = v128.and(i16x8.add(i16x8.shr_u(samples, bandShift), addend), lastBand);
        samples = i16x8.add(samples, lookUp(table, i16x8.min_s(bands, noBand)));
      } else if (type == EDGE_OFFSET) {
        const before = signOf(samples, v128.load(from - parameter));
        const after = signOf(samples, v128.load(from + parameter));
        samples = i16x8.add(samples, lookUp(table, i16x8.add(i16x8.add(before, after), addend)));
      }
      // Narrowing to bytes clamps by itself.
      storeEight<T>(to, sizeof<T>() == 1 ? samples : clampLanes(samples, i16x8.splat(0), highest));
    }
  }
}

/** Takes the offsets back from a rectangle of the CTB. */
function restore<T>(left: i32, top: i32, right: i32, bottom: i32): void {
  for (let y = top; y < bottom; y++) {
    const from = source + y * sourceStride;
    const to = target + y * targetStride;
    for (let x = left; x < right; x++) store<T>(to + x * sizeof<T>(), load<u16>(from + 2 * x));
  }
}

/** Restores the samples whose neighbour at (dx, dy) lies in a CTB that is out of reach. */
function restoreBorder<T>(dx: i32, dy: i32, reachable: i32): void {
  // The samples from `left` to `right` and from `top` to `bottom` have it in this CTB.
  const left = <i32> (dx < 0);
  const right = columns - <i32> (dx > 0);
  const top = <i32> (dy < 0);
  const bottom = rows - <i32> (dy > 0);
  const x = dx < 0 ? 0 : right;
  const y = dy < 0 ? 0 : bottom;
  if (dx && !(reachable & neighbourBit(dx, 0))) restore<T>(x, top, x + 1, bottom);
  if (dy && !(reachable & neighbourBit(0, dy))) restore<T>(left, y, right, y + 1);
  if (dx && dy && !(reachable & neighbourBit(dx, dy))) restore<T>(x, y, x + 1, y + 1);
}

function restoreUnfiltered<T>(ctbX: i32, ctbY: i32, shiftX: i32, shiftY: i32): void {
  const across = 8 >> shiftX;
  const down = 8 >> shiftY;
  for (let y = 0; y < rows; y += down) {
    for (let x = 0; x < columns; x += across) {
      const entry = <i32> load<u16>(cuEntryAt(ctbX + (x << shiftX), ctbY + (y << shiftY)));
      if (entry & UNFILTERED) restore<T>(x, y, x + across, y + down);
    }
  }
}

function finishComponent<T>(sao: Sao, filters: CtbFilters): void {
  const type = <i32> sao.type;
  const kind = <i32> sao.kind;
  const table = v128.load64_zero(changetype<usize>(sao));
  if (type == EDGE_OFFSET) {
    // The classes are: across, down, down to the right, and down to the left.
    const dx = kind == 3 ? -1 : <i32> (kind != 1);
    const dy = <i32> (kind != 0);
    offsetAll<T>(EDGE_OFFSET, table, dy * sourceStride + 2 * dx);
    const reachable = <i32> filters.reachable;
    if (reachable == ALL_NEIGHBOURS) return;
    restoreBorder<T>(dx, dy, reachable);
    restoreBorder<T>(-dx, -dy, reachable);
  } else if (type == BAND_OFFSET) {
    offsetAll<T>(BAND_OFFSET, table, kind);
  } else {
    offsetAll<T>(0, table, 0);
  }
}

// @inline
function finishRowAs<T>(row: i32, component: i32, plane: i32): void {
  const shiftX = component == 0 ? 0 : sps.chromaShiftX;
  const shiftY = component == 0 ? 0 : sps.chromaShiftY;
  const size = 1 << sps.log2CtbSize;
  const y = row * size;
  rows = min(size, sps.height - y) >> shiftY;
  sourceStride = strideOf(component);
  for (let column = 0; column < buffers.ctbsAcross; column++) {
    const x = column * size;
    columns = min(size, sps.width - x) >> shiftX;
    source = sampleAt(component, x >> shiftX, y >> shiftY);
    target = plane + (y >> shiftY) * targetStride + (x >> shiftX) * sizeof<T>();
    finishComponent<T>(saoOf(column, row, component), filtersOf(column, row));
    if (pps.transquantBypassEnabled || sps.pcmLoopFilterDisabled) {
      restoreUnfiltered<T>(x, y, shiftX, shiftY);
    }
  }
}

/** Writes one component of a row of CTBs into `plane`, whose rows have room for a multiple of 8. */
export function finishRow(row: i32, component: i32, plane: i32, stride: i32): void {
  targetStride = stride;
  if (sps.bitDepth == 8) finishRowAs<u8>(row, component, plane);
  else finishRowAs<u16>(row, component, plane);
}
