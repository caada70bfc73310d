// The symbol decoder (AV1 8.2). A CDF is stored as 32768 less each of its values, which is what the
// decoder needs, and its count follows it. It has one of three forms:
// - a flag has 16 bits of each;
// - a token, which has four values, is one 64-bit word of three fields, so that one addition adapts it;
// - any other is one or two vectors of 16-bit lanes.
import { lanes } from "../../../../_core/_wasm/vectors";
import { choose, floorLog2, prefixMask } from "./arithmetic";
import {
  CDF_BYTES,
  CDF_RUNS,
  CDFS,
  COEFFICIENT_VALUES,
  DEFAULT_HIGH_BYTES,
  DEFAULT_LOW_BYTES,
  MODE_VALUES,
  TOKEN,
} from "./cdfs.generated";
import { frame } from "./parameters";
import { tile } from "./state";

export const CERTAIN: i32 = 32768;
const EC_PROB_SHIFT: i32 = 6;
const EC_MIN_PROB: i32 = 4;
const MOST_COUNT: i32 = 32;
/** Where SymbolValue starts in the window. */
const VALUE_AT: u64 = 48;
/** A token's fields are this far apart, so that what a shift brings in from the next can be masked. */
const FIELD_BITS: u64 = 19;
const EACH_FIELD: u64 = 1 | 1 << FIELD_BITS | 1 << 2 * FIELD_BITS;
const SHIFTED_FIELDS: u64 = 0x7ff * EACH_FIELD;
const COUNT_AT: u64 = 58;

/** init_non_coeff_cdfs and init_coeff_cdfs. */
export function initCdfs(): void {
  const qIndex = frame.baseQIndex;
  const qContext = <i32> (qIndex > 20) + <i32> (qIndex > 60) + <i32> (qIndex > 120);
  memory.fill(CDFS, 0, CDF_BYTES);
  let from = 0;
  for (let run = CDF_RUNS, cdf = CDFS; cdf < CDFS + CDF_BYTES; run += 6) {
    if (from == MODE_VALUES) from += qContext * COEFFICIENT_VALUES;
    const symbols = <i32> load<u16>(run, 2);
    const stride = <i32> load<u16>(run, 4);
    for (let count = <i32> load<u16>(run); count > 0; count--, cdf += stride) {
      let rest = CERTAIN;
      for (let i = 0; i < symbols - 1; i++, from++) {
        rest -= <i32> load<u8>(from, DEFAULT_HIGH_BYTES) << 8 | load<u8>(from, DEFAULT_LOW_BYTES);
        if (stride == TOKEN) store<u64>(cdf, load<u64>(cdf) | <u64> rest << FIELD_BITS * i);
        else store<u16>(cdf + 2 * i, rest);
      }
    }
  }
}

/** Adds 32 bits to the window. Past the data's end they are zeros. */
function refill(): void {
  const word = ~bswap(load<u32>(min(tile.next, tile.end)));
  tile.window |= <u64> word << <u64> (16 - tile.spareBits);
  tile.spareBits += 32;
  tile.next += 4;
}

/** init_symbol. */
export function startSymbols(start: i32, end: i32): void {
  tile.start = start;
  tile.next = start;
  tile.end = end;
  tile.window = 0;
  tile.range = CERTAIN;
  tile.spareBits = -15;
  refill();
}

/** The place, in bits, that the trailing bit has if the tile ends here. */
export function trailingBitPosition(): i32 {
  return 8 * (tile.next - tile.start) - tile.spareBits - 15;
}

/** Narrows the range to the part from `low` to `high`, and widens that to 16 bits again. */
// @inline
function narrowTo(low: u32, high: u32): void {
  const range = high - low;
  const shift = clz(range) - 16;
  const spareBits = tile.spareBits - shift;
  tile.range = range << shift;
  tile.window = tile.window - (<u64> low << VALUE_AT) << <u64> shift;
  tile.spareBits = spareBits;
  if (spareBits < 0) refill();
}

// @inline
function symbolValue(): u32 {
  return <u32> (tile.window >> VALUE_AT);
}

/** Where a symbol's part of the range starts, given its CDF's value and how many symbols follow it. */
// @inline
function threshold(range: u32, value: u32, later: i32): u32 {
  return ((range >> 8) * (value >> EC_PROB_SHIFT) >> 1) + EC_MIN_PROB * later;
}

