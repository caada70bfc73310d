// Measures what halving chroma would dull: marks of a few pixels whose colour differs from both sides.

const PIXEL: usize = 3;
/** How far to each side it looks, in pixels. */
const REACH: usize = 2;
/** Five pixels fit a vector. */
const STEP: usize = 5 * PIXEL;

/** In each pixel's first two lanes: its Cb and Cr, or else half of R - G and of G - B. */
// @inline
function colourAt(at: usize, isYcbcr: bool): v128 {
  const next = v128.load(at, 1);
  return isYcbcr ? next : i8x16.avgr_u(v128.load(at), v128.not(next));
}

/** By how much `centre` is above both others, or below both. */
// @inline
function prominence(centre: v128, a: v128, b: v128): v128 {
  return v128.or(
    i8x16.sub_sat_u(centre, i8x16.max_u(a, b)),
    i8x16.sub_sat_u(i8x16.min_u(a, b), centre),
  );
}

/** How many of a row's pixels stand out by more than `least`, from their row or from two others. */
export function countThinColour(
  row: usize,
  above: usize,
  below: usize,
  width: usize,
  isYcbcr: bool,
  least: u32,
): u32 {
  const side = REACH * PIXEL;
  let count: u32 = 0;
  for (let x = side; x + STEP + side <= PIXEL * width; x += STEP) {
    const centre = colourAt(row + x, isYcbcr);
    const across = prominence(
      centre,
      colourAt(row + x - side, isYcbcr),
      colourAt(row + x + side, isYcbcr),
    );
    const down = prominence(centre, colourAt(above + x, isYcbcr), colourAt(below + x, isYcbcr));
    const found = i8x16.bitmask(i8x16.gt_u(i8x16.max_u(across, down), i8x16.splat(<u8> least)));
    count += popcnt((found | found >> 1) & 0b001_001_001_001_001);
  }
  return count;
}

/** About how many of a row's pixels are in runs of one colour. */
export function countFlat(row: usize, width: usize): u32 {
  let count: u32 = 0;
  for (let x: usize = 0; x + 16 + PIXEL <= PIXEL * width; x += STEP) {
    if (!v128.any_true(v128.xor(v128.load(row + x), v128.load(row + x, PIXEL)))) count += 5;
  }
  return count;
}
