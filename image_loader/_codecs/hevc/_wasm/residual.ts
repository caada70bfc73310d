// residual_coding (H.265 7.3.8.11): a transform block's coefficients, scaled as they are read (8.6.3).
// Most of a photo's bits are here, so each loop works on copies of the decoder's state in registers.
import {
  adapt,
  CONTEXT_BYTES,
  count,
  doublingsOf,
  lpsRangeOf,
  markBroken,
  range,
  readBin,
  readBypass,
  readUnary,
  refilled,
  RESERVE,
  setState,
  value,
} from "./cabac";
import { buffers, pps, sps } from "./parameters";
import {
  CODED_SUB_BLOCK_FLAG,
  GREATER1_FLAG,
  GREATER2_FLAG,
  LAST_SIG_COEFF_X_PREFIX,
  LAST_SIG_COEFF_Y_PREFIX,
  LEVEL_SCALE,
  PLACES,
  SCANS,
  SIG_COEFF_FLAG,
  SIG_CTX,
  TRANSFORM_SKIP_FLAG,
} from "./tables.generated";
import { addDc, addTransformed, addUntransformed, COEFFICIENTS } from "./transform";

export const DIAGONAL: i32 = 0;
export const HORIZONTAL: i32 = 1;
export const VERTICAL: i32 = 2;
/** In place of a QP: cu_transquant_bypass_flag. */
export const LOSSLESS: i32 = -1;

/** The row of SIG_CTX for 4x4 blocks. */
const SMALLEST_BLOCK: i32 = 4;
/** Only so many coefficients of a sub-block have a greater1 flag. */
const FLAGGED: i32 = 8;
/** Of one component's ScalingFactor: each size lies at its own number of coefficients. */
const FACTORS_BYTES: i32 = 2048;

/** The factors without a scaling list. */
const FLAT: usize = memory.data(1024, 16);
memory.fill(FLAT, 16, 1024);

/** The block's levelScale and bdShift, and where its scaling factors are. */
let scale: i64 = 0;
let shift: i32 = 0;
let factors: i32 = 0;

