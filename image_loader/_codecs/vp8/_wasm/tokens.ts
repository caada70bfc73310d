// Reads coefficients (RFC 6386, 13). Their bits are too even for a CPU to predict, so a table takes
// the place of all branches but the one that ends a block: see `_generators/token_states.ts`.
import { count, nextBits, range, readBool, readLiteral, setState, value } from "./bool_decoder";
import type { Macroblock } from "./macroblock";
import {
  COEFF_BANDS,
  COEFF_UPDATE_PROBS,
  CONTEXTS,
  DEFAULT_COEFF_PROBS,
  END_OF_BLOCK,
  FIXED_PROBS,
  NODES,
  STATES,
  TOKEN_STEPS,
  USED_STATES,
} from "./tables.generated";

/** Block types. */
const Y_AFTER_Y2: i32 = 0;
const Y2: i32 = 1;
const CHROMA: i32 = 2;
const Y_WITH_DC: i32 = 3;
const BANDS: i32 = 8;
const TREE_STATES: i32 = CONTEXTS * NODES;
const COEFF_PROB_COUNT: i32 = 4 * BANDS * TREE_STATES;
const COEFF_PROBS: usize = memory.data(COEFF_PROB_COUNT);

/** A state's number is made of its block type, its position, and which of `STATES` it is. */
const ALL_STATES: i32 = 4 * 16 * STATES;
const DONE: u32 = ALL_STATES - 1;
/** Two steps for each state. A step has the next state's probability, what is added, and its number. */
const STEPS: usize = memory.data(8 * ALL_STATES, 16);
const ADDED_SHIFT: u32 = 8;
const ADDED_MASK: u32 = 0xfff;
const STATE_SHIFT: u32 = 20;
/** The probability of each state. */
const PROBS: usize = memory.data(ALL_STATES);

/** A macroblock has 16 blocks of Y, four of U and of V, and that of Y2. */
export const FIRST_CHROMA_BLOCK: i32 = 16;
export const Y2_BLOCK: i32 = 24;
export const BLOCK_BYTES: i32 = 32;
/** In zigzag order, as twice the size and a sign bit. Whoever reads a block clears it. */
export const LEVELS: usize = memory.data((Y2_BLOCK + 1) * BLOCK_BYTES, 16);
/** As a macroblock's `aboveFlags`, for each row of blocks. */
const LEFT_FLAGS: usize = memory.data(16, 16);
const Y2_FLAG: i32 = 8;

// @inline
function stepTo(state: i32): u32 {
  return <u32> load<u8>(state, PROBS) | state << STATE_SHIFT;
}

/** `place` counts the positions of all block types. */
function linkSteps(place: i32): void {
  const first = place * STATES;
  const limit = place % 16 == 15 ? STATES : END_OF_BLOCK;
  for (let i = 0; i < 2 * USED_STATES; i++) {
    const next = <i32> load<u16>(4 * i, TOKEN_STEPS);
    const added = <u32> load<u16>(4 * i + 2, TOKEN_STEPS);
    const step = stepTo(next < limit ? first + next : DONE);
    store<u32>(8 * first + 4 * i, step | added << ADDED_SHIFT, STEPS);
  }
}

/** Reads the frame header's token_prob_update(). */
export function readTokenProbabilities(): void {
  for (let i = 0; i < COEFF_PROB_COUNT; i++) {
    const isUpdated = readBool(load<u8>(i, COEFF_UPDATE_PROBS));
    store<u8>(i, isUpdated ? readLiteral(8) : <i32> load<u8>(i, DEFAULT_COEFF_PROBS), COEFF_PROBS);
  }
  for (let place = 0; place < ALL_STATES / STATES; place++) {
    const band = place / 16 * BANDS + load<u8>(place % 16, COEFF_BANDS);
    const to = PROBS + place * STATES;
    memory.copy(to, COEFF_PROBS + band * TREE_STATES, TREE_STATES);
    memory.copy(to + TREE_STATES, FIXED_PROBS, USED_STATES - TREE_STATES);
  }
  for (let place = 0; place < ALL_STATES / STATES; place++) linkSteps(place);
}

/** Returns 1 if there was a token before the end. */
// @inline
function readBlock(type: i32, context: i32, levels: usize): i32 {
  const first: u32 = (16 * type + <i32> (type == Y_AFTER_Y2)) * STATES + context * NODES;
  if (!readBool(load<u8>(first, PROBS))) return 0;
  let bits = value;
  let whole = range;
  let ahead = count;
  let state = first + 1;
  let step = stepTo(state);
  do {
    const steps = load<u64>(8 * state, STEPS);
    // As `readBool`. V8 would keep a test that is used twice in a register, which takes longer.
    const lastBelow = (whole - 1) * (step & 255) >> 8;
    const scaled = <u64> (lastBelow + 1) << 56;
    const isAbove = <u32> (bits >> 56) > lastBelow;
    const narrowed = select<u32>(whole - 1 - lastBelow, lastBelow + 1, isAbove);
    const shift = clz(narrowed) - 24;
    step = select<u32>(<u32> (steps >> 32), <u32> steps, bits >= scaled);
    const level = levels + 2 * (state / STATES % 16);
    store<u16>(level, load<u16>(level) + (step >> ADDED_SHIFT & ADDED_MASK));
    bits = min<u64>(bits - scaled, bits) << <u64> shift;
    whole = narrowed << shift;
    ahead -= shift;
    if (ahead < 0) {
      bits |= nextBits(ahead);
      ahead += 32;
    }
    state = step >> STATE_SHIFT;
  } while (state != DONE);
  setState(bits, whole, ahead);
  return 1;
}

/** Reads a square of blocks, and returns a bit for each that has tokens. */
function readPlane(aboveFlags: usize, type: i32, firstBlock: i32, firstFlag: i32, side: i32): i32 {
  let coded = 0;
  let block = firstBlock;
  for (let y = firstFlag; y < firstFlag + side; y++) {
    let flag = <i32> load<u8>(y, LEFT_FLAGS);
    for (let x = firstFlag; x < firstFlag + side; x++, block++) {
      flag = readBlock(type, flag + load<u8>(aboveFlags + x), LEVELS + block * BLOCK_BYTES);
      store<u8>(aboveFlags + x, flag);
      coded |= flag << block;
    }
    store<u8>(y, flag, LEFT_FLAGS);
  }
  return coded;
}

// @inline
function clearFlags(flags: usize, hasY2: bool): void {
  store<u64>(flags, 0);
  if (hasY2) store<u8>(flags + Y2_FLAG, 0);
}

export function startTokenRow(): void {
  clearFlags(LEFT_FLAGS, true);
}

/** Reads a macroblock into `LEVELS`, and returns a bit for each block that has tokens. */
export function readTokens(record: Macroblock, hasY2: bool): i32 {
  const aboveFlags = changetype<usize>(record) + offsetof<Macroblock>("aboveFlags");
  if (!record.hasTokens) {
    clearFlags(aboveFlags, hasY2);
    clearFlags(LEFT_FLAGS, hasY2);
    return 0;
  }
  let coded = hasY2 ? readPlane(aboveFlags, Y2, Y2_BLOCK, Y2_FLAG, 1) : 0;
  coded |= readPlane(aboveFlags, hasY2 ? Y_AFTER_Y2 : Y_WITH_DC, 0, 0, 4);
  coded |= readPlane(aboveFlags, CHROMA, FIRST_CHROMA_BLOCK, 4, 2);
  coded |= readPlane(aboveFlags, CHROMA, FIRST_CHROMA_BLOCK + 4, 6, 2);
  record.hasTokens = coded != 0;
  return coded;
}
