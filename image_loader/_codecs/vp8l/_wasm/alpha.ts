// The alpha plane of a lossy WebP (RFC 9649, 2.7.1.2), a row at a time.

const HORIZONTAL: i32 = 1;
const VERTICAL: i32 = 2;

// @inline
function greensAt(pixels: usize): v128 {
  return i32x4.shr_u(i32x4.shl(v128.load(pixels), 16), 24);
}

/** A compressed plane is the green of a lossless picture. It writes up to seven bytes too many. */
export function takeGreen(from: usize, to: usize, width: u32): void {
  for (const end = to + width; to < end; from += 32, to += 8) {
    const greens = i16x8.narrow_i32x4_u(greensAt(from), greensAt(from + 16));
    v128.store64_lane(to, i8x16.narrow_i16x8_u(greens, greens), 0);
  }
}

/** Undoes a filter other than none, in place. For the first row, `above` is zeros. */
export function unfilterAlpha(
  row: usize,
  above: usize,
  width: u32,
  filter: i32,
  isFirst: bool,
): void {
  let left = <i32> load<u8>(above);
  if (filter == HORIZONTAL || isFirst) {
    for (let x: u32 = 0; x < width; x++) {
      left += load<u8>(row + x);
      store<u8>(row + x, left);
    }
  } else if (filter == VERTICAL) {
    for (let x: u32 = 0; x < width; x += 16) {
      v128.store(row + x, i8x16.add(v128.load(row + x), v128.load(above + x)));
    }
  } else {
    for (let x: u32 = 0, corner = left; x < width; x++) {
      const top = <i32> load<u8>(above + x);
      left = min(max(left + top - corner, 0), 255) + load<u8>(row + x) & 255;
      store<u8>(row + x, left);
      corner = top;
    }
  }
}
