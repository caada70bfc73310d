// Takes a stripe of a plane from CDEF through super-resolution and loop restoration to the output (AV1
// 7.16, 7.17). Rows are counted in the plane's own samples.
import { clip, sumOfLanes } from "./arithmetic";
import { reach } from "./counters";
import { outputUnchanged, rows } from "./output";
import { filtersOf, frame, planeAt } from "./parameters";
import {
  RESTORATION_UNIT_BYTES,
  RESTORE_NONE,
  RESTORE_WIENER,
  SUPERRES_NUM,
  TYPE_AT,
} from "./restoration_units";
import { filterSelfGuided } from "./self_guided";
import { RESTORATION_TOOL, UPSCALE_FILTER } from "./tables.generated";
import { filterWiener } from "./wiener";

const SUPERRES_SCALE_BITS: i32 = 14;
const SUPERRES_EXTRA_BITS: i32 = 8;
/** How far restoration reaches beyond a stripe, and how many rows it may take from there. */
const BORDER: i32 = 3;
const BORDER_ROWS_READ: i32 = 2;

/** Copies deblocked rows to the stripe. */
export function copyToStripe(index: i32, top: i32, bottom: i32): void {
  const own = planeAt(index);
  const filters = filtersOf(index);
  for (let y = top; y < bottom; y++) {
    const to = filters.stripe + (y - top) * filters.stripeStride;
    memory.copy(to, own.origin + y * own.stride, 8 * own.width4);
  }
}

/** Gives the stripe its rows above and below. Those of other stripes are from before CDEF. */
function addBorderRows(index: i32, top: i32, bottom: i32): void {
  const own = planeAt(index);
  const filters = filtersOf(index);
  for (let i = 0; i < 2 * BORDER; i++) {
    const y = i < BORDER ? top - 1 - i : bottom + i - BORDER;
    const last = min(filters.height, bottom + BORDER_ROWS_READ) - 1;
    const source = clip(max(top - BORDER_ROWS_READ, 0), last, y);
    const from = source >= top && source < bottom
      ? filters.stripe + (source - top) * filters.stripeStride
      : own.origin + source * own.stride;
    memory.copy(filters.stripe + (y - top) * filters.stripeStride, from, 8 * own.width4);
  }
}

/** Repeats a row's first and last samples four times. */
// @inline
function padRow(row: usize, width: i32): void {
  v128.store64_lane(row - 8, v128.load16_splat(row), 0);
  v128.store(row + 2 * width, v128.load16_splat(row + 2 * width - 2));
}

function upscaleRow(index: i32, offset: i32): void {
  reach(RESTORATION_TOOL, 3);
  const filters = filtersOf(index);
  const from = filters.stripe + offset;
  const to = filters.upscaled + offset;
  padRow(from, 4 * planeAt(index).width4);
  const step = filters.upscaleStep;
  for (let x = 0, place = filters.upscaleStart; x < filters.width; x++, place += step) {
    const samples = v128.load(from + 2 * ((place >> SUPERRES_SCALE_BITS) - 4));
    const taps = v128.load(16 * (place >> SUPERRES_EXTRA_BITS & 63), UPSCALE_FILTER);
    const sum = sumOfLanes(i32x4.dot_i16x8_s(samples, taps));
    store<u16>(to + 2 * x, clip(0, frame.maxSample, sum + 64 >> 7));
  }
}

function restore(index: i32, bottom: i32): void {
  const filters = filtersOf(index);
  const size = filters.log2UnitSize;
  // Units start eight luma rows early, as stripes do.
  const unitRow = min(bottom - 1 + (8 >> planeAt(index).subY) >> size, filters.unitRows - 1);
  let unit = filters.units + RESTORATION_UNIT_BYTES * unitRow * filters.unitColumns;
  for (let column = 0; column < filters.unitColumns; column++, unit += RESTORATION_UNIT_BYTES) {
    const left = column << size;
    const right = column + 1 < filters.unitColumns ? column + 1 << size : filters.width;
    const type = <i32> load<u8>(unit, TYPE_AT);
    if (type == RESTORE_NONE) outputUnchanged(left, right);
    else if (type == RESTORE_WIENER) filterWiener(unit, left, right);
    else filterSelfGuided(unit, left, right);
  }
}

/** Outputs the rows from `top` to `bottom`. Without a stripe, they come straight from the plane. */
export function finishStripe(index: i32, top: i32, bottom: i32, to: i32, toStride: i32): void {
  const own = planeAt(index);
  const filters = filtersOf(index);
  const hasStripe = filters.stripe != 0;
  const isUpscaled = frame.superresDenom != SUPERRES_NUM;
  const border = filters.restorationType == RESTORE_NONE ? 0 : BORDER;
  rows.from = hasStripe ? filters.upscaled : own.origin + top * own.stride;
  rows.fromStride = hasStripe ? filters.stripeStride : own.stride;
  rows.to = to;
  rows.toStride = toStride;
  rows.count = bottom - top;
  if (border > 0) addBorderRows(index, top, bottom);
  for (let y = -border; y < rows.count + border; y++) {
    if (isUpscaled) upscaleRow(index, y * filters.stripeStride);
    if (border > 0) padRow(rows.from + y * rows.fromStride, filters.width);
  }
  if (border > 0) restore(index, bottom);
  else outputUnchanged(0, filters.width);
}
