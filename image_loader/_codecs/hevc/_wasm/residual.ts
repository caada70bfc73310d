// residual_coding (H.265 7.3.8.11): a transform block's coefficients. Most of a photo's bits are here,
// so the two longest loops work on copies of the decoder's state in registers.
import {
  adapt,
  CONTEXT_BYTES,
  decide,
  engine,
  lpsRangeOf,
  markBroken,
  peekBypass,
  rangeAfter,
  readBin,
  readBypass,
  readUnary,
  refilled,
  skipBypass,
  valueAfter,
} from "./cabac";
import { pps } from "./parameters";
import { LOSSLESS, prepareScaling, setLevel, startLevels, storeSubBlock } from "./sub_block";
import {
  CODED_SUB_BLOCK_FLAG,
  GREATER1_FLAG,
  GREATER2_FLAG,
  LAST_SIG_COEFF_X_PREFIX,
  LAST_SIG_COEFF_Y_PREFIX,
  SCANS,
  SIG_COEFF_FLAG,
  SIG_CTX,
  TRANSFORM_SKIP_FLAG,
} from "./tables.generated";
import { addDc, addTransformed, addUntransformed } from "./transform";

export const DIAGONAL: i32 = 0;
export const HORIZONTAL: i32 = 1;
export const VERTICAL: i32 = 2;

/** The row of SIG_CTX for 4x4 blocks. */
const SMALLEST_BLOCK: i32 = 4;
/** Only so many coefficients of a sub-block have a greater1 flag. */
const FLAGGED: i32 = 8;
/** Chroma's contexts of sig_coeff_flag follow so many of luma's. */
const LUMA_SIG_CONTEXTS: i32 = 27;
/** For each place of the current sub-block, a byte: the ctxInc of its sig_coeff_flag. */
const SIG_INCREMENTS: usize = memory.data(16, 16);

// @inline
function readLastPrefix(contexts: usize, log2Size: i32, isLuma: bool): i32 {
  const first = isLuma ? 3 * (log2Size - 2) + (log2Size - 1 >> 2) : 15;
  const sharing = isLuma ? log2Size + 1 >> 2 : log2Size - 2;
  const most = 2 * log2Size - 1;
  let prefix = 0;
  while (prefix < most && decide(contexts + CONTEXT_BYTES * (first + (prefix >> sharing)))) {
    prefix++;
  }
  return prefix;
}

// @inline
function withSuffix(prefix: i32): i32 {
  if (prefix < 4) return prefix;
  const length = (prefix >> 1) - 1;
  return (2 + (prefix & 1) << length) + readBypass(length);
}

// @inline
function sigContextAt(place: i32): usize {
  return SIG_COEFF_FLAG + CONTEXT_BYTES * <i32> load<u8>(place, SIG_INCREMENTS);
}

/** sig_coeff_flag of the places from `first` down to 1, as a bit for each. */
// @inline
function readSignificance(first: i32): i32 {
  let range = engine.range;
  let value = engine.value;
  let flags = 0;
  for (let place = first; place > 0; place--) {
    const context = sigContextAt(place);
    const state = load<u64>(context);
    const lpsRange = lpsRangeOf(state, range);
    const mpsRange = range - lpsRange;
    const narrowed = rangeAfter(value, mpsRange, lpsRange);
    const doublings = clz(narrowed);
    flags = 2 * flags + adapt(context, state, value, mpsRange);
    range = narrowed << doublings;
    value = refilled(valueAfter(value, mpsRange) << doublings);
  }
  engine.range = range;
  engine.value = value;
  return flags << 1;
}

