// Step 4 of encoding (T.81 F.1.2):
// a block becomes its DC difference, then each non-zero AC value with the
// number of zeros before it, then an end-of-block mark.
import { pick } from "../../../_core/_wasm/vectors";
import { BLOCK, narrowed, zeroBits } from "../../_format/_wasm/blocks";
import { putAc, putDc, putRunAndValue } from "./tokens";

/** For each block of an MCU, a byte: its component. */
export const OWNERS: usize = memory.data(64);
/** Each component's previous DC value. */
export const PREDICTIONS: usize = memory.data(16, 16);

/** For each pattern of non-zero lanes: the mask that packs them, then the zeros before each. */
const PACKING: usize = memory.data(256 * 32, 16);

/** As stored data, the table would be a tenth of the module's download. */
function fillPacking(): void {
  for (let pattern: usize = 0; pattern < 256; pattern++) {
    let at = PACKING + 32 * pattern;
    // These indexes give zeros.
    v128.store(at, i8x16.splat(-128));
    let next: usize = 0;
    for (let rest = pattern; rest != 0; rest &= rest - 1, at += 2) {
      const lane = ctz(rest);
      store<u16>(at, 2 * lane | 2 * lane + 1 << 8);
      store<u16>(at, lane - next << 2, 16);
      next = lane + 1;
    }
  }
}
fillPacking();

/** Starts DC prediction afresh, as at the start of a scan or after a restart marker. */
export function resetPredictions(): void {
  memory.fill(PREDICTIONS, 0, 16);
}

/** `value` less the component's previous one. */
// @inline
export function dcDifference(component: usize, value: i32): i32 {
  const difference = value - load<i32>(PREDICTIONS + 4 * component);
  store<i32>(PREDICTIONS + 4 * component, value);
  return difference;
}

// @inline
function hasSixteenZerosInside(nonZero: u64): bool {
  let zeros = ~nonZero & (u64.MAX_VALUE >> clz(nonZero));
  zeros &= zeros >> 1;
  zeros &= zeros >> 2;
  zeros &= zeros >> 4;
  return (zeros & zeros >> 8) != 0;
}

/** Makes tokens of 8 coefficients at once, and keeps those of the non-zero ones. */
// @inline
function packGroup(block: usize, group: usize, nonZero: u64, table: v128, to: usize): usize {
  const pattern = <usize> (nonZero >> 8 * group) & 255;
  const entry = PACKING + 32 * pattern;
  const values = pick(i16x8.shl(v128.load(block + 16 * group), 6), entry);
  let tokens = v128.or(v128.or(values, table), v128.load(entry, 16));
  if (group > 0) {
    const earlierZeros = <i32> clz(nonZero << 64 - 8 * group);
    tokens = i16x8.add(tokens, i32x4.replace_lane(i32x4.splat(0), 0, earlierZeros << 2));
  }
  v128.store(to, tokens);
  return to + 2 * popcnt(pattern);
}

/** Writes the tokens of `mcus` MCUs at `to`, and returns where they end. */
export function tokeniseMcus(block: usize, mcus: usize, mcuBlocks: usize, to: usize): usize {
  for (; mcus > 0; mcus--) {
    for (let index: usize = 0; index < mcuBlocks; index++, block += BLOCK) {
      const component = <usize> load<u8>(OWNERS + index);
      const table = <u32> (component != 0);
      const a = i8x16.replace_lane(narrowed(block), 0, 1);
      const b = narrowed(block + 32);
      const c = narrowed(block + 64);
      const d = narrowed(block + 96);
      const nonZero = ~(zeroBits(a) | zeroBits(b) << 16 | zeroBits(c) << 32 | zeroBits(d) << 48);
      const magnitudes = v128.or(
        v128.or(i8x16.abs(a), i8x16.abs(b)),
        v128.or(i8x16.abs(c), i8x16.abs(d)),
      );
      const saturated = i8x16.bitmask(i8x16.add_sat_u(magnitudes, i8x16.splat(1))) != 0;

      const dcToken = to;
      if (saturated || hasSixteenZerosInside(nonZero)) {
        // A large value or a long run may need several tokens.
        to += 2;
        for (let rest = nonZero - 1, previous: u32 = 0; rest != 0; rest &= rest - 1) {
          const position = <u32> ctz(rest);
          to = putRunAndValue(to, table, position - previous - 1, load<i16>(block + 2 * position));
          previous = position;
        }
      } else {
        const tables = i16x8.splat(<i16> table);
        to = packGroup(block, 1, nonZero, tables, packGroup(block, 0, nonZero, tables, to));
        if (nonZero >> 16 != 0) {
          to = packGroup(block, 3, nonZero, tables, packGroup(block, 2, nonZero, tables, to));
          to = packGroup(block, 4, nonZero, tables, to);
          if (nonZero >> 40 != 0) {
            to = packGroup(block, 6, nonZero, tables, packGroup(block, 5, nonZero, tables, to));
            to = packGroup(block, 7, nonZero, tables, to);
          }
        }
      }
      putDc(dcToken, table, dcDifference(component, load<i16>(block)));
      // A block whose last value is non-zero needs no end mark.
      to = putAc(to, table, 0, 0) - 2 * <usize> (nonZero >> 63);
    }
  }
  return to;
}
