// The end of step 3: each block's DC value, which is its mean. In skies, skin and walls, it is most
// of what is seen and of what is sent.
//
// A decoder rounds Y, Cb and Cr to whole levels, and then rounds R, G and B. In a block of one
// colour these errors are the same for all 64 pixels, so they do not average out: they are the
// bands and the tinted patches of a smooth picture. But we can foresee them, and let luma and the
// next blocks make up for them.
//
// A block depends on the one before it, so the four quarters of a row go side by side, one in each
// lane. All values are floats, and count levels.
import { BLOCK } from "../../_format/_wasm/blocks";
import { DC_FLOATS, EYE_FLOATS, INTEGER_BIAS, TO_RGB_FLOATS } from "./encoder_tables.generated";

/** A copy of `dcTable` in `kernel_tables.ts`. Each component has a step, its reciprocal and a pull. */
const TABLE: usize = memory.data(13 * 16, 16);
const STEP: usize = 0;
const PER_STEP: usize = 16;
const PULL: usize = 32;
const LUMA: usize = TABLE;
const CB: usize = TABLE + 48;
const CR: usize = TABLE + 96;
const FROM_LEFT: usize = TABLE + 144;
const FROM_ABOVE: usize = TABLE + 160;
const CB_IN_CR: usize = TABLE + 176;
const RGB_ROUNDING: usize = TABLE + 192;

const PER_LEVEL: usize = DC_FLOATS;
const HALF: usize = DC_FLOATS + 16;
const LOWEST: usize = DC_FLOATS + 32;
const HIGHEST: usize = DC_FLOATS + 48;

/** For Cb and then Cr, of the blocks on the left, and in a row's notes of those above. */
const LEFT: usize = memory.data(2 * 48, 16);
const EXACT: usize = 0;
const ERROR: usize = 16;
/** The level that a decoder shows. The notes do without it. */
const SHOWN: usize = 32;
const LEFT_CR: usize = LEFT + 48;
/** The lanes in which Cb and Cr are both flat. */
const BOTH_FLAT: usize = memory.data(16, 16);

// @inline
function times(values: v128, factors: usize): v128 {
  return f32x4.mul(values, v128.load(factors));
}

/** The first values of four blocks, `apart` bytes from each other. */
// @inline
function gather(at: usize, apart: usize): v128 {
  let values = v128.load16_splat(at);
  values = v128.load16_lane(at + apart, values, 1);
  values = v128.load16_lane(at + 2 * apart, values, 2);
  return i32x4.extend_low_i16x8_s(v128.load16_lane(at + 3 * apart, values, 3));
}

// @inline
function scatter(at: usize, apart: usize, steps: v128): void {
  const values = f32x4.add(steps, v128.load(INTEGER_BIAS));
  v128.store16_lane(at, values, 0);
  v128.store16_lane(at + apart, values, 2);
  v128.store16_lane(at + 2 * apart, values, 4);
  v128.store16_lane(at + 3 * apart, values, 6);
}

/** All ones in the lanes of blocks that have no AC value: see `keepDc`. */
// @inline
function flatLanes(marked: v128): v128 {
  return i32x4.eq(i32x4.shl(marked, 31), i32x4.splat(0));
}

// @inline
function levelOf(marked: v128): v128 {
  return times(f32x4.convert_i32x4_s(i32x4.shl(i32x4.shr_s(marked, 1), 1)), PER_LEVEL);
}

/** Decoders round a flat block to a whole level, with halves going up. Others dither themselves. */
// @inline
function whole(level: v128, isFlat: v128): v128 {
  return i8x16.relaxed_laneselect(f32x4.floor(f32x4.add(level, v128.load(HALF))), level, isFlat);
}

// @inline
function inSteps(level: v128, isFlat: v128, component: usize): v128 {
  const inRange = f32x4.pmin(f32x4.pmax(level, v128.load(LOWEST)), v128.load(HIGHEST));
  return f32x4.nearest(times(whole(inRange, isFlat), component + PER_STEP));
}

/** Settles Cb or Cr, to which `extra` is added. Returns its flat lanes. */
// @inline
function settleChroma(at: usize, apart: usize, notes: usize, index: usize, extra: v128): v128 {
  const component = CB + index * (CR - CB);
  const left = LEFT + index * (LEFT_CR - LEFT);
  const above = notes + 32 * index;
  const marked = gather(at, apart);
  const isFlat = flatLanes(marked);
  const exact = levelOf(marked);
  const aim = f32x4.add(exact, extra);
  const carried = f32x4.add(
    times(v128.load(left + ERROR), FROM_LEFT),
    times(v128.load(above + ERROR), FROM_ABOVE),
  );
  const wanted = f32x4.add(aim, carried);
  // The same value as the last block's costs the fewest bits.
  const pull = v128.load(component + PULL);
  const nearLast = f32x4.pmin(
    f32x4.pmax(v128.load(left + SHOWN), f32x4.sub(wanted, pull)),
    f32x4.add(wanted, pull),
  );
  // A plain colour must stay plain. At the start of a lane, what is on the left is no number.
  const last = v128.load(left + EXACT);
  const differs = v128.or(f32x4.lt(exact, last), f32x4.gt(exact, last));
  const mayMove = v128.andnot(differs, f32x4.eq(exact, v128.load(above + EXACT)));
  const steps = inSteps(i8x16.relaxed_laneselect(nearLast, aim, mayMove), isFlat, component);
  scatter(at, apart, steps);
  const shown = whole(times(steps, component + STEP), isFlat);
  const error = f32x4.sub(aim, shown);
  v128.store(left + EXACT, exact);
  v128.store(left + SHOWN, shown);
  v128.store(left + ERROR, error);
  v128.store(above + EXACT, exact);
  v128.store(above + ERROR, error);
  return isFlat;
}

