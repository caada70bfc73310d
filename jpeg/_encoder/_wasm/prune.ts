// Quantisation for the best effort. A value is lowered wherever the bits that this saves are worth
// more than the error that it adds. A bit is worth more where errors are harder to see.
import { BLOCK, copyBlock, nonZeroMask } from "../../_format/_wasm/blocks";
import { keepDc, quantiseBlock, useDivisionTable } from "./quantise";

/** A copy of one component's table: see `pruningTable` in `quantisation.ts`. */
const TABLE: usize = memory.data(4 * (64 + 64 + 64 + 8), 16);
const PER_STEP: usize = TABLE;
const WORTH_AT: usize = TABLE + 256;
const RUN_BITS: usize = TABLE + 512;
/** The logarithm of a bit's worth is BASE plus the block's measures, each times its weight. */
const BASE: usize = TABLE + 768;
const BUSY_WEIGHT: usize = BASE + 4;
const CALMEST_WEIGHT: usize = BASE + 8;
const NEIGHBOURS_WEIGHT: usize = BASE + 12;
const BRIGHT_WEIGHT: usize = BASE + 16;
/** The bits saved by a smaller size class, by dropping a 1, and by that 1 having been the last. */
const SIZE_CLASS_BITS: usize = BASE + 20;
const ONE_BITS: usize = BASE + 24;
const LAST_BITS: usize = BASE + 28;
const EXACT: usize = memory.data(128, 16);

/** A float's bits are nearly its logarithm. Unlike a library's, this is the same everywhere. */
// @inline
function roughLog2(value: f32): f32 {
  return <f32> (reinterpret<i32>(value) - 0x3f800000) / 0x800000;
}

// @inline
function roughExp2(power: f32): f32 {
  return reinterpret<f32>(<i32> (power * 0x800000) + 0x3f800000);
}

/**
 * Notes two floats for each luma block of a row, as logarithms around those of a usual block: how
 * busy it is, and how bright. The blocks hold unquantised coefficients.
 */
export function measureBlocks(
  first: usize,
  across: usize,
  mcus: usize,
  mcuBytes: usize,
  to: usize,
): void {
  for (; mcus > 0; mcus--, first += mcuBytes) {
    for (let block = first; block < first + across * BLOCK; block += BLOCK, to += 8) {
      // The three lowest frequencies are a slope, which hides nothing.
      let sums = i32x4.extadd_pairwise_i16x8_s(
        i16x8.abs(v128.shuffle<i16>(v128.load(block), i16x8.splat(0), 3, 4, 5, 6, 7, 8, 9, 10)),
      );
      for (let row: usize = 16; row < BLOCK; row += 16) {
        sums = i32x4.add(sums, i32x4.extadd_pairwise_i16x8_s(i16x8.abs(v128.load(block + row))));
      }
      const total = i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 1) +
        i32x4.extract_lane(sums, 2) + i32x4.extract_lane(sums, 3);
      store<f32>(to, roughLog2(<f32> (total + 1024) / 8192));
      store<f32>(to, roughLog2(<f32> (<i32> load<i16>(block) + 28672) / 24576), 4);
    }
  }
}

// @inline
function runBits(run: u32): f32 {
  return load<f32>(4 * run, RUN_BITS);
}

/**
 * Goes through a rounded block from its end, so that what follows each value is already settled.
 * Returns whether it keeps an AC value.
 */
// @inline
function pruneBlock(block: usize, worth: f32): bool {
  let rest = nonZeroMask(block) | 1;
  let following: u32 = 0;
  for (let position = 63 - <u32> clz(rest); position > 0;) {
    rest ^= <u64> 1 << position;
    const previous = 63 - <u32> clz(rest);
    const value = <i32> load<i16>(block + 2 * position);
    const magnitude = abs(value);
    let isKept = true;
    // Only a power of two gets shorter by losing 1.
    if ((magnitude & magnitude - 1) == 0) {
      let saved = load<f32>(SIZE_CLASS_BITS);
      if (magnitude == 1) {
        const own = load<f32>(ONE_BITS) + runBits(position - previous - 1);
        saved = own +
          (following == 0
            ? load<f32>(LAST_BITS)
            : runBits(following - position - 1) - runBits(following - previous - 1));
      }
      // Lowering m to m - 1 adds (x - m + 1)^2 - (x - m)^2 = 2 (x - m) + 1 of squared error.
      const exact = <f32> abs(<i32> load<i16>(2 * position, EXACT)) *
        load<f32>(4 * position, PER_STEP);
      const isLowered =
        (exact - <f32> magnitude) * 2 + 1 < saved * worth * load<f32>(4 * position, WORTH_AT);
      store<i16>(block + 2 * position, value - (value >> 31 | 1) * <i32> isLowered);
      isKept = magnitude > <i32> isLowered;
    }
    following = select(position, following, isKept);
    position = previous;
  }
  return following != 0;
}

/**
 * Quantises and prunes a row of one component's blocks, `across` in each MCU. `measures` are those
 * of the first block's luma; the next block's lie `step` bytes on, and the next row's `stride`.
 */
export function quantiseAndPrune(
  from: usize,
  to: usize,
  across: usize,
  mcus: usize,
  mcuBytes: usize,
  division: usize,
  table: usize,
  measures: usize,
  step: usize,
  stride: usize,
): void {
  useDivisionTable(division);
  memory.copy(TABLE, table, 4 * (64 + 64 + 64 + 8));
  for (; mcus > 0; mcus--, from += mcuBytes, to += mcuBytes) {
    for (let at: usize = 0; at < across * BLOCK; at += BLOCK, measures += step) {
      // An error shows beside a flat area, however busy its own block is.
      const busy = load<f32>(measures);
      const left = load<f32>(measures - 8);
      const right = load<f32>(measures + 8);
      const above = load<f32>(measures - stride);
      const below = load<f32>(measures + stride);
      const calmest = f32x4.extract_lane(
        f32x4.pmin(
          f32x4.pmin(
            f32x4.pmin(f32x4.splat(left), f32x4.splat(right)),
            f32x4.pmin(f32x4.splat(above), f32x4.splat(below)),
          ),
          f32x4.splat(busy),
        ),
        0,
      );
      const masking = load<f32>(BUSY_WEIGHT) * busy + load<f32>(CALMEST_WEIGHT) * calmest +
        load<f32>(NEIGHBOURS_WEIGHT) * (left + right + above + below) / 4;
      const brightness = load<f32>(BRIGHT_WEIGHT) * load<f32>(measures, 4);
      copyBlock(from + at, EXACT);
      quantiseBlock(EXACT, to + at);
      const hasAc = pruneBlock(to + at, roughExp2(load<f32>(BASE) + masking + brightness));
      keepDc(to + at, load<i16>(EXACT), <i32> hasAc);
    }
  }
}
