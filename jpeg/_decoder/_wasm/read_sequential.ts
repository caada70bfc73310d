// Step 2 of decoding, for a sequential scan (T.81 F.2.2): symbols become whole blocks of quantised
// coefficients. This is the decoder's hottest loop. Each look-up must wait for
// the one before, so everything else is kept off that chain, and free of branches.
import { BLOCK } from "../../_format/_wasm/blocks";
import { END_OF_BLOCK, type Pair, PAIRS, SKIPS, stepOf } from "./ac_tables";
import { PAIRED_PLACES } from "./decoder_tables.generated";
import {
  broken,
  codeAt,
  hasFewerThan,
  lookUp,
  LOOKUP_BITS,
  markBroken,
  position,
  seek,
  top,
} from "./read_bits";
import { type BlockPlan, PLAN, PREDICTIONS } from "./read_blocks";

/** A run of zeros may end past the block. Those positions stand for its last. */
const POSITIONS: usize = 64 + 16;
/** For each position of the zig-zag, the offset of its value in a block. */
const PLACES: usize = memory.data(POSITIONS, 16);

/** Has blocks written in zig-zag order, or as the inverse DCT takes them, which saves it a step. */
export function chooseOrder(isPaired: bool): void {
  for (let i: usize = 0; i < POSITIONS; i++) {
    const k = min(i, 63);
    store<u8>(PLACES + i, isPaired ? load<u8>(PAIRED_PLACES + k) : 2 * k);
  }
}

/** At least 57 bits from bit `at` on, the first on top. */
// @inline
function bitsAt(base: usize, at: u32): u64 {
  return load<u64>(base - (at >> 3)) << (at & 7);
}

/** The value at the top of `bits`, of `size` bits. Those that start with a 0 are negative. */
// @inline
function valueAt(bits: u64, size: u32): i32 {
  const sign = ~(<i64> bits >> 63);
  return <i32> ((((bits ^ <u64> sign) >> 1 >> 63 - size) ^ sign) - sign);
}

// @inline
function storeValue(block: usize, k: u32, value: i32): void {
  store<i16>(block + load<u8>(k, PLACES), value);
}

// @inline
function pairAt(pairs: usize, bits: u64): Pair {
  return changetype<Pair>(pairs + offsetof<Pair>() * <usize> (bits >> 64 - LOOKUP_BITS));
}

// @inline
function storeFirst(block: usize, k: u32, pair: Pair, bits: u64): void {
  storeValue(block, k + pair.firstStep, <i32> (bits >> pair.firstShift) + pair.firstAddend);
}

// @inline
function storeSecond(block: usize, k: u32, pair: Pair, bits: u64, length: u32): void {
  storeValue(block, k, <i32> (bits >> 0 - length) + pair.addend);
}

/** Reads a block's AC values after position `k`, from bit `at` on, and returns where they end. */
// @inline
function readAc(block: usize, table: usize, base: usize, at: u32, ahead: u64, k: u32): u32 {
  const pairs = table + PAIRS;
  while (true) {
    // What is left of the last load serves this look-up, while the next load is under way.
    let pair = pairAt(pairs, ahead);
    let length: u32 = pair.length;
    let bits = bitsAt(base, at);
    storeFirst(block, k, pair, bits);
    k += pair.step;
    if (k < 63) {
      storeSecond(block, k, pair, bits, length);
      at += length;
      bits <<= length;
      pair = pairAt(pairs, bits);
      length = pair.length;
      storeFirst(block, k, pair, bits);
      k += pair.step;
      if (k < 63) {
        storeSecond(block, k, pair, bits, length);
        at += length;
        ahead = bits << length;
        continue;
      }
    }
    // A block that is full has no end mark, so the pair may have run into the next.
    if (k - END_OF_BLOCK < 63) return at + length;
    k -= pair.step;
    bits = bitsAt(base, at);
    const code = codeAt(table, bits);
    const size = code >> 8 & 15;
    k += stepOf(code >> 8);
    at += (code & 63) + size;
    if (k < 64) storeValue(block, k, valueAt(bits << code, size));
    else if (size != 0) markBroken();
    if (k >= 63) return at;
    ahead = bitsAt(base, at);
  }
}

/** Finds the end of a block of which only DC is wanted. */
// @inline
function skipAc(block: usize, table: usize, base: usize, at: u32, ahead: u64): u32 {
  let k: u32 = 0;
  let entry: u32;
  while (true) {
    entry = lookUp(table + SKIPS, ahead);
    const bits = bitsAt(base, at) << entry;
    if (k + (entry >> 8) >= 63) break;
    k += entry >> 8;
    at += entry & 63;
    entry = lookUp(table + SKIPS, bits);
    if (k + (entry >> 8) >= 63) break;
    k += entry >> 8;
    at += entry & 63;
    ahead = bits << entry;
  }
  if (k + (entry >> 8) - END_OF_BLOCK < 63) return at + (entry & 63);
  return readAc(block, table, base, at, bitsAt(base, at), k);
}

// @inline
function readBlock(block: usize, plan: BlockPlan, base: usize, at: u32, skipped: u32): u32 {
  const bits = bitsAt(base, at);
  const code = codeAt(plan.dcTable, bits);
  const size = code >> 8 & 15;
  const component = plan.component;
  const prediction = PREDICTIONS + 4 * component;
  const dc = load<i32>(prediction) + valueAt(bits << code, size);
  store<i32>(prediction, dc);
  store<i16>(block, dc);
  const length = (code & 63) + size;
  const acTable = plan.acTable;
  if (skipped >> component & 1) return skipAc(block, acTable, base, at + length, bits << length);
  return readAc(block, acTable, base, at + length, bits << length, 0);
}

/**
 * As `readUnits` does for a progressive scan. The blocks must be zeroed. `skipped` has a bit for
 * each component whose AC values are not wanted.
 */
export function readWholeUnits(
  row: usize,
  from: usize,
  to: usize,
  across: usize,
  mcuBytes: usize,
  planBytes: usize,
  reserve: u32,
  skipped: u32,
): i32 {
  const base = top - 8;
  for (; from < to && !hasFewerThan(reserve); from++) {
    const unit = across == 1
      ? row + from * mcuBytes
      : row + from / across * mcuBytes + from % across * BLOCK;
    let at = <u32> position;
    for (let next = PLAN; next < PLAN + planBytes; next += offsetof<BlockPlan>()) {
      const plan = changetype<BlockPlan>(next);
      at = readBlock(unit + plan.offset, plan, base, at, skipped);
    }
    seek(at);
    if (broken || hasFewerThan(0)) return -1;
  }
  return <i32> from;
}
