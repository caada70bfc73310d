// Step 2 of decoding, for a progressive scan (T.81 G.2): symbols become a band of quantised
// coefficients, in zig-zag order, or one more bit of a band.
import { bandMask, BLOCK, nonZeroMask } from "../../_format/_wasm/blocks";
import { broken, hasFewerThan, markBroken, readBits, readSymbol, signed } from "./read_bits";

/** One of the blocks of a unit. */
// @unmanaged
export class BlockPlan {
  /** Where it is, from the unit's start. */
  offset!: usize;
  component!: u32;
  dcTable!: usize;
  acTable!: usize;
}

/** A `BlockPlan` for each block of a unit. */
export const PLAN: usize = memory.data(64 * offsetof<BlockPlan>(), 16);
export const PREDICTIONS: usize = memory.data(16, 16);
/** Blocks, from this one on, that have nothing new in the band. */
let emptyBands: u32 = 0;

/** Forgets earlier blocks, as at the start of a scan or after a restart marker. */
export function resetScanState(): void {
  memory.fill(PREDICTIONS, 0, 16);
  emptyBands = 0;
}

// @inline
function readDc(block: usize, component: usize, table: usize, shift: u32): void {
  const size = readSymbol(table) & 15;
  const value = load<i32>(PREDICTIONS + 4 * component) + signed(readBits(size), size);
  store<i32>(PREDICTIONS + 4 * component, value);
  store<i16>(block, value << shift);
}

function readAcBand(block: usize, table: usize, first: u32, last: u32, shift: u32): void {
  for (let k = first; emptyBands == 0 && k <= last; k++) {
    const symbol = readSymbol(table);
    const run = symbol >> 4;
    const size = symbol & 15;
    k += run;
    if (size != 0) {
      if (k > last) return markBroken();
      store<i16>(block + 2 * k, signed(readBits(size), size) << shift);
    } else if (run < 15) emptyBands = readBits(run) + (1 << run);
  }
  if (emptyBands > 0) emptyBands--;
}

/** Reads one more bit of the magnitude of each value in `mask`. */
// @inline
function refineValues(block: usize, mask: u64, shift: u32): void {
  for (; mask != 0; mask &= mask - 1) {
    const at = block + 2 * <usize> ctz(mask);
    const value = <i32> load<i16>(at);
    store<i16>(at, value + ((value >> 31 | 1) * readBits(1) << shift));
  }
}

function refineAcBand(block: usize, table: usize, first: u32, last: u32, shift: u32): void {
  // Runs count only values that are still zero. The others each get a bit as they are passed.
  const band = bandMask(first, last);
  let known = nonZeroMask(block) & band;
  let zeros = band & ~known;
  while (emptyBands == 0 && (known | zeros) != 0) {
    const symbol = readSymbol(table);
    const run = symbol >> 4;
    const isValue = (symbol & 15) != 0;
    if (!isValue && run < 15) {
      emptyBands = readBits(run) + (1 << run);
      break;
    }
    const value: i32 = isValue ? 2 * readBits(1) - 1 << shift : 0;
    for (let skip = run; skip > 0; skip--) zeros &= zeros - 1;
    const passed = zeros ^ (zeros - 1);
    refineValues(block, known & passed, shift);
    if (zeros != 0) store<i16>(block + 2 * <usize> ctz(zeros), value);
    else if (isValue) markBroken();
    known &= ~passed;
    zeros &= ~passed;
  }
  refineValues(block, known, shift);
  if (emptyBands > 0) emptyBands--;
}

/**
 * Reads units `from` to `to` of a row into zeroed or partly known blocks. A unit is an MCU, or in
 * a scan of one component a block, of which an MCU has `across` in this row. It stops early
 * when fewer than `reserve` bits are left. Returns the next unit, or -1 if it fails.
 */
export function readUnits(
  row: usize,
  from: usize,
  to: usize,
  across: usize,
  mcuBytes: usize,
  planBytes: usize,
  first: u32,
  last: u32,
  shift: u32,
  refines: bool,
  reserve: u32,
): i32 {
  for (; from < to && !hasFewerThan(reserve); from++) {
    const unit = row + from / across * mcuBytes + from % across * BLOCK;
    for (let at = PLAN; at < PLAN + planBytes; at += offsetof<BlockPlan>()) {
      const plan = changetype<BlockPlan>(at);
      const block = unit + plan.offset;
      const acTable = plan.acTable;
      if (first > 0) {
        if (refines) refineAcBand(block, acTable, first, last, shift);
        else readAcBand(block, acTable, first, last, shift);
      } else if (refines) {
        store<i16>(block, <u32> load<u16>(block) | readBits(1) << shift);
      } else {
        readDc(block, plan.component, plan.dcTable, shift);
      }
    }
    if (broken || hasFewerThan(0)) return -1;
  }
  return <i32> from;
}
