// Dequantises blocks and inverts their transforms (RFC 6386, 14). A block's samples are one vector.
import { lanes, pick, storeTransposed } from "../../../../_core/_wasm/vectors";
import { AC_QLOOKUP, DC_QLOOKUP, TRANSPOSE_BLOCK, UNZIGZAG } from "./tables.generated";
import { BLOCK_BYTES, LEVELS, Y2_BLOCK } from "./tokens";

/** A segment has a block of steps for each kind of plane. */
export const Y_STEPS: i32 = 0;
const Y2_STEPS: i32 = BLOCK_BYTES;
export const UV_STEPS: i32 = 2 * BLOCK_BYTES;
const SEGMENT_BYTES: i32 = 3 * BLOCK_BYTES;
const QUANTISERS: usize = memory.data(4 * SEGMENT_BYTES, 16);
const LEAST_Y2_AC_STEP: i32 = 8;
const LARGEST_UV_DC_STEP: i32 = 132;

/** The standard's cospi8sqrt2minus1 and sinpi8sqrt2, in 16 bits. */
const COSINE: usize = memory.data<i32>([20091, 20091, 20091, 20091], 16);
const SINE: usize = memory.data<i32>([35468, 35468, 35468, 35468], 16);
/** The block that is being transformed, as four vectors. */
const WORK: usize = memory.data(64, 16);
/** What Y2 gives each luma block. */
const LUMA_DCS: usize = memory.data(64, 16);

function lookUp(steps: usize, index: i32): i32 {
  return load<u16>(steps + 2 * min(max(index, 0), 127));
}

function setSteps(to: usize, dc: i32, ac: i32): void {
  v128.store(to, lanes(ac));
  v128.store(to, lanes(ac), 16);
  store<i16>(to, dc);
}

// @inline
export function stepsOf(segment: i32): usize {
  return QUANTISERS + segment * SEGMENT_BYTES;
}

/** Takes a segment's quantiser indexes. */
// deno-fmt-ignore
export function setQuantiser(
  segment: i32, yAc: i32, yDc: i32, y2Dc: i32, y2Ac: i32, uvDc: i32, uvAc: i32,
): void {
  const to = stepsOf(segment);
  const y2AcStep = max(lookUp(AC_QLOOKUP, y2Ac) * 155 / 100, LEAST_Y2_AC_STEP);
  const uvDcStep = min(lookUp(DC_QLOOKUP, uvDc), LARGEST_UV_DC_STEP);
  setSteps(to + Y_STEPS, lookUp(DC_QLOOKUP, yDc), lookUp(AC_QLOOKUP, yAc));
  setSteps(to + Y2_STEPS, 2 * lookUp(DC_QLOOKUP, y2Dc), y2AcStep);
  setSteps(to + UV_STEPS, uvDcStep, lookUp(AC_QLOOKUP, uvAc));
}

/** Two rows of coefficients. */
// @inline
function dequantise(early: v128, late: v128, masks: usize, steps: usize): v128 {
  const levels = v128.or(pick(early, masks), pick(late, masks + 16));
  const signs = i16x8.shr_s(i16x8.shl(levels, 15), 15);
  const signed = i16x8.sub(v128.xor(i16x8.shr_u(levels, 1), signs), signs);
  return i16x8.mul(signed, v128.load(steps));
}

// @inline
function setWork(a: v128, b: v128, c: v128, d: v128): void {
  v128.store(WORK, a);
  v128.store(WORK + 16, b);
  v128.store(WORK + 32, c);
  v128.store(WORK + 48, d);
}

// @inline
function work(row: i32): v128 {
  return v128.load(WORK + 16 * row);
}

/** Moves a block from `LEVELS` to `WORK`, and adds to its DC coefficient. */
// @inline
function takeBlock(block: i32, steps: usize, dc: i32): void {
  const levels = LEVELS + block * BLOCK_BYTES;
  const early = v128.load(levels);
  const late = v128.load(levels, 16);
  v128.store(levels, lanes(0));
  v128.store(levels, lanes(0), 16);
  const upper = dequantise(early, late, UNZIGZAG, steps);
  const lower = dequantise(early, late, UNZIGZAG + 32, steps + 16);
  setWork(
    i32x4.add(i32x4.extend_low_i16x8_s(upper), i32x4.replace_lane(lanes(0), 0, dc)),
    i32x4.extend_high_i16x8_s(upper),
    i32x4.extend_low_i16x8_s(lower),
    i32x4.extend_high_i16x8_s(lower),
  );
}

// @inline
function walshPass(): void {
  const a = i32x4.add(work(0), work(3));
  const b = i32x4.add(work(1), work(2));
  const c = i32x4.sub(work(1), work(2));
  const d = i32x4.sub(work(0), work(3));
  storeTransposed(WORK, i32x4.add(a, b), i32x4.add(c, d), i32x4.sub(a, b), i32x4.sub(d, c));
}

/** Inverts Y2, for `lumaDc`. */
export function invertY2(segmentSteps: usize): void {
  // What is added to the first coefficient reaches every result, and rounds it.
  takeBlock(Y2_BLOCK, segmentSteps + Y2_STEPS, 3);
  walshPass();
  walshPass();
  for (let row = 0; row < 4; row++) v128.store(LUMA_DCS + 16 * row, i32x4.shr_s(work(row), 3));
}

// @inline
export function lumaDc(block: i32): i32 {
  return load<i32>(4 * block, LUMA_DCS);
}

// @inline
function times(values: v128, factor: usize): v128 {
  return i32x4.shr_s(i32x4.mul(values, v128.load(factor)), 16);
}

// @inline
function cosinePass(transposes: bool): void {
  const second = work(1);
  const fourth = work(3);
  const a = i32x4.add(work(0), work(2));
  const b = i32x4.sub(work(0), work(2));
  const c = i32x4.sub(times(second, SINE), i32x4.add(fourth, times(fourth, COSINE)));
  const d = i32x4.add(times(fourth, SINE), i32x4.add(second, times(second, COSINE)));
  if (transposes) {
    storeTransposed(WORK, i32x4.add(a, d), i32x4.add(b, c), i32x4.sub(b, c), i32x4.sub(a, d));
  } else setWork(i32x4.add(a, d), i32x4.add(b, c), i32x4.sub(b, c), i32x4.sub(a, d));
}

// @inline
function clampedSum(samples: v128, low: v128, high: v128): v128 {
  return i8x16.narrow_i16x8_u(
    i16x8.add_sat_s(i16x8.extend_low_i8x16_u(samples), low),
    i16x8.add_sat_s(i16x8.extend_high_i8x16_u(samples), high),
  );
}

/** A prediction plus the residue of a block that has tokens. `dc` is from Y2, or 0. */
// @inline
export function addResidue(predicted: v128, block: i32, steps: usize, dc: i32): v128 {
  takeBlock(block, steps, dc + 4);
  cosinePass(true);
  cosinePass(false);
  const left = i16x8.shr_s(i16x8.narrow_i32x4_s(work(0), work(1)), 3);
  const right = i16x8.shr_s(i16x8.narrow_i32x4_s(work(2), work(3)), 3);
  // Bytes are cheaper to transpose than the residue is.
  return pick(clampedSum(pick(predicted, TRANSPOSE_BLOCK), left, right), TRANSPOSE_BLOCK);
}

/** The same, for a block that has none. */
// @inline
export function addDc(predicted: v128, dc: i32): v128 {
  const residue = lanes(dc + 4 >> 3);
  return clampedSum(predicted, residue, residue);
}