/** coeff_abs_level_greater1_flag of `total` coefficients. The last is in the lowest bit. */
// @inline
function readGreater1(contexts: usize, total: i32): i32 {
  let range = engine.range;
  let value = engine.value;
  let flags = 0;
  // greater1Ctx, four bits for each flag to come: it counts up to 3, and is 0 after a flag that is set.
  let increments: u32 = 0x33333321;
  do {
    const context = contexts + CONTEXT_BYTES * (increments & 3);
    const state = load<u64>(context);
    const lpsRange = lpsRangeOf(state, range);
    const mpsRange = range - lpsRange;
    const narrowed = rangeAfter(value, mpsRange, lpsRange);
    const doublings = clz(narrowed);
    const flag = adapt(context, state, value, mpsRange);
    flags = 2 * flags + flag;
    increments = increments >> 4 & flag - 1;
    range = narrowed << doublings;
    value = refilled(valueAfter(value, mpsRange) << doublings);
  } while (--total > 0);
  engine.range = range;
  engine.value = value;
  return flags;
}

/** coeff_abs_level_remaining (9.3.3.11), for a code of more than 16 bins. */
function readLongRemainder(rice: i32): i32 {
  const length = readUnary(19) - 3 + rice;
  if (length < 16) return ((1 << length) + (2 << rice)) + readBypass(length);
  markBroken();
  return 0;
}

/** coeff_abs_level_remaining. One division shows the next 16 bins, of which it takes some. */
// @inline
function readRemainder(rice: i32): i32 {
  const bins = peekBypass(16);
  const ones = <i32> clz(~(bins << 16));
  const doublings = max(ones - 3, 0);
  const suffixLength = rice + doublings;
  const length = ones + 1 + suffixLength;
  if (length > 16) return readLongRemainder(rice);
  const taken = bins >> 16 - length;
  skipBypass(length, taken);
  const prefix = (1 << doublings) + min(ones, 3) - 1;
  return (prefix << rice) + (<i32> taken & (1 << suffixLength) - 1);
}

/**
 * Reads the levels and signs of a sub-block's significant coefficients, and stores them from
 * `offset` on. Returns whether any had its greater1 flag set. In the masks of 16 bits, the
 * coefficient that is read first has the highest.
 */
// @inline
function readLevels(
  significant: i32,
  contextSet: i32,
  scanIdx: i32,
  offset: i32,
  mayHide: bool,
): bool {
  const total = popcnt(significant);
  const flagged = min(total, FLAGGED);
  const contexts = GREATER1_FLAG + 4 * CONTEXT_BYTES * contextSet;
  const greater1 = readGreater1(contexts, flagged) << 16 - flagged;
  let escapes = greater1 | 0xffff >> FLAGGED & 0xffff << 16 - total;
  let greater2 = 0;
  if (greater1) {
    const first = 1 << 31 - clz(greater1);
    greater2 = first & -decide(GREATER2_FLAG + CONTEXT_BYTES * contextSet);
    escapes ^= first ^ greater2;
  }
  const isHidden = <i32> mayHide & <i32> (31 - clz(significant) - ctz(significant) > 3);
  const signs = readBypass(total - isHidden) << isHidden;

  startLevels(greater1);
  let sum = total + popcnt(greater1) + <i32> (greater2 != 0);
  for (let rice = 0; escapes != 0;) {
    const bit = 31 - clz(escapes);
    escapes ^= 1 << bit;
    const remainder = readRemainder(rice);
    const level = 1 + (greater1 >> bit & 1) + (greater2 >> bit & 1) + remainder;
    setLevel(15 - bit, level);
    rice = min(rice + <i32> (level > 3 << rice), 4);
    sum += remainder;
  }
  // A hidden sign is the last one, and is the parity of the sum.
  storeSubBlock(significant, (signs | sum & isHidden) << 16 - total, scanIdx, offset);
  return greater1 != 0;
}

/** The first context of sig_coeff_flag, in a block of 8x8 or more (9.3.4.2.5). */
// @inline
function sigContextOf(log2Size: i32, isLuma: bool, scanIdx: i32): i32 {
  if (!isLuma) return log2Size == 3 ? 9 : 12;
  if (log2Size > 3) return 21;
  return scanIdx == DIAGONAL ? 9 : 15;
}