/** What Cb and Cr add to luma to make red, green or blue (T.871 section 7). */
// @inline
function tint(channel: usize, cb: v128, cr: v128): v128 {
  if (channel == 0) return times(cr, TO_RGB_FLOATS);
  if (channel == 2) return times(cb, TO_RGB_FLOATS + 48);
  return f32x4.add(times(cr, TO_RGB_FLOATS + 16), times(cb, TO_RGB_FLOATS + 32));
}

/** How much a channel matters to the brightness of a block: see `EYE` in `definitions.ts`. */
// @inline
function weightOf(channel: usize, luma: v128): v128 {
  const level = f32x4.add(luma, tint(channel, v128.load(LEFT + EXACT), v128.load(LEFT_CR + EXACT)));
  const overBlack = f32x4.pmax(level, v128.load(LOWEST));
  return times(f32x4.add(overBlack, v128.load(EYE_FLOATS + 48)), EYE_FLOATS + 16 * channel);
}

/** How much of a channel is missing, once chroma is settled. */
// @inline
function lossOf(channel: usize): v128 {
  const shown = tint(channel, v128.load(LEFT + SHOWN), v128.load(LEFT_CR + SHOWN));
  const rounding = v128.and(f32x4.sub(f32x4.nearest(shown), shown), v128.load(BOTH_FLAT));
  const exact = tint(channel, v128.load(LEFT + EXACT), v128.load(LEFT_CR + EXACT));
  return f32x4.sub(f32x4.sub(exact, shown), times(rounding, RGB_ROUNDING));
}

/** What luma must gain for the brightness to be right. */
// @inline
function offsetOfLuma(luma: v128): v128 {
  const red = weightOf(0, luma);
  const green = weightOf(1, luma);
  const blue = weightOf(2, luma);
  const lost = f32x4.add(
    f32x4.add(f32x4.mul(red, lossOf(0)), f32x4.mul(green, lossOf(1))),
    f32x4.mul(blue, lossOf(2)),
  );
  return f32x4.div(lost, f32x4.add(f32x4.add(red, green), blue));
}

// @inline
function settleLuma(at: usize, apart: usize, marked: v128, offset: v128): void {
  scatter(at, apart, inSteps(f32x4.add(levelOf(marked), offset), flatLanes(marked), LUMA));
}

/** The bytes of notes for each four MCUs of a row. Up to three more MCUs have as many each. */
export const NOTE_BYTES: usize = 64;

/**
 * Quantises the DC values of a row of MCUs, which `keepDc` has left exact. An MCU has `lumaBlocks`,
 * and then Cb and Cr unless it is grey. `notes` start as zeros, and go from row to row.
 */
export function settleDc(
  at: usize,
  mcus: usize,
  mcuBytes: usize,
  lumaBlocks: usize,
  table: usize,
  notes: usize,
): void {
  memory.copy(TABLE, table, 13 * 16);
  memory.fill(LEFT, 0xff, 2 * 48);
  const lumaBytes = lumaBlocks * BLOCK;
  const quarter = mcus >> 2;
  let apart = quarter * mcuBytes;
  for (let done: usize = 0; done < quarter + (mcus & 3); done++) {
    if (done == quarter) {
      // The last MCUs go on from the fourth quarter, each in all lanes.
      at += 3 * apart;
      apart = 0;
      for (let left = LEFT; left < LEFT + 2 * 48; left += 16) {
        v128.store(left, v128.load32_splat(left + 12));
      }
    }
    const first = gather(at, apart);
    let offset = f32x4.splat(0);
    if (mcuBytes > lumaBytes) {
      const isCbFlat = settleChroma(at + lumaBytes, apart, notes, 0, offset);
      // An error in Cb makes a block redder or greener too.
      const extra = times(v128.load(LEFT + ERROR), CB_IN_CR);
      const isCrFlat = settleChroma(at + lumaBytes + BLOCK, apart, notes, 1, extra);
      v128.store(BOTH_FLAT, v128.and(isCbFlat, isCrFlat));
      offset = offsetOfLuma(levelOf(first));
    }
    settleLuma(at, apart, first, offset);
    for (let block = at + BLOCK; block < at + lumaBytes; block += BLOCK) {
      settleLuma(block, apart, gather(block, apart), offset);
    }
    at += mcuBytes;
    notes += NOTE_BYTES;
  }
}
