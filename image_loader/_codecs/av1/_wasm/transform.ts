// The inverse transform, in 16 bits, on eight rows or columns at a time (AV1 7.13.3). That is exact for
// a depth of 8. Deeper blocks come here too if their coefficients are too small to overflow.
import {
  lanes,
  storeColumns,
  transposeInto,
  zipHigh,
  zipLow,
} from "../../../../_core/_wasm/vectors";
import { clip, clipSamples, multiplyRounded, prefixMask, RESULTS } from "./arithmetic";
import { adst16, adst8, dct16, dct32, dct4, dct64, dct8 } from "./butterflies.generated";
import { CODED, COEFFICIENTS } from "./coefficients";
import { reach } from "./counters";
import { frame, plane } from "./parameters";
import { GROUP_BYTES } from "./scans";
import { block, tx } from "./state";
import { DCT, FLIPADST, IDENTITY, TRANSFORM_TOOL, TX_TYPE_TOOL } from "./tables.generated";
import { columnTransformOf, DCT_DCT, rowTransformOf } from "./transform_type";
import {
  addLossless,
  addWide,
  ADST4_FACTORS,
  COLUMN_SHIFT,
  IDENTITY_GAINS,
  rowShiftOf,
} from "./wide_transform";

/**
 * No value within a DCT or an ADST is larger than the sum of its inputs' magnitudes, but for rounding.
 * At 12 bits the columns must not overflow either, and an identity there gains up to eight times.
 */
const MOST_MAGNITUDE_AT_10_BITS: u32 = 32000;
const MOST_MAGNITUDE_AT_12_BITS: u32 = 4000;
/** The rows' results. Each eight columns have a vector for each row. */
const MIDDLE: usize = memory.data(8 * GROUP_BYTES, 16);

function adst4(from: i32): void {
  const t0 = v128.load(from);
  const t1 = v128.load(from, 16);
  const t2 = v128.load(from, 32);
  const t3 = v128.load(from, 48);
  const half = i32x4.splat(2048);
  for (let i = 0; i < 4; i++) {
    const front = v128.load32_splat(8 * i, ADST4_FACTORS);
    const back = v128.load32_splat(8 * i, ADST4_FACTORS + 4);
    const low = i32x4.add(
      i32x4.dot_i16x8_s(zipLow(t0, t1), front),
      i32x4.dot_i16x8_s(zipLow(t2, t3), back),
    );
    const high = i32x4.add(
      i32x4.dot_i16x8_s(zipHigh(t0, t1), front),
      i32x4.dot_i16x8_s(zipHigh(t2, t3), back),
    );
    const results = i16x8.narrow_i32x4_s(
      i32x4.shr_s(i32x4.add(low, half), 12),
      i32x4.shr_s(i32x4.add(high, half), 12),
    );
    v128.store(16 * i, results, RESULTS);
  }
}

/** It drops `shift` bits too, as it may need more than 16 before that. */
function identity(from: i32, log2Size4: i32, shift: i32): void {
  const gain = v128.load16_splat(2 * log2Size4, IDENTITY_GAINS);
  // Rounding twice is the same as adding both halves at once.
  const half = i32x4.splat(2048 + ((1 << shift >> 1) << 12));
  for (let at = 0; at < 64 << log2Size4; at += 16) {
    const values = v128.load(from + at);
    const low = i32x4.add(i32x4.extmul_low_i16x8_s(values, gain), half);
    const high = i32x4.add(i32x4.extmul_high_i16x8_s(values, gain), half);
    const results = i16x8.narrow_i32x4_s(
      i32x4.shr_s(low, 12 + shift),
      i32x4.shr_s(high, 12 + shift),
    );
    v128.store(at, results, RESULTS);
  }
}

function reverseResults(log2Size4: i32): void {
  for (let first = 0, last = (64 << log2Size4) - 16; first < last; first += 16, last -= 16) {
    const values = v128.load(first, RESULTS);
    v128.store(first, v128.load(last, RESULTS), RESULTS);
    v128.store(last, values, RESULTS);
  }
}

/** A DCT or an ADST, from the vectors at `from` to `RESULTS`. If it `isSparse`, their second half is zero. */
function transform(kind: i32, log2Size4: i32, from: i32, isSparse: bool): void {
  switch (kind == DCT ? log2Size4 : 5 + log2Size4) {
    case 0:
      return dct4(from, 16, isSparse);
    case 1:
      return dct8(from, 16, isSparse);
    case 2:
      return dct16(from, 16, isSparse);
    case 3:
      return dct32(from, 16, isSparse);
    case 4:
      return dct64(from, 16, true);
    case 5:
      adst4(from);
      break;
    case 6:
      adst8(from, 16, isSparse);
      break;
    default:
      adst16(from, 16, isSparse);
  }
  if (kind == FLIPADST) reverseResults(log2Size4);
}

