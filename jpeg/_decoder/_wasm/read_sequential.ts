// Step 2 of decoding, for a sequential scan (T.81 F.2.2): symbols become whole blocks of quantised
// coefficients, in zig-zag order. This is the decoder's hottest loop. Each look-up must wait for
// the one before, so everything else is kept off that chain, and free of branches.
import { BLOCK } from "../../_format/_wasm/blocks";
import {
  broken,
  END_OF_BLOCK,
  findLongCode,
  hasFewerThan,
  lookUp,
  markBroken,
  position,
  RARE,
  seek,
  SKIPS,
  top,
  valueEntry,
} from "./read_bits";
import { type BlockPlan, PLAN, PREDICTIONS } from "./read_blocks";

/** At least 57 bits from bit `at` on, the first on top. */
// @inline
function bitsAt(base: usize, at: u32): u64 {
  return load<u64>(base - (at >> 3)) << (at & 7);
}

/** The value at the top of `bits`, of 63 - `shift` bits. Those that start with a 0 are negative. */
// @inline
function valueAt(bits: u64, shift: u32): i32 {
  const sign = ~(<i64> bits >> 63);
  return <i32> ((((bits ^ <u64> sign) >> 1 >> shift) ^ sign) - sign);
}

// @inline
function valueOf(entry: u32, bits: u64): i32 {
  return valueAt(bits << (entry >> 16), entry >> 24);
}

// @inline
function stepOf(entry: u32): u32 {
  return entry >> 8 & 255;
}

/** Reads a block's AC values after position `k`, from bit `at` on, and returns where they end. */
// @inline
function readAc(block: usize, table: usize, base: usize, at: u32, ahead: u64, k: u32): u32 {
  while (true) {
    // What is left of the last load serves this look-up, while the next load is under way.
    let entry = lookUp(table, ahead);
    let bits = bitsAt(base, at);
    k += stepOf(entry);
    if (k < 63) {
      store<i16>(block + 2 * k, valueOf(entry, bits));
      at += entry & 63;
      bits <<= entry;
      entry = lookUp(table, bits);
      k += stepOf(entry);
      if (k < 63) {
        store<i16>(block + 2 * k, valueOf(entry, bits));
        at += entry & 63;
        ahead = bits << entry;
        continue;
      }
    }
    if (k >= RARE) {
      const length = entry >> 16 & 255;
      bits = bitsAt(base, at);
      const code = length > 0 ? entry >> 24 << 8 | length : findLongCode(table, bits);
      entry = valueEntry(code >> 8, code & 63);
      k += stepOf(entry) - RARE;
      if (k < 63) {
        store<i16>(block + 2 * k, valueOf(entry, bits));
        at += entry & 63;
        ahead = bitsAt(base, at);
        continue;
      }
    }
    if (k == 63) store<i16>(block, valueOf(entry, bits), 126);
    else if (entry >> 24 != 63) markBroken();
    return at + (entry & 63);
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
    if (k + stepOf(entry) >= 63) break;
    k += stepOf(entry);
    at += entry & 63;
    entry = lookUp(table + SKIPS, bits);
    if (k + stepOf(entry) >= 63) break;
    k += stepOf(entry);
    at += entry & 63;
    ahead = bits << entry;
  }
  if (k + stepOf(entry) - END_OF_BLOCK < 63) return at + (entry & 63);
  // A block that is full has no end mark, so the entry may have run into the next.
  return readAc(block, table, base, at, bitsAt(base, at), k);
}

// @inline
function readBlock(block: usize, plan: BlockPlan, base: usize, at: u32, skipped: u32): u32 {
  const dcTable = plan.dcTable;
  const bits = bitsAt(base, at);
  let code = lookUp(dcTable, bits);
  if ((code & 63) == 0) code = findLongCode(dcTable, bits);
  const size = code >> 8 & 15;
  const component = plan.component;
  const prediction = PREDICTIONS + 4 * component;
  const dc = load<i32>(prediction) + valueAt(bits << code, 63 - size);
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
