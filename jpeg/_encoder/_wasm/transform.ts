// Step 2 of encoding (T.81 A.3.3).
// The discrete cosine transform (DCT) rewrites a block as a sum of 64 cosine
// patterns; in a photo, few of them matter.
import { scale, zipHigh, zipHighWords, zipLow, zipLowWords } from "../../../_core/_wasm/vectors";
import { BLOCK, copyBlock } from "../../_format/_wasm/blocks";
import {
  BETWEEN_PASSES,
  COS_2_MINUS_COS_6,
  COS_2_PLUS_COS_6_MINUS_1,
  COS_4,
  COS_6,
  headFromColumns,
  zigzagFromColumns,
} from "./encoder_tables.generated";
import { addChroma, chooseFactors, takeKeptChroma, useSizes } from "./offset_luma";
import { hasTail, leanBlock, leanHead, quantiseBlock, useDivisionTable } from "./quantise";

const WORK: usize = memory.data(128, 16);

/** The two passes. A function may not be inlined into itself, but may be into its twin of another type. */
type FirstPass = i8;
type SecondPass = i16;

/**
 * The DCT of 8 columns at once, by Arai, Agui and Nakajima's factorisation. It needs only 5
 * multiplies because it leaves each frequency scaled by a known factor. The first pass hands its
 * result to the second in registers, and the second leaves its own in WORK.
 */
// deno-fmt-ignore
// @inline
function transformColumns<Pass>(
  r0: v128, r1: v128, r2: v128, r3: v128, r4: v128, r5: v128, r6: v128, r7: v128,
): void {
  const s0 = i16x8.add(r0, r7);
  const d0 = i16x8.sub(r0, r7);
  const s1 = i16x8.add(r1, r6);
  const d1 = i16x8.sub(r1, r6);
  const s2 = i16x8.add(r2, r5);
  const d2 = i16x8.sub(r2, r5);
  const s3 = i16x8.add(r3, r4);
  const d3 = i16x8.sub(r3, r4);

  // Even frequencies are symmetric, so they depend on the sums of mirrored rows alone.
  const outer = i16x8.add(s0, s3);
  const inner = i16x8.add(s1, s2);
  const slope = i16x8.sub(s0, s3);
  const bend = scale(i16x8.add(i16x8.sub(s1, s2), slope), COS_4);
  const f0 = i16x8.add(outer, inner);
  const f4 = i16x8.sub(outer, inner);
  const f2 = i16x8.add(slope, bend);
  const f6 = i16x8.sub(slope, bend);

  // Odd frequencies depend on the differences, two sums of which are rotated.
  const near = i16x8.add(d3, d2);
  const far = i16x8.add(d1, d0);
  const shared = scale(i16x8.sub(near, far), COS_6);
  const nearTurned = i16x8.add(scale(near, COS_2_MINUS_COS_6), shared);
  const farTurned = i16x8.add(i16x8.add(scale(far, COS_2_PLUS_COS_6_MINUS_1), far), shared);
  const middle = scale(i16x8.add(d2, d1), COS_4);
  const plus = i16x8.add(d0, middle);
  const minus = i16x8.sub(d0, middle);
  const f1 = i16x8.add(plus, farTurned);
  const f7 = i16x8.sub(plus, farTurned);
  const f5 = i16x8.add(minus, nearTurned);
  const f3 = i16x8.sub(minus, nearTurned);

  if (sizeof<Pass>() == sizeof<FirstPass>()) {
    // Scaling down between the passes lets both use all 16 bits without overflow.
    transformRows(
      scale(f0, BETWEEN_PASSES), scale(f1, BETWEEN_PASSES + 16),
      scale(f2, BETWEEN_PASSES + 32), scale(f3, BETWEEN_PASSES + 48),
      scale(f4, BETWEEN_PASSES + 64), scale(f5, BETWEEN_PASSES + 80),
      scale(f6, BETWEEN_PASSES + 96), scale(f7, BETWEEN_PASSES + 112),
    );
  } else {
    v128.store(WORK, f0);
    v128.store(WORK + 16, f1);
    v128.store(WORK + 32, f2);
    v128.store(WORK + 48, f3);
    v128.store(WORK + 64, f4);
    v128.store(WORK + 80, f5);
    v128.store(WORK + 96, f6);
    v128.store(WORK + 112, f7);
  }
}