/** A flag whose CDF has the value `chance`, and does not adapt. */
// @inline
export function readChance(chance: u32): bool {
  const range = tile.range;
  const split = threshold(range, chance, 1);
  const flag = symbolValue() < split;
  narrowTo(select<u32>(0, split, flag), select<u32>(split, range, flag));
  return flag;
}

/** L(n). */
export function readLiteral(bits: i32): i32 {
  let value = 0;
  for (; bits > 0; bits--) value = 2 * value + <i32> readChance(CERTAIN / 2);
  return value;
}

/** NS(n). */
export function readUniform(count: i32): i32 {
  const bits = floorLog2(count);
  const shorter = (2 << bits) - count;
  const value = readLiteral(bits);
  return value < shorter ? value : 2 * value - shorter + readLiteral(1);
}

/** A symbol of two values. */
export function readFlag(cdf: usize): bool {
  const chance = <i32> load<u16>(cdf);
  const count = <i32> load<u16>(cdf, 2);
  const flag = readChance(chance);
  if (frame.adaptsCdfs) {
    const rate = 4 + (count >> 4);
    store<u16>(cdf, chance + select(CERTAIN - chance >> rate, -(chance >> rate), flag));
    store<u16>(cdf, count + <i32> (count < MOST_COUNT), 2);
  }
  return flag;
}

/** Adapts eight values of a CDF, of which the first `rising` belong to symbols before the one read. */
// @inline
function adapt(at: usize, rising: i32, rate: i32): void {
  const values = v128.load(at);
  const up = i16x8.add(values, i16x8.shr_u(i16x8.sub(lanes(CERTAIN), values), rate));
  const down = i16x8.sub(values, i16x8.shr_u(values, rate));
  v128.store(at, choose(prefixMask(2 * rising), up, down));
}

/** A symbol of up to 16 values. */
export function readSymbol(cdf: usize, symbols: i32): i32 {
  const range = tile.range;
  const value = symbolValue();
  const last = symbols - 1;
  let symbol = 0;
  let high = range;
  let low = threshold(range, load<u16>(cdf), last);
  // The count is too small to give a threshold above 0, and so ends the search.
  while (value < low) {
    symbol++;
    high = low;
    low = threshold(range, load<u16>(cdf + 2 * symbol), last - symbol);
  }
  if (frame.adaptsCdfs) {
    const count = <i32> load<u16>(cdf + 2 * last);
    const rate = 4 + (count >> 4) + <i32> (symbols > 3);
    adapt(cdf, min(symbol, 8), rate);
    if (last > 8) adapt(cdf + 16, max(symbol - 8, 0), rate);
    store<u16>(cdf + 2 * last, count + <i32> (count < MOST_COUNT));
  }
  narrowTo(low, high);
  return symbol;
}

/** A symbol of four values. Most are 0, which has a short way of its own. */
// @inline
export function readToken(cdf: usize): i32 {
  const fields = load<u64>(cdf);
  const range = tile.range;
  const value = symbolValue();
  const first = threshold(range, <u32> fields & 0x7fff, 3);
  const rate = 5 + (fields >> COUNT_AT + 4);
  const counted = fields + (~fields >> 63 << COUNT_AT);
  const falls = fields >> rate & SHIFTED_FIELDS;
  if (value >= first) {
    if (frame.adaptsCdfs) store<u64>(cdf, counted - falls);
    narrowTo(first, range);
    return 0;
  }
  const second = threshold(range, <u32> (fields >> FIELD_BITS) & 0x7fff, 2);
  const third = threshold(range, <u32> (fields >> 2 * FIELD_BITS) & 0x7fff, 1);
  const isAbove1 = value < second;
  const isAbove2 = value < third;
  const token = 1 + <i32> isAbove1 + <i32> isAbove2;
  const rising = (<u64> 1 << FIELD_BITS * token) - 1;
  const rises = <u64> CERTAIN * EACH_FIELD - fields >> rate & SHIFTED_FIELDS;
  if (frame.adaptsCdfs) store<u64>(cdf, counted - falls + (rises + falls & rising));
  narrowTo(
    select<u32>(0, select(third, second, isAbove1), isAbove2),
    select(third, select(second, first, isAbove1), isAbove2),
  );
  return token;
}