// @inline
function readLastPrefix(contexts: usize, log2Size: i32, isLuma: bool): i32 {
  const first = isLuma ? 3 * (log2Size - 2) + (log2Size - 1 >> 2) : 15;
  const sharing = isLuma ? log2Size + 1 >> 2 : log2Size - 2;
  const most = 2 * log2Size - 1;
  let prefix = 0;
  while (prefix < most && readBin(contexts + CONTEXT_BYTES * (first + (prefix >> sharing)))) {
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

/**
 * sig_coeff_flag of the places from `first` down to 1, as a bit for each. `increments` has four
 * bits for each place.
 */
// @inline
function readSignificance(contexts: usize, increments: u64, first: i32): i32 {
  let ownRange = range;
  let ownValue = value;
  let ownCount = count;
  let flags = 0;
  for (let at = 4 * first; at > 0; at -= 4) {
    const context = contexts + CONTEXT_BYTES * (<i32> (increments >> at) & 15);
    const state = load<u64>(context);
    const lpsRange = lpsRangeOf(state, ownRange);
    const mpsRange = ownRange - lpsRange;
    const narrowed = select(lpsRange, mpsRange, <u32> (ownValue >> ownCount) >= mpsRange);
    const rest = <i64> (ownValue - (<u64> mpsRange << ownCount));
    const doublings = doublingsOf(narrowed);
    ownValue = select<u64>(ownValue, rest, rest < 0);
    ownRange = narrowed << doublings;
    ownCount -= doublings;
    flags = flags + adapt(context, state, rest >> 63) << 1;
    if (ownCount < RESERVE) {
      ownValue = refilled(ownValue);
      ownCount += 32;
    }
  }
  setState(ownRange, ownValue, ownCount);
  return flags;
}

/** coeff_abs_level_greater1_flag of `total` coefficients, from the lowest bit up. */
// @inline
function readGreater1(contexts: usize, total: i32): i32 {
  let ownRange = range;
  let ownValue = value;
  let ownCount = count;
  let flags = 0;
  for (let i = 0; i < total; i++) {
    const context = contexts + CONTEXT_BYTES * select(0, min(i + 1, 3), flags);
    const state = load<u64>(context);
    const lpsRange = lpsRangeOf(state, ownRange);
    const mpsRange = ownRange - lpsRange;
    const narrowed = select(lpsRange, mpsRange, <u32> (ownValue >> ownCount) >= mpsRange);
    const rest = <i64> (ownValue - (<u64> mpsRange << ownCount));
    const doublings = doublingsOf(narrowed);
    ownValue = select<u64>(ownValue, rest, rest < 0);
    ownRange = narrowed << doublings;
    ownCount -= doublings;
    flags |= adapt(context, state, rest >> 63) << i;
    if (ownCount < RESERVE) {
      ownValue = refilled(ownValue);
      ownCount += 32;
    }
  }
  setState(ownRange, ownValue, ownCount);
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
  const bins = <u32> (value >> count - 16) / range;
  const ones = <i32> clz(~(bins << 16));
  const doublings = max(ones - 3, 0);
  const suffixLength = rice + doublings;
  const length = ones + 1 + suffixLength;
  if (length > 16) return readLongRemainder(rice);
  const taken = bins >> 16 - length;
  let ownCount = count - length;
  let ownValue = value - (<u64> (taken * range) << ownCount);
  if (ownCount < RESERVE) {
    ownValue = refilled(ownValue);
    ownCount += 32;
  }
  setState(range, ownValue, ownCount);
  const prefix = (1 << doublings) + min(ones, 3) - 1;
  return (prefix << rice) + (<i32> taken & (1 << suffixLength) - 1);
}

/**
 * Reads the levels and signs of a sub-block's significant coefficients, and stores them from
 * `offset` on. Returns whether any had its greater1 flag set.
 */
// @inline
function readLevels(
  significant: i32,
  contextSet: i32,
  places: u64,
  offset: i32,
  mayHide: bool,
): bool {
  const total = popcnt(significant);
  const greater1 = readGreater1(
    GREATER1_FLAG + 4 * CONTEXT_BYTES * contextSet,
    min(total, FLAGGED),
  );
  const firstGreater1 = greater1 & -greater1;
  let greater2 = 0;
  if (greater1) greater2 = firstGreater1 & -readBin(GREATER2_FLAG + CONTEXT_BYTES * contextSet);
  let escapes = greater1 ^ firstGreater1 | greater2 | -1 << FLAGGED;
  // Each flag adds one to its coefficient's level.
  let bases = greater1 | greater2 << 16;

  const isHidden = <i32> mayHide & <i32> (31 - clz(significant) - ctz(significant) > 3);
  let signs = readBypass(total - isHidden) << 32 - (total - isHidden);
  const ownScale = scale;
  const ownShift = shift;
  const rounding = <i64> 1 << ownShift - 1;
  const ownFactors = factors;
  let rice = 0;
  let sum = 0;
  do {
    const place = 31 - clz(significant);
    significant ^= 1 << place;
    let level = 1 + (bases & 1) + (bases >> 16 & 1);
    if (escapes & 1) {
      level += readRemainder(rice);
      rice = min(rice + <i32> (level > 3 << rice), 4);
    }
    sum += level;
    // A hidden sign is the last one, and is the parity of the sum.
    const sign = signs >> 31 | -(sum & isHidden & <i32> (significant == 0));
    const index = offset + (<i32> (places >> 4 * place) & 15);
    const product = <i64> (((level ^ sign) - sign) * <i32> load<u8>(ownFactors + index)) * ownScale;
    const scaled = min<i64>(max<i64>(product + rounding >> ownShift, -32768), 32767);
    store<i16>(2 * index, <i32> scaled, COEFFICIENTS);
    signs <<= 1;
    escapes >>= 1;
    bases >>= 1;
  } while (significant);
  return greater1 != 0;
}

// @inline
function prepareScaling(component: i32, log2Size: i32, qp: i32): void {
  if (qp == LOSSLESS) {
    // These cancel out.
    factors = FLAT;
    scale = 1;
    shift = 4;
    return;
  }
  factors = buffers.scalingFactors
    ? buffers.scalingFactors + component * FACTORS_BYTES + (1 << 2 * log2Size)
    : <i32> FLAT;
  scale = <i64> load<u8>(<u32> qp % 6, LEVEL_SCALE) << <u32> qp / 6;
  shift = sps.bitDepth + log2Size - 5;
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

  const places = load<u64>(8 * scanIdx, PLACES);
  const dcContext = SIG_COEFF_FLAG + CONTEXT_BYTES * 27 * chroma;
  const sigContexts = dcContext +
    (log2Size == 2 ? 0 : CONTEXT_BYTES * sigContextOf(log2Size, isLuma, scanIdx));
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
      hasFlag && !readBin(CODED_SUB_BLOCK_FLAG + CONTEXT_BYTES * (2 * chroma + (right | below)))
    ) continue;
    coded |= <u64> 1 << at;
    extent |= at;

    const isOuterLuma = <i32> (i > 0) & <i32> isLuma;
    const contexts = sigContexts + 3 * CONTEXT_BYTES * isOuterLuma;
    const pattern = log2Size == 2 ? SMALLEST_BLOCK : right + 2 * below;
    const increments = load<u64>(8 * (3 * pattern + scanIdx), SIG_CTX);
    const known = i == lastSubBlock ? lastPlace : 16;
    let significant = 1 << known & 0xffff;
    if (known > 0) {
      significant |= readSignificance(contexts, increments, known - 1);
      // A sub-block that is said to be coded has some coefficient.
      if (hasFlag && significant == 0) significant = 1;
      else {significant |= readBin(
          i == 0 ? dcContext : contexts + CONTEXT_BYTES * (<i32> increments & 15),
        );}
    }
    if (significant == 0) continue;

    const contextSet = 4 * chroma + 2 * isOuterLuma + <i32> hadGreater1;
    const offset = (at >> 3 << log2Size + 2) + 16 * (at & 7);
    hadGreater1 = readLevels(significant, contextSet, places, offset, mayHide);
  }

  const isSine = isLuma && log2Size == 2;
  if (isUntransformed) addUntransformed(to, stride, log2Size, qp == LOSSLESS);
  else if ((lastX | lastY) == 0 && !isSine) addDc(to, stride, log2Size);
  else addTransformed(to, stride, log2Size, isSine, extent & 7, extent >> 3);
}
