// Filtering (PNG 3rd edition, section 9).
// PNG stores each byte less a prediction from its neighbours: a (left), b (above), c (above left).
// A row's first byte names its predictor.

const enum Filter {
  None,
  Sub,
  Up,
  Average,
  Paeth,
}

/** Whichever of a, b and c is nearest to a + b - c. */
// @inline
function paeth(a: i32, b: i32, c: i32): i32 {
  const low = min(a, b);
  const high = max(a, b);
  const threshold = 3 * c - a - b;
  return select(high, select(low, c, threshold >= high), threshold <= low);
}

// @inline
function isAtMostHalf(part: v128, whole: v128): v128 {
  return i8x16.eq(i8x16.sub_sat_u(part, i8x16.sub_sat_u(whole, part)), i8x16.splat(0));
}

/** The same for 16 bytes, without leaving 8 bits. */
// @inline
function paethVector(a: v128, b: v128, c: v128): v128 {
  const low = i8x16.min_u(a, b);
  const high = i8x16.max_u(a, b);
  const toHigh = i8x16.sub_sat_u(high, c);
  const toLow = i8x16.sub_sat_u(c, low);
  const lowOrC = i8x16.relaxed_laneselect(low, c, isAtMostHalf(toHigh, toLow));
  return i8x16.relaxed_laneselect(high, lowOrC, isAtMostHalf(toLow, toHigh));
}

/** Restores bytes `x` to `end` of the row at `to`. The row above lies `stride` bytes before it. */
function unfilterSpan(
  from: usize,
  to: usize,
  stride: usize,
  pixel: usize,
  x: usize,
  end: usize,
): void {
  const filter = <Filter> load<u8>(from++);
  const above = to - stride;
  if (filter == Filter.None) return memory.copy(to + x, from + x, end - x);
  if (filter == Filter.Up) {
    for (; x + 16 <= end; x += 16) {
      v128.store(to + x, i8x16.add(v128.load(from + x), v128.load(above + x)));
    }
  }
  for (; x < end; x++) {
    const a: i32 = x < pixel ? 0 : load<u8>(to + x - pixel);
    const b: i32 = load<u8>(above + x);
    let prediction = a + b >> 1;
    if (filter == Filter.Sub) prediction = a;
    if (filter == Filter.Up) prediction = b;
    if (filter == Filter.Paeth) {
      prediction = paeth(a, b, x < pixel ? 0 : load<u8>(above + x - pixel));
    }
    store<u8>(to + x, prediction + load<u8>(from + x));
  }
}

// @inline
function gather(at: usize, step: usize): v128 {
  const two = v128.load32_lane(at + step, v128.load32_zero(at), 1);
  return v128.load32_lane(at + 3 * step, v128.load32_lane(at + 2 * step, two, 2), 3);
}

/**
 * Each pixel waits for the one to its left, so one row cannot fill a vector. Four rows can, if
 * each runs a pixel behind the row above. The ragged ends are done one byte at a time.
 */
function unfilterFourRows(from: usize, to: usize, stride: usize, pixel: usize): void {
  const filters = v128.and(gather(from, stride + 1), i32x4.splat(255));
  const isAverage = i32x4.eq(filters, i32x4.splat(Filter.Average));
  const usesC = i32x4.eq(filters, i32x4.splat(Filter.Paeth));
  // With its other inputs zeroed, Paeth predicts as None, Sub or Up would.
  const usesA = v128.or(usesC, i32x4.eq(filters, i32x4.splat(Filter.Sub)));
  const usesB = v128.or(usesC, i32x4.eq(filters, i32x4.splat(Filter.Up)));
  for (let row: usize = 0; row < 4; row++) {
    unfilterSpan(from + row * (stride + 1), to + row * stride, stride, pixel, 0, (4 - row) * pixel);
  }

  const fromStep = stride + 1 - pixel;
  const toStep = stride - pixel;
  const one = i8x16.splat(1);
  let x: usize = 4 * pixel;
  let a = gather(to + x - pixel, toStep);
  let c = gather(to + x - pixel - stride, toStep);
  for (; x + 4 <= stride; x += pixel) {
    const b = v128.shuffle<i32>(v128.load32_splat(to + x - stride), a, 3, 4, 5, 6);
    const average = i8x16.sub(i8x16.avgr_u(a, b), v128.and(v128.xor(a, b), one));
    const rest = i8x16.add(gather(from + 1 + x, fromStep), v128.and(average, isAverage));
    a = i8x16.add(rest, paethVector(v128.and(a, usesA), v128.and(b, usesB), v128.and(c, usesC)));
    c = b;
    v128.store32_lane(to + x, a, 0);
    v128.store32_lane(to + x + toStep, a, 1);
    v128.store32_lane(to + x + 2 * toStep, a, 2);
    v128.store32_lane(to + x + 3 * toStep, a, 3);
  }
  for (let row: usize = 0; row < 4; row++) {
    unfilterSpan(
      from + row * (stride + 1),
      to + row * stride,
      stride,
      pixel,
      x - row * pixel,
      stride,
    );
  }
}

/**
 * Restores `rows` rows of `stride` bytes, with `pixel` bytes to a pixel. The row above the first
 * must lie just before `to`. False if a row names no known filter.
 */
export function unfilter(from: usize, to: usize, rows: usize, stride: usize, pixel: usize): bool {
  for (let row: usize = 0; row < rows; row++) {
    if (<Filter> load<u8>(from + row * (stride + 1)) > Filter.Paeth) return false;
  }
  while (rows > 0) {
    const filter = <Filter> load<u8>(from);
    const isSerial = filter != Filter.None && filter != Filter.Up;
    const count: usize = isSerial && rows >= 4 && pixel <= 4 && stride >= 32 ? 4 : 1;
    if (count == 4) unfilterFourRows(from, to, stride, pixel);
    else unfilterSpan(from, to, stride, pixel, 0, stride);
    from += count * (stride + 1);
    to += count * stride;
    rows -= count;
  }
  return true;
}
