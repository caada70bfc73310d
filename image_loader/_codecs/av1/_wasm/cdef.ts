// The constrained directional enhancement filter (AV1 7.15). It reads the deblocked planes, and writes
// over the copies of their rows that are in the stripes.
import { lanes } from "../../../../_core/_wasm/vectors";
import { floorLog2, multiplyRounded } from "./arithmetic";
import { findDirection } from "./cdef_direction";
import { cdefUnitAt } from "./cdef_units";
import { reach } from "./counters";
import { CDEF_STRENGTHS, filtersOf, frame, planeAt } from "./parameters";
import { CDEF_DIRECTIONS, CDEF_TOOL } from "./tables.generated";

/**
 * What lies outside the frame. It is too far from any sample to weigh anything; and it is the least
 * of signed numbers and above all samples as an unsigned one, so it counts for no bound.
 */
const OUTSIDE: i32 = 0x8000;
/** Cdef_Uv_Dir at 4:2:2. */
const DIRECTIONS_AT_422: usize = memory.data<u8>([7, 0, 2, 4, 5, 6, 6, 6]);
/** For luma and for chroma: the offsets in bytes of each direction's two taps. */
const OFFSETS: usize = memory.data(2 * 8 * 2 * 4, 16);

/** Eight samples of a row; or, where `toV` is not 0, four of U and four of V. */
// @inline
function loadRow(at: usize, isPaired: bool, toV: i32): v128 {
  return isPaired ? v128.load64_lane(at + toV, v128.load64_zero(at), 1) : v128.load(at);
}

// @inline
function constrained(tap: v128, own: v128, strength: v128, shift: i32): v128 {
  const difference = i16x8.sub(tap, own);
  const most = i16x8.sub_sat_u(strength, i16x8.shr_u(i16x8.abs(difference), shift));
  return i16x8.max_s(i16x8.min_s(difference, most), i16x8.neg(most));
}

/** What the filter of a block needs. */
// @unmanaged
export class Filter {
  offsets!: i32;
  direction!: i32;
  primary!: i32;
  secondary!: i32;
  damping!: i32;
  stride!: i32;
  stripeStride!: i32;
  rows!: i32;
  /** From U to V, in the planes and in the stripes. */
  toV!: i32;
  stripeToV!: i32;
}

const FILTER: usize = memory.data(offsetof<Filter>(), 16);
// @inline
const filter: Filter = changetype<Filter>(FILTER);

// @inline
function offsetOfTap(turn: i32, tap: i32): i32 {
  return load<i32>(filter.offsets + 8 * (filter.direction + turn & 7) + 4 * tap);
}

// @inline
function filterAs(isPaired: bool, from: usize, to: usize): void {
  const toV = filter.toV;
  const primary = lanes(filter.primary);
  const secondary = lanes(filter.secondary);
  const primaryShift = max(0, filter.damping - floorLog2(filter.primary));
  const secondaryShift = max(0, filter.damping - floorLog2(filter.secondary));
  const isOdd = filter.primary >> frame.bitDepth - 8 & 1;
  const nearWeight = lanes(4 - isOdd);
  const farWeight = lanes(2 + isOdd);
  const near = offsetOfTap(0, 0);
  const far = offsetOfTap(0, 1);
  const nearLeft = offsetOfTap(-2, 0);
  const farLeft = offsetOfTap(-2, 1);
  const nearRight = offsetOfTap(2, 0);
  const farRight = offsetOfTap(2, 1);
  for (let y = filter.rows; y > 0; y--, from += filter.stride, to += filter.stripeStride) {
    const own = loadRow(from, isPaired, toV);
    let sum = lanes(0);
    let least = own;
    let most = own;
    if (filter.primary != 0) {
      reach(CDEF_TOOL, 0);
      const a = loadRow(from + near, isPaired, toV);
      const b = loadRow(from - near, isPaired, toV);
      const c = loadRow(from + far, isPaired, toV);
      const d = loadRow(from - far, isPaired, toV);
      sum = i16x8.add(
        i16x8.mul(sumOfTwo(a, b, own, primary, primaryShift), nearWeight),
        i16x8.mul(sumOfTwo(c, d, own, primary, primaryShift), farWeight),
      );
      least = leastOf(least, a, b, c, d);
      most = mostOf(most, a, b, c, d);
    }
    if (filter.secondary != 0) {
      reach(CDEF_TOOL, 1);
      let a = loadRow(from + nearLeft, isPaired, toV);
      let b = loadRow(from - nearLeft, isPaired, toV);
      let c = loadRow(from + nearRight, isPaired, toV);
      let d = loadRow(from - nearRight, isPaired, toV);
      const nearSum = sumOfFour(a, b, c, d, own, secondary, secondaryShift);
      least = leastOf(least, a, b, c, d);
      most = mostOf(most, a, b, c, d);
      a = loadRow(from + farLeft, isPaired, toV);
      b = loadRow(from - farLeft, isPaired, toV);
      c = loadRow(from + farRight, isPaired, toV);
      d = loadRow(from - farRight, isPaired, toV);
      const farSum = sumOfFour(a, b, c, d, own, secondary, secondaryShift);
      least = leastOf(least, a, b, c, d);
      most = mostOf(most, a, b, c, d);
      sum = i16x8.add(i16x8.add(sum, farSum), i16x8.add(nearSum, nearSum));
    }
    // (8 + sum - (sum < 0)) >> 4
    const change = multiplyRounded(i16x8.add(sum, i16x8.shr_s(sum, 15)), lanes(1 << 15 - 4));
    const samples = i16x8.min_s(i16x8.max_s(i16x8.add(own, change), least), most);
    if (isPaired) {
      v128.store64_lane(to, samples, 0);
      v128.store64_lane(to + filter.stripeToV, samples, 1);
    } else {
      v128.store(to, samples);
    }
  }
}

