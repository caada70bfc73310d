// Makes a row of macroblocks from their modes and their tokens.
import { columns, planeBytes, recordOf, stride } from "./macroblock";
import { predictSubblock, predictWhole } from "./predict";
import { addDc, addResidue, invertY2, lumaDc, stepsOf, UV_STEPS, Y_STEPS } from "./residue";
import { B_PRED } from "./tables.generated";
import { FIRST_CHROMA_BLOCK, readTokens, startTokenRow, Y2_BLOCK } from "./tokens";

// @inline
function loadBlock(at: i32): v128 {
  const step = stride;
  const upper = v128.load32_lane(at + step, v128.load32_zero(at), 1);
  return v128.load32_lane(at + 3 * step, v128.load32_lane(at + 2 * step, upper, 2), 3);
}

// @inline
function storeBlock(at: i32, samples: v128): void {
  const step = stride;
  v128.store32_lane(at, samples, 0);
  v128.store32_lane(at + step, samples, 1);
  v128.store32_lane(at + 2 * step, samples, 2);
  v128.store32_lane(at + 3 * step, samples, 3);
}

function makeSubblocks(luma: i32, modes: usize, coded: i32, steps: usize): void {
  for (let block = 0; block < 16; block++) {
    const x = block & 3;
    const at = luma + 4 * x + (block & 12) * stride;
    // What lies to the right is not made yet, so the row above the macroblock stands in.
    const aboveRight = select(luma + 16, at + 4, x == 3) - stride;
    let samples = predictSubblock(at, aboveRight, load<u8>(modes + block));
    if (coded >> block & 1) samples = addResidue(samples, block, steps + Y_STEPS, 0);
    storeBlock(at, samples);
  }
}

function addLuma(luma: i32, coded: i32, steps: usize): void {
  invertY2(steps);
  for (let block = 0; block < 16; block++) {
    const at = luma + 4 * (block & 3) + (block & 12) * stride;
    const predicted = loadBlock(at);
    if (coded >> block & 1) {
      storeBlock(at, addResidue(predicted, block, steps + Y_STEPS, lumaDc(block)));
    } else storeBlock(at, addDc(predicted, lumaDc(block)));
  }
}

function addChroma(cb: i32, coded: i32, steps: usize): void {
  for (let left = coded >> FIRST_CHROMA_BLOCK & 255; left != 0; left &= left - 1) {
    const i = ctz(left);
    const at = cb + (i >> 2) * planeBytes + 4 * (i & 1) + 2 * (i & 2) * stride;
    storeBlock(at, addResidue(loadBlock(at), FIRST_CHROMA_BLOCK + i, steps + UV_STEPS, 0));
  }
}

/** Reads a row's tokens, and writes its samples to `planes`, whose neighbours lie around them. */
export function reconstructRow(planes: i32, hasAbove: bool): void {
  const lumaBlocks = 0xffff | 1 << Y2_BLOCK;
  startTokenRow();
  for (let column = 0; column < columns; column++) {
    const record = recordOf(column);
    const steps = stepsOf(record.segment);
    const lumaMode = <i32> record.lumaMode;
    const coded = readTokens(record, lumaMode != B_PRED);
    const luma = planes + 16 * column;
    if (lumaMode == B_PRED) makeSubblocks(luma, changetype<usize>(record), coded, steps);
    else {
      predictWhole(luma, 16, lumaMode, hasAbove, column > 0);
      if (coded & lumaBlocks) addLuma(luma, coded, steps);
    }
    const cb = planes + planeBytes + 8 * column;
    const chromaMode = <i32> record.chromaMode;
    predictWhole(cb, 8, chromaMode, hasAbove, column > 0);
    predictWhole(cb + planeBytes, 8, chromaMode, hasAbove, column > 0);
    addChroma(cb, coded, steps);
  }
}