/** Reads a block's residual, and adds it to the prediction at `to`. */
export function decodeResidual(
  to: i32,
  stride: i32,
  component: i32,
  log2Size: i32,
  scanIdx: i32,
  qp: i32,
): void {
  const isLuma = component == 0;
  const chroma = <i32> !isLuma;
  let isUntransformed = qp == LOSSLESS;
  if (pps.transformSkipEnabled && !isUntransformed && log2Size == 2) {
    isUntransformed = readBin(TRANSFORM_SKIP_FLAG + CONTEXT_BYTES * chroma) != 0;
  }
  prepareScaling(component, log2Size, qp);

  const xPrefix = readLastPrefix(LAST_SIG_COEFF_X_PREFIX, log2Size, isLuma);
  const yPrefix = readLastPrefix(LAST_SIG_COEFF_Y_PREFIX, log2Size, isLuma);
  const codedX = withSuffix(xPrefix);
  const codedY = withSuffix(yPrefix);
  const lastX = select(codedY, codedX, scanIdx == VERTICAL);
  const lastY = select(codedX, codedY, scanIdx == VERTICAL);
  const subBlockScan = 128 * (3 * (log2Size - 2) + scanIdx);
  const lastSubBlock = <i32> load<u8>(subBlockScan + (lastY >> 2 << 3 | lastX >> 2), SCANS + 64);
  const lastPlace = <i32> load<u8>(
    128 * (6 + scanIdx) + ((lastY & 3) << 3 | lastX & 3),
    SCANS + 64,
  );

  const dcIncrement = LUMA_SIG_CONTEXTS * chroma;
  const firstIncrement = dcIncrement +
    (log2Size == 2 ? 0 : sigContextOf(log2Size, isLuma, scanIdx));
  const mayHide = pps.signDataHiding && qp != LOSSLESS;
  /** A bit for each coded sub-block, at `y << 3 | x`. */
  let coded: u64 = 0;
  let extent = 0;
  let hadGreater1 = false;
  for (let i = lastSubBlock; i >= 0; i--) {
    const at = <i32> load<u8>(subBlockScan + i, SCANS);
    const right = <i32> (coded >> at >> 1) & <i32> ((at & 7) != 7);
    const below = <i32> (coded >> at >> 8) & 1;
    const hasFlag = i < lastSubBlock && i > 0;
    if (
      hasFlag && !decide(CODED_SUB_BLOCK_FLAG + CONTEXT_BYTES * (2 * chroma + (right | below)))
    ) continue;
    coded |= <u64> 1 << at;
    extent |= at;

    const isOuterLuma = <i32> (i > 0) & <i32> isLuma;
    const pattern = log2Size == 2 ? SMALLEST_BLOCK : right + 2 * below;
    const increments = v128.load(16 * (3 * pattern + scanIdx), SIG_CTX);
    const base = i8x16.splat(<i8> (firstIncrement + 3 * isOuterLuma));
    v128.store(SIG_INCREMENTS, i8x16.add(increments, base));
    const known = i == lastSubBlock ? lastPlace : 16;
    let significant = 1 << known & 0xffff;
    if (known > 0) {
      significant |= readSignificance(known - 1);
      const dcContext = SIG_COEFF_FLAG + CONTEXT_BYTES * dcIncrement;
      // A sub-block that is said to be coded has some coefficient.
      if (hasFlag && significant == 0) significant = 1;
      else significant |= decide(select(dcContext, sigContextAt(0), i == 0));
    }
    if (significant == 0) continue;

    const contextSet = 4 * chroma + 2 * isOuterLuma + <i32> hadGreater1;
    const offset = (at >> 3 << log2Size + 2) + 16 * (at & 7);
    hadGreater1 = readLevels(significant, contextSet, scanIdx, offset, mayHide);
  }

  const isSine = isLuma && log2Size == 2;
  if (isUntransformed) addUntransformed(to, stride, log2Size, qp == LOSSLESS);
  else if ((lastX | lastY) == 0 && !isSine) addDc(to, stride, log2Size);
  else addTransformed(to, stride, log2Size, isSine, extent & 7, extent >> 3);
}
