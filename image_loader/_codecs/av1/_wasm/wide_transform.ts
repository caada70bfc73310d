// The inverse transform in 32 bits, for the deep blocks that need them, and the lossless one (AV1
// 7.13.2, 7.13.3). It interprets the networks of butterflies, on four rows or columns at a time.
import { storeTransposed } from "../../../../_core/_wasm/vectors";
import { clipSamples } from "./arithmetic";
import { CODED, CODED_BYTES, COEFFICIENTS } from "./coefficients";
import { reach } from "./counters";
import { frame, plane } from "./parameters";
import { GROUP_BYTES, PLACE_AT, PLACE_MASK } from "./scans";
import { tx } from "./state";
import {
  DCT,
  FLIPADST,
  IDENTITY,
  NEGATED,
  PROGRAM_STARTS,
  PROGRAMS,
  ROTATE,
  SINES,
  SUMS,
  TRANSFORM_TOOL,
} from "./tables.generated";
import { columnTransformOf, rowTransformOf } from "./transform_type";

export const COLUMN_SHIFT: i32 = 4;
/** For sizes of 4 to 32, in 4096ths. */
export const IDENTITY_GAINS: usize = memory.data<i16>([5793, 8192, 11586, 16384], 2);
/** The ADST of 4 as a matrix of SINPI_1_9 to SINPI_4_9, a row for each output. */
// deno-fmt-ignore
export const ADST4_FACTORS: usize = memory.data<i16>([
  1321, 3344, 3803, 2482,
  2482, 3344, -1321, -3803,
  3344, 0, -3344, 3344,
  3803, -3344, 2482, -1321,
], 8);

/** Four rows of a column are a vector, and so are four columns of a row. */
const LINE_BYTES: i32 = 64 * 16;
/** The coefficients, four rows to a line; and the rows' results, four columns to a line. All are zero between blocks. */
const ROWS: usize = memory.data(8 * LINE_BYTES, 16);
const COLUMNS: usize = memory.data(16 * LINE_BYTES, 16);
const ELEMENTS: usize = memory.data(LINE_BYTES, 16);
const OUTPUTS: usize = memory.data(LINE_BYTES, 16);

/** Transform_Row_Shift, which depends on the area alone. */
// @inline
export function rowShiftOf(log2W4: i32, log2H4: i32): i32 {
  const log2Area4 = log2W4 + log2H4;
  return log2Area4 < 4 ? log2Area4 >> 1 : 2 - (log2Area4 & 1);
}

// @inline
function rounded(values: v128, bits: i32): v128 {
  return i32x4.shr_s(i32x4.add(values, i32x4.splat(1 << bits >> 1)), bits);
}

// @inline
function clamped(values: v128, bits: i32): v128 {
  const most = i32x4.splat((1 << bits - 1) - 1);
  return i32x4.min_s(i32x4.max_s(values, v128.not(most)), most);
}

// @inline
function times(values: v128, factor: usize): v128 {
  return i32x4.mul(values, i32x4.splat(load<i16>(factor)));
}

function runProgram(program: usize, size: i32, from: usize, bits: i32): void {
  const steps = program + 2 + size;
  const end = steps + 4 * load<u16>(program);
  for (let i = 0; i < size; i++) {
    v128.store(16 * i, v128.load(from + 16 * load<u8>(program + i, 2)), ELEMENTS);
  }
  for (let step = steps; step < end; step += 4) {
    const kind = <i32> load<u8>(step);
    const first = ELEMENTS + 16 * load<u8>(step, 1);
    const second = ELEMENTS + 16 * load<u8>(step, 2);
    const a = v128.load(first);
    const b = v128.load(second);
    if (kind == SUMS) {
      v128.store(first, clamped(i32x4.add(a, b), bits));
      v128.store(second, clamped(i32x4.sub(a, b), bits));
      continue;
    }
    const sine = SINES + 2 * load<u8>(step, 3);
    const cosine = sine + 2 * 64;
    const x = rounded(i32x4.sub(times(a, cosine), times(b, sine)), 12);
    const y = rounded(i32x4.add(times(a, sine), times(b, cosine)), 12);
    v128.store(kind == ROTATE ? first : second, x);
    v128.store(kind == ROTATE ? second : first, y);
  }
  for (let i = 0; i < size; i++) {
    const output = <i32> load<u8>(end + i);
    const values = v128.load(16 * (output & ~NEGATED), ELEMENTS);
    v128.store(16 * i, output & NEGATED ? i32x4.neg(values) : values, OUTPUTS);
  }
}

function adst4(from: usize): void {
  for (let i = 0; i < 4; i++) {
    let sum = i32x4.splat(0);
    for (let j = 0; j < 4; j++) {
      sum = i32x4.add(sum, times(v128.load(from + 16 * j), ADST4_FACTORS + 8 * i + 2 * j));
    }
    v128.store(16 * i, rounded(sum, 12), OUTPUTS);
  }
}

function identity(from: usize, log2Size4: i32): void {
  // The whole part of the gain is taken apart, or the product would overflow.
  const gain = <i32> load<i16>(2 * log2Size4, IDENTITY_GAINS);
  for (let at = 0; at < 64 << log2Size4; at += 16) {
    const values = v128.load(from + at);
    const part = rounded(i32x4.mul(values, i32x4.splat(gain & 4095)), 12);
    v128.store(at, i32x4.add(i32x4.mul(values, i32x4.splat(gain >> 12)), part), OUTPUTS);
  }
}