/** Swaps rows and columns, for the second pass. */
// deno-fmt-ignore
// @inline
function transformRows(
  r0: v128, r1: v128, r2: v128, r3: v128, r4: v128, r5: v128, r6: v128, r7: v128,
): void {
  const left01 = zipLow(r0, r1);
  const right01 = zipHigh(r0, r1);
  const left23 = zipLow(r2, r3);
  const right23 = zipHigh(r2, r3);
  const top01 = zipLowWords(left01, left23);
  const top23 = zipHighWords(left01, left23);
  const top45 = zipLowWords(right01, right23);
  const top67 = zipHighWords(right01, right23);
  const left45 = zipLow(r4, r5);
  const right45 = zipHigh(r4, r5);
  const left67 = zipLow(r6, r7);
  const right67 = zipHigh(r6, r7);
  const bottom01 = zipLowWords(left45, left67);
  const bottom23 = zipHighWords(left45, left67);
  const bottom45 = zipLowWords(right45, right67);
  const bottom67 = zipHighWords(right45, right67);
  transformColumns<SecondPass>(
    v128.shuffle<i64>(top01, bottom01, 0, 2), v128.shuffle<i64>(top01, bottom01, 1, 3),
    v128.shuffle<i64>(top23, bottom23, 0, 2), v128.shuffle<i64>(top23, bottom23, 1, 3),
    v128.shuffle<i64>(top45, bottom45, 0, 2), v128.shuffle<i64>(top45, bottom45, 1, 3),
    v128.shuffle<i64>(top67, bottom67, 0, 2), v128.shuffle<i64>(top67, bottom67, 1, 3),
  );
}

/** Leaves a block's coefficients in WORK, column by column. */
// deno-fmt-ignore
// @inline
function transformToColumns(from: usize): void {
  transformColumns<FirstPass>(
    v128.load(from), v128.load(from, 16), v128.load(from, 32), v128.load(from, 48),
    v128.load(from, 64), v128.load(from, 80), v128.load(from, 96), v128.load(from, 112),
  );
}

/** What becomes of a block's coefficients. */
const EXACT: i32 = 0;
const ROUNDED: i32 = 1;
const LEANED: i32 = 2;
const CHROMA: i32 = 3;
const OFFSET_LUMA: i32 = 4;

/** Few blocks of chroma keep more than 16 values. Quantises one that does not, without putting the rest in order. */
// @inline
function finishesWithoutTail(at: usize, notes: usize, tails: usize): bool {
  const keepsTail = hasTail(WORK);
  if (notes) {
    copyBlock(WORK, notes);
    store<bool>(tails, keepsTail);
  }
  if (keepsTail) return false;
  headFromColumns(WORK, WORK);
  leanHead(WORK, at, false);
  const zeros = i16x8.splat(0);
  v128.store(at, zeros, 32);
  v128.store(at, zeros, 48);
  v128.store(at, zeros, 64);
  v128.store(at, zeros, 80);
  v128.store(at, zeros, 96);
  v128.store(at, zeros, 112);
  return true;
}

/** One loop for every `outcome`: a copy of the DCT for each would be a tenth more to download. */
// deno-fmt-ignore
function transformBlocks(
  outcome: i32, first: usize, count: usize, mcus: usize, mcuBytes: usize, notes: usize, tails: usize,
): void {
  const notesStep = notes ? mcuBytes : 0;
  for (; mcus > 0; mcus--, first += mcuBytes, notes += notesStep, tails += notesStep) {
    for (let at = first; at < first + count * BLOCK; at += BLOCK) {
      transformToColumns(at);
      if (outcome == CHROMA && finishesWithoutTail(at, notes, tails)) continue;
      if (outcome == OFFSET_LUMA) {
        chooseFactors(WORK, notes + BLOCK);
        addChroma(WORK, notes + BLOCK, WORK);
      }
      zigzagFromColumns(WORK, WORK);
      if (outcome == OFFSET_LUMA) takeKeptChroma(WORK, at + BLOCK, load<u16>(notes) != 0);
      if (outcome >= LEANED) leanBlock(WORK, at);
      else if (outcome == ROUNDED) quantiseBlock(WORK, at);
      else copyBlock(WORK, at);
    }
  }
}

/** Replaces the samples from `at` to `end` by scaled coefficients in zig-zag order. */
export function transform(at: usize, end: usize): void {
  transformBlocks(EXACT, at, (end - at) / BLOCK, 1, 0, 0, 0);
}

/**
 * Replaces one component's samples by quantised coefficients in zig-zag order. The component has
 * `count` blocks in each MCU, the first of them at `first`.
 */
export function transformAndQuantise(
  first: usize,
  count: usize,
  mcus: usize,
  mcuBytes: usize,
  table: usize,
  leans: bool,
): void {
  useDivisionTable(table);
  transformBlocks(leans ? LEANED : ROUNDED, first, count, mcus, mcuBytes, 0, 0);
}

/**
 * The same for Cb or Cr, leaning. Unless `notes` is 0, each block's exact coefficients go there,
 * and a byte at `tails` says whether it has kept a tail. Both go on by `mcuBytes`.
 */
export function transformChroma(
  first: usize,
  mcus: usize,
  mcuBytes: usize,
  table: usize,
  notes: usize,
  tails: usize,
): void {
  useDivisionTable(table);
  transformBlocks(CHROMA, first, 1, mcus, mcuBytes, notes, tails);
}

/** The same with `offsetLuma`, for a row at 4:4:4 whose chroma has left `notes`. */
export function transformOffsetLuma(
  first: usize,
  mcus: usize,
  table: usize,
  notes: usize,
  sizes: usize,
): void {
  useDivisionTable(table);
  useSizes(sizes);
  transformBlocks(OFFSET_LUMA, first, 1, mcus, 3 * BLOCK, notes, 0);
}