// @inline
function sumOfTwo(a: v128, b: v128, own: v128, strength: v128, shift: i32): v128 {
  return i16x8.add(constrained(a, own, strength, shift), constrained(b, own, strength, shift));
}

// @inline
function sumOfFour(
  a: v128,
  b: v128,
  c: v128,
  d: v128,
  own: v128,
  strength: v128,
  shift: i32,
): v128 {
  return i16x8.add(sumOfTwo(a, b, own, strength, shift), sumOfTwo(c, d, own, strength, shift));
}

// @inline
function leastOf(least: v128, a: v128, b: v128, c: v128, d: v128): v128 {
  return i16x8.min_u(least, i16x8.min_u(i16x8.min_u(a, b), i16x8.min_u(c, d)));
}

// @inline
function mostOf(most: v128, a: v128, b: v128, c: v128, d: v128): v128 {
  return i16x8.max_s(most, i16x8.max_s(i16x8.max_s(a, b), i16x8.max_s(c, d)));
}

function filterEightWide(from: usize, to: usize): void {
  filterAs(false, from, to);
}

function filterFourWide(from: usize, to: usize): void {
  reach(CDEF_TOOL, 2);
  filterAs(true, from, to);
}

/** Filters the block at a luma place, in luma or in both planes of chroma. */
function filterBlock(planeType: i32, x: i32, y: i32, stripeTop: i32): void {
  if ((filter.primary | filter.secondary) == 0) return;
  const own = planeAt(planeType);
  const filters = filtersOf(planeType);
  const from = own.origin + (y >> own.subY) * own.stride + 2 * (x >> own.subX);
  const to = filters.stripe + (y - stripeTop >> own.subY) * filters.stripeStride +
    2 * (x >> own.subX);
  filter.offsets = OFFSETS + 64 * planeType;
  filter.damping = frame.cdefDamping + frame.bitDepth - 8 - planeType;
  filter.stride = own.stride;
  filter.stripeStride = filters.stripeStride;
  filter.rows = 8 >> own.subY;
  if (own.subX == 1) return filterFourWide(from, to);
  filterEightWide(from, to);
  if (planeType == 1) filterEightWide(from + filter.toV, to + filter.stripeToV);
}

/** `strengths` has the four bytes of `CDEF_STRENGTHS`. */
// @inline
function filterPlanes(strengths: i32, x: i32, y: i32, stripeTop: i32): void {
  const scale = frame.bitDepth - 8;
  const yPrimary = (strengths & 0xff) << scale;
  const uvPrimary = (strengths >> 16 & 0xff) << scale;
  const luma = planeAt(0);
  const found = yPrimary | uvPrimary
    ? findDirection(luma.origin + y * luma.stride + 2 * x, luma.stride)
    : 0;
  const direction = found & 7;
  const variance = found >> 3;
  const share = variance == 0 ? 0 : 4 + min(floorLog2(variance >> 6 | 1), 12);
  filter.primary = yPrimary * share + 8 >> 4;
  filter.secondary = (strengths >> 8 & 0xff) << scale;
  filter.direction = yPrimary == 0 ? 0 : direction;
  filterBlock(0, x, y, stripeTop);
  const is422 = frame.subX > frame.subY;
  const uvDirection = is422 ? <i32> load<u8>(direction, DIRECTIONS_AT_422) : direction;
  filter.primary = uvPrimary;
  filter.secondary = strengths >> 24 << scale;
  filter.direction = uvPrimary == 0 ? 0 : uvDirection;
  filterBlock(1, x, y, stripeTop);
}

/** Marks the two samples beyond each side of the frame, around some luma rows. */
function markOutside(index: i32, lumaTop: i32, lumaBottom: i32): void {
  const own = planeAt(index);
  const rowBytes = 8 * own.width4;
  for (let y = (lumaTop >> own.subY) - 2; y < (lumaBottom >> own.subY) + 2; y++) {
    const row = own.origin + y * own.stride;
    store<i32>(row - 4, OUTSIDE << 16 | OUTSIDE);
    store<i32>(row + rowBytes, OUTSIDE << 16 | OUTSIDE);
    if (y >= 0 && y < 4 * own.height4) continue;
    for (let x = 0; x < rowBytes; x += 16) v128.store(row + x, lanes(OUTSIDE));
  }
}

/** Filters the luma rows from `top` to `bottom`, and their chroma. */
export function filterCdefStripe(top: i32, bottom: i32): void {
  for (let index = 0; index < frame.planeCount; index++) markOutside(index, top, bottom);
  for (let i = 0; i < 2 * 16; i++) {
    const taps = CDEF_DIRECTIONS + 2 * (i & 15);
    store<i32>(4 * i, load<i8>(taps) * planeAt(i >> 4).stride + 2 * load<i8>(taps, 1), OFFSETS);
  }
  filter.toV = planeAt(2).origin - planeAt(1).origin;
  filter.stripeToV = filtersOf(2).stripe - filtersOf(1).stripe;
  const width = 4 * frame.miCols;
  for (let y = top; y < bottom; y += 8) {
    for (let left = 0; left < width; left += 64) {
      const unit = cdefUnitAt(y >> 2, left >> 2);
      const strengths = load<i32>(4 * unit.strengths, CDEF_STRENGTHS);
      if (strengths == 0) continue;
      const inFrame = (1 << min(width - left >> 3, 8)) - 1;
      for (let coded = <i32> (unit.coded >> (y & 63)) & inFrame; coded != 0; coded &= coded - 1) {
        filterPlanes(strengths, left + 8 * ctz(coded), y, top);
      }
    }
  }
}