/** Transposes eight vectors, each multiplied by `factor`. */
// @inline
function transposeScaled(from: usize, factor: v128, to: usize): void {
  storeColumns<u16>(
    to,
    16,
    multiplyRounded(v128.load(from, 0), factor),
    multiplyRounded(v128.load(from, 16), factor),
    multiplyRounded(v128.load(from, 32), factor),
    multiplyRounded(v128.load(from, 48), factor),
    multiplyRounded(v128.load(from, 64), factor),
    multiplyRounded(v128.load(from, 80), factor),
    multiplyRounded(v128.load(from, 96), factor),
    multiplyRounded(v128.load(from, 112), factor),
  );
}

/** Transforms `groups` of eight rows into `MIDDLE`, and clears their coefficients. */
// @inline
function transformRows(groups: i32): void {
  const kind = rowTransformOf(tx.type);
  const log2W4 = tx.log2W4;
  const shift = rowShiftOf(log2W4, tx.log2H4);
  const rounding = lanes(1 << 15 - shift);
  const lastColumn = tx.places & GROUP_BYTES - 16;
  for (let group = 0; group < groups; group++) {
    const from = COEFFICIENTS + GROUP_BYTES * group;
    if (kind == IDENTITY) identity(from, log2W4, shift);
    else transform(kind, log2W4, from, lastColumn < 32 << log2W4);
    for (let at = 0; at <= lastColumn; at += 64) {
      v128.store(from + at, lanes(0));
      v128.store(from + at, lanes(0), 16);
      v128.store(from + at, lanes(0), 32);
      v128.store(from + at, lanes(0), 48);
    }
    for (let at = 0, to = MIDDLE + 128 * group; at < 64 << log2W4; at += 128, to += GROUP_BYTES) {
      if (shift == 0 || kind == IDENTITY) transposeInto<u16>(RESULTS + at, 16, to, 16);
      else transposeScaled(RESULTS + at, rounding, to);
    }
  }
}

/** Clears the lanes beside a block of four columns. A palette or a copy may have predicted those already. */
// @inline
function inBlock(values: v128): v128 {
  return v128.and(values, prefixMask(tx.log2W4 == 0 ? 8 : 16));
}

/** Transforms the columns, of which only the first `rows` are in `MIDDLE`, and adds them to the plane. */
// @inline
function transformColumns(rows: i32): void {
  const kind = columnTransformOf(tx.type);
  const log2H4 = tx.log2H4;
  const height = 4 << log2H4;
  const isSparse = kind != IDENTITY && 2 * rows <= height;
  const inputs = isSparse ? height >> 1 : height;
  const stride = plane.stride;
  const rounding = inBlock(lanes(1 << 15 - COLUMN_SHIFT));
  for (let x = 0, from = MIDDLE; x < 8 << tx.log2W4; x += 16, from += GROUP_BYTES) {
    for (let row = rows; row < inputs; row++) v128.store(from + 16 * row, lanes(0));
    if (kind == IDENTITY) identity(from, log2H4, 0);
    else transform(kind, log2H4, from, isSparse);
    for (let row = 0, at = tx.at + x; row < 16 * height; row += 32, at += 2 * stride) {
      const upper = multiplyRounded(v128.load(row, RESULTS), rounding);
      const lower = multiplyRounded(v128.load(row, RESULTS + 16), rounding);
      v128.store(at, clipSamples(i16x8.add(v128.load(at), upper)));
      v128.store(at + stride, clipSamples(i16x8.add(v128.load(at + stride), lower)));
    }
  }
}

/** A DCT of its first coefficient alone is the same everywhere. */
function addConstant(): void {
  reach(TRANSFORM_TOOL, 0);
  store<i16>(COEFFICIENTS, 0);
  const shift = rowShiftOf(tx.log2W4, tx.log2H4);
  const row = (load<i32>(CODED + 4) * 2896 + 2048 >> 12) + (1 << shift >> 1) >> shift;
  const most = max(frame.maxSample + 1 << 5, 1 << 15) - 1;
  const column = clip(-most - 1, most, row) * 2896 + 2048 >> 12;
  const residual = inBlock(lanes(column + (1 << COLUMN_SHIFT - 1) >> COLUMN_SHIFT));
  const stride = plane.stride;
  const height = 4 << tx.log2H4;
  for (let x = 0; x < 8 << tx.log2W4; x += 16) {
    for (let y = 0, at = tx.at + x; y < height; y += 2, at += 2 * stride) {
      v128.store(at, clipSamples(i16x8.add(v128.load(at), residual)));
      v128.store(at + stride, clipSamples(i16x8.add(v128.load(at + stride), residual)));
    }
  }
}

// @inline
function fits16Bits(): bool {
  if (frame.bitDepth == 8) return true;
  const most = frame.bitDepth == 10 ? MOST_MAGNITUDE_AT_10_BITS : MOST_MAGNITUDE_AT_12_BITS;
  return tx.magnitude <= most;
}

/** Adds the transform of the coefficients that were just read to the prediction. */
export function addResidual(): void {
  reach(TX_TYPE_TOOL, tx.type);
  if (block.isLossless) return addLossless();
  if (tx.places == 0 && tx.type == DCT_DCT) return addConstant();
  if (!fits16Bits()) return addWide();
  reach(TRANSFORM_TOOL, 1);
  const groups = 1 + tx.places / GROUP_BYTES;
  transformRows(groups);
  transformColumns(8 * groups);
}