/** Transforms a line into `OUTPUTS`, and clears it. Sums are kept within `bits`. */
function transform(kind: i32, log2Size4: i32, from: usize, bits: i32): void {
  const size = 4 << log2Size4;
  const program = kind == DCT ? log2Size4 : 4 + log2Size4;
  if (kind == IDENTITY) identity(from, log2Size4);
  else if (kind != DCT && size == 4) adst4(from);
  else runProgram(PROGRAMS + load<u16>(2 * program, PROGRAM_STARTS), size, from, bits);
  for (let i = 0; i < size; i++) v128.store(from + 16 * i, i32x4.splat(0));
}

// @inline
function outputAt(kind: i32, log2Size4: i32, index: i32): v128 {
  return v128.load(16 * (kind == FLIPADST ? (4 << log2Size4) - 1 - index : index), OUTPUTS);
}

/** Moves the coefficients to `ROWS`. */
function takeCoefficients(): void {
  for (let coded = 0; coded < CODED_BYTES * tx.count; coded += CODED_BYTES) {
    const place = load<i32>(coded, CODED) >> PLACE_AT & PLACE_MASK;
    const row = 8 * (place / GROUP_BYTES) + (place >> 1 & 7);
    const to = LINE_BYTES * (row >> 2) + (place & GROUP_BYTES - 16) + 4 * (row & 3);
    store<i32>(to, load<i32>(coded, CODED + 4), ROWS);
    store<i16>(place, 0, COEFFICIENTS);
  }
}

/** Adds four residuals to the samples at an address. */
// @inline
function addFour(at: usize, residuals: v128): void {
  const sums = i32x4.add(v128.load16x4_u(at), residuals);
  v128.store64_lane(at, clipSamples(i16x8.narrow_i32x4_s(sums, sums)), 0);
}

export function addWide(): void {
  reach(TRANSFORM_TOOL, 2);
  takeCoefficients();
  const rowKind = rowTransformOf(tx.type);
  const columnKind = columnTransformOf(tx.type);
  const log2W4 = tx.log2W4;
  const shift = rowShiftOf(log2W4, tx.log2H4);
  const columnBits = max(frame.bitDepth + 6, 16);
  const lines = min(2 + 2 * (tx.places / GROUP_BYTES), 1 << tx.log2H4);
  for (let line = 0; line < lines; line++) {
    transform(rowKind, log2W4, ROWS + LINE_BYTES * line, frame.bitDepth + 8);
    for (let x = 0; x < 4 << log2W4; x += 4) {
      storeTransposed(
        COLUMNS + LINE_BYTES * (x >> 2) + 64 * line,
        clamped(rounded(outputAt(rowKind, log2W4, x), shift), columnBits),
        clamped(rounded(outputAt(rowKind, log2W4, x + 1), shift), columnBits),
        clamped(rounded(outputAt(rowKind, log2W4, x + 2), shift), columnBits),
        clamped(rounded(outputAt(rowKind, log2W4, x + 3), shift), columnBits),
      );
    }
  }
  for (let line = 0; line < 1 << log2W4; line++) {
    transform(columnKind, tx.log2H4, COLUMNS + LINE_BYTES * line, columnBits);
    for (let y = 0; y < 4 << tx.log2H4; y++) {
      const residuals = rounded(outputAt(columnKind, tx.log2H4, y), COLUMN_SHIFT);
      addFour(tx.at + y * plane.stride + 8 * line, residuals);
    }
  }
}

/** The inverse Walsh-Hadamard transform of `ROWS`, into `OUTPUTS`. */
function walshHadamard(shift: i32): void {
  const first = i32x4.shr_s(v128.load(ROWS), shift);
  const second = i32x4.shr_s(v128.load(ROWS + 16), shift);
  const third = i32x4.shr_s(v128.load(ROWS + 32), shift);
  const fourth = i32x4.shr_s(v128.load(ROWS + 48), shift);
  const a = i32x4.add(first, second);
  const d = i32x4.sub(third, fourth);
  const e = i32x4.shr_s(i32x4.sub(a, d), 1);
  const b = i32x4.sub(e, fourth);
  const c = i32x4.sub(e, second);
  v128.store(OUTPUTS, i32x4.sub(a, b));
  v128.store(OUTPUTS + 16, b);
  v128.store(OUTPUTS + 32, c);
  v128.store(OUTPUTS + 48, i32x4.add(d, c));
}

export function addLossless(): void {
  reach(TRANSFORM_TOOL, 3);
  takeCoefficients();
  walshHadamard(2);
  storeTransposed(
    ROWS,
    v128.load(OUTPUTS),
    v128.load(OUTPUTS + 16),
    v128.load(OUTPUTS + 32),
    v128.load(OUTPUTS + 48),
  );
  walshHadamard(0);
  for (let y = 0; y < 4; y++) {
    addFour(tx.at + y * plane.stride, v128.load(16 * y, OUTPUTS));
    v128.store(16 * y, i32x4.splat(0), ROWS);
  }
}
