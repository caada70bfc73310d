// Undoes the predictor transform (RFC 9649, 3.5.1). A vector holds one pixel where the prediction
// needs the pixel to the left, and else four.

const BLACK: i32 = 0;
const LEFT: i32 = 1;
const TOP: i32 = 2;

// @inline
function average(a: v128, b: v128): v128 {
  // The instruction rounds up, and the format down. Inverting turns the one into the other.
  return v128.not(i8x16.avgr_u(v128.not(a), v128.not(b)));
}

/** The sum of each pixel's four differences. */
// @inline
function distance(a: v128, b: v128): v128 {
  const differences = v128.or(i8x16.sub_sat_u(a, b), i8x16.sub_sat_u(b, a));
  return i32x4.extadd_pairwise_i16x8_s(i16x8.extadd_pairwise_i8x16_u(differences));
}

/** Select: whichever of the two is nearer to left + top - corner. */
// @inline
function nearer(left: v128, top: v128, corner: v128): v128 {
  return i8x16.relaxed_laneselect(
    left,
    top,
    i32x4.lt_s(distance(top, corner), distance(left, corner)),
  );
}

/** ClampAddSubtractFull: left + top - corner. */
// @inline
function gradient(left: v128, top: v128, corner: v128): v128 {
  return i8x16.sub_sat_u(
    i8x16.add_sat_u(left, i8x16.sub_sat_u(top, corner)),
    i8x16.sub_sat_u(corner, top),
  );
}

// @inline
function halved(bytes: v128): v128 {
  return v128.and(i16x8.shr_u(bytes, 1), i8x16.splat(0x7f));
}

/** ClampAddSubtractHalf: mean + (mean - corner) / 2. */
// @inline
function halfGradient(mean: v128, corner: v128): v128 {
  const raised = i8x16.add_sat_u(mean, halved(i8x16.sub_sat_u(mean, corner)));
  return i8x16.sub_sat_u(raised, halved(i8x16.sub_sat_u(corner, mean)));
}

/** The modes, by their numbers in the standard. `above` is the address of the pixel above. */
// @inline
function predict(mode: i32, left: v128, above: usize): v128 {
  if (mode == BLACK) return i32x4.splat(0xff000000);
  if (mode == LEFT) return left;
  if (mode == TOP) return v128.load(above);
  if (mode == 3) return v128.load(above + 4);
  if (mode == 4) return v128.load(above - 4);
  if (mode == 5) {
    return average(average(left, v128.load32_zero(above + 4)), v128.load32_zero(above));
  }
  if (mode == 6) return average(left, v128.load32_zero(above - 4));
  if (mode == 7) return average(left, v128.load32_zero(above));
  if (mode == 8) return average(v128.load(above - 4), v128.load(above));
  if (mode == 9) return average(v128.load(above), v128.load(above + 4));
  const top = v128.load32_zero(above);
  const corner = v128.load32_zero(above - 4);
  if (mode == 10) return average(average(left, corner), average(top, v128.load32_zero(above + 4)));
  if (mode == 11) return nearer(left, top, corner);
  if (mode == 12) return gradient(left, top, corner);
  return halfGradient(average(left, top), corner);
}

/** Adds the predictions to the residuals, which lie `ahead` bytes after their results. */
// @inline
function addOneByOne(mode: i32, to: usize, end: usize, ahead: usize, stride: usize): void {
  for (let pixel = v128.load32_zero(to - 4); to < end; to += 4) {
    pixel = i8x16.add(v128.load32_zero(to + ahead), predict(mode, pixel, to - stride));
    v128.store32_lane(to, pixel, 0);
  }
}

/** The same, for a mode that needs no pixel to the left. It writes up to three too many. */
// @inline
function addFourByFour(mode: i32, to: usize, end: usize, ahead: usize, stride: usize): void {
  for (; to < end; to += 16) {
    const residuals = v128.load(to + ahead);
    v128.store(to, i8x16.add(residuals, predict(mode, residuals, to - stride)));
  }
}

/** Literal arguments give each mode a loop of its own. The two that the standard lacks are black in libwebp. */
// deno-fmt-ignore
function addPredictions(mode: i32, to: usize, end: usize, ahead: usize, stride: usize): void {
  switch (mode) {
    case 1: return addOneByOne(1, to, end, ahead, stride);
    case 2: return addFourByFour(2, to, end, ahead, stride);
    case 3: return addFourByFour(3, to, end, ahead, stride);
    case 4: return addFourByFour(4, to, end, ahead, stride);
    case 5: return addOneByOne(5, to, end, ahead, stride);
    case 6: return addOneByOne(6, to, end, ahead, stride);
    case 7: return addOneByOne(7, to, end, ahead, stride);
    case 8: return addFourByFour(8, to, end, ahead, stride);
    case 9: return addFourByFour(9, to, end, ahead, stride);
    case 10: return addOneByOne(10, to, end, ahead, stride);
    case 11: return addOneByOne(11, to, end, ahead, stride);
    case 12: return addOneByOne(12, to, end, ahead, stride);
    case 13: return addOneByOne(13, to, end, ahead, stride);
    default: return addFourByFour(BLACK, to, end, ahead, stride);
  }
}

/**
 * Undoes one row. The row above lies just before `to`, so that the last pixel's top right is the
 * row's own first, as the standard asks. `modes` is the row's part of the predictor image.
 */
export function undoPrediction(
  from: usize,
  to: usize,
  width: u32,
  isFirst: bool,
  modes: usize,
  blockBits: u32,
): void {
  const stride = 4 * width;
  const ahead = from - to;
  addPredictions(isFirst ? BLACK : TOP, to, to + 4, ahead, stride);
  if (isFirst) return addPredictions(LEFT, to + 4, to + stride, ahead, stride);
  for (let x: u32 = 1; x < width; modes += 4) {
    const end = min((x >> blockBits) + 1 << blockBits, width);
    addPredictions(load<u8>(modes, 1) & 15, to + 4 * x, to + 4 * end, ahead, stride);
    x = end;
  }
}
