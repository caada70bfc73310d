// Steps 4 and 5 of decoding (T.871 sections 7 and 9):
// chroma is brought back to full size, and samples become pixels.
import { pick, scale, zipHigh, zipLow } from "../../../_core/_wasm/vectors";
import {
  CB_IN_BLUE_MINUS_1,
  CHROMA_IN_GREEN,
  CR_IN_RED_MINUS_1,
  INTERLEAVE,
} from "./decoder_tables.generated";

// @inline
function threeToOne(near: v128, far: v128): v128 {
  return i16x8.add(i16x8.add(near, far), i16x8.shl(near, 1));
}

// @inline
function blendRows(near: usize, far: usize): v128 {
  return threeToOne(v128.load8x8_u(near), v128.load8x8_u(far));
}

// @inline
function repeatEdges(row: usize, width: usize): void {
  store<u8>(row - 1, load<u8>(row));
  store<u8>(row + width, load<u8>(row + width - 1));
}

/**
 * Doubles a row's width by a triangle filter, blending in a quarter of row `far`, which is `near`
 * again if the height stays. Left and right round differently, so that the errors cancel.
 */
export function doubleWidth(
  near: usize,
  far: usize,
  width: usize,
  to: usize,
  bothWays: bool,
): void {
  repeatEdges(near, width);
  repeatEdges(far, width);
  const leftBias = i16x8.splat(bothWays ? 8 : 4);
  const rightBias = i16x8.splat(bothWays ? 7 : 8);
  for (let x: usize = 0; x < width; x += 8) {
    const middle = blendRows(near + x, far + x);
    const left = i16x8.add(threeToOne(middle, blendRows(near + x - 1, far + x - 1)), leftBias);
    const right = i16x8.add(threeToOne(middle, blendRows(near + x + 1, far + x + 1)), rightBias);
    v128.store(to + 2 * x, v128.or(i16x8.shr_u(left, 4), i16x8.shl(i16x8.shr_u(right, 4), 8)));
  }
}

/** The row a quarter of the way from `near` to `far`. */
export function blendHeight(near: usize, far: usize, width: usize, to: usize, bias: i16): void {
  const biases = i16x8.splat(bias);
  for (let x: usize = 0; x < width; x += 8) {
    const row = i16x8.shr_u(i16x8.add(blendRows(near + x, far + x), biases), 2);
    v128.store64_lane(to + x, i8x16.narrow_i16x8_u(row, row), 0);
  }
}

/** Repeats each sample 2 to 4 times. */
export function repeatSamples(from: usize, width: usize, to: usize, times: usize): void {
  if (times == 2) {
    for (let x: usize = 0; x < width; x += 8) {
      const samples = v128.load8x8_u(from + x);
      v128.store(to + 2 * x, v128.or(samples, i16x8.shl(samples, 8)));
    }
    return;
  }
  for (let x: usize = 0; x < width; x++) {
    store<u32>(to + times * x, <u32> load<u8>(from + x) * (u32.MAX_VALUE / 255));
  }
}

// @inline
function storeThird(to: usize, third: usize, a: v128, b: v128, c: v128): void {
  const masks = INTERLEAVE + 48 * third;
  v128.store(
    to + 16 * third,
    v128.or(v128.or(pick(a, masks), pick(b, masks + 16)), pick(c, masks + 32)),
  );
}

// @inline
function storePixels(to: usize, a: v128, b: v128, c: v128): void {
  storeThird(to, 0, a, b, c);
  storeThird(to, 1, a, b, c);
  storeThird(to, 2, a, b, c);
}

/** Joins three rows of samples into pixels, as they are. */
export function interleave(a: usize, b: usize, c: usize, width: usize, to: usize): void {
  for (let x: usize = 0; x < width; x += 16) {
    storePixels(to + 3 * x, v128.load(a + x), v128.load(b + x), v128.load(c + x));
  }
}

// @inline
function plusScaled(luma: v128, chroma: v128, factorMinusOne: usize): v128 {
  return i16x8.add(i16x8.add(luma, chroma), scale(chroma, factorMinusOne));
}

// @inline
function green(luma: v128, cb: v128, cr: v128): v128 {
  const weights = v128.load(CHROMA_IN_GREEN);
  const halves = i16x8.narrow_i32x4_s(
    i32x4.shr_s(i32x4.dot_i16x8_s(zipLow(cb, cr), weights), 15),
    i32x4.shr_s(i32x4.dot_i16x8_s(zipHigh(cb, cr), weights), 15),
  );
  return i16x8.add(i16x8.sub(luma, cr), i16x8.sub(halves, i16x8.shr_s(halves, 1)));
}

/** R = Y + 1.402 Cr, G = Y - 0.344 Cb - 0.714 Cr, B = Y + 1.772 Cb. */
export function ycbcrToRgb(y: usize, cb: usize, cr: usize, width: usize, to: usize): void {
  const centre = i16x8.splat(128);
  for (let x: usize = 0; x < width; x += 16) {
    const y0 = v128.load8x8_u(y + x);
    const y1 = v128.load8x8_u(y + x, 8);
    const b0 = i16x8.sub(v128.load8x8_u(cb + x), centre);
    const b1 = i16x8.sub(v128.load8x8_u(cb + x, 8), centre);
    const r0 = i16x8.sub(v128.load8x8_u(cr + x), centre);
    const r1 = i16x8.sub(v128.load8x8_u(cr + x, 8), centre);
    storePixels(
      to + 3 * x,
      i8x16.narrow_i16x8_u(
        plusScaled(y0, r0, CR_IN_RED_MINUS_1),
        plusScaled(y1, r1, CR_IN_RED_MINUS_1),
      ),
      i8x16.narrow_i16x8_u(green(y0, b0, r0), green(y1, b1, r1)),
      i8x16.narrow_i16x8_u(
        plusScaled(y0, b0, CB_IN_BLUE_MINUS_1),
        plusScaled(y1, b1, CB_IN_BLUE_MINUS_1),
      ),
    );
  }
}

/**
 * Makes CMYK ink amounts of three-channel pixels and a row of black, in place. Adobe stores plain
 * CMYK inverted, and YCCK as the YCbCr of that inverted again, but for black.
 */
export function addBlack(pixels: usize, black: usize, width: usize, isYcck: bool): void {
  const inverted: u32 = isYcck ? 0xff000000 : 0xffffffff;
  for (let x = width; x-- > 0;) {
    const inks = load<u32>(pixels + 3 * x) & 0xffffff | <u32> load<u8>(black + x) << 24;
    store<u32>(pixels + 4 * x, inks ^ inverted);
  }
}
