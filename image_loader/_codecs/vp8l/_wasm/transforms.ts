// Undoes the transforms of colours (RFC 9649, 3.5.2 to 3.5.4), a row at a time. In memory, a pixel is
// blue, green, red and alpha. Each may write up to three pixels too many.
import { SPREAD_SECOND, SWAP_FIRST_AND_THIRD } from "../../../../_core/_wasm/byte_masks.generated";
import { pick } from "../../../../_core/_wasm/vectors";

export const PALETTE: usize = memory.data(4 * 256, 16);

/** `elements` is the row's part of the transform's image. */
export function undoColourTransform(
  from: usize,
  to: usize,
  width: u32,
  elements: usize,
  blockBits: u32,
): void {
  const blueAndRed = i16x8.splat(0xff);
  const blue = i32x4.splat(0xff);
  for (let x: u32 = 0; x < width; elements += 4) {
    const greenToRed = <i32> load<i8>(elements);
    const greenToBlue = <i32> load<i8>(elements, 1);
    const greenFactors = i32x4.splat(greenToRed << 16 | greenToBlue & 0xffff);
    const redToBlue = i16x8.splat(load<i8>(elements, 2));
    for (const end = min(x + (1 << blockBits), width); x < end; x += 4) {
      // ColorTransformDelta is factor * channel >> 5, both with a sign.
      let pixels = v128.load(from + 4 * x);
      const green = i16x8.shr_s(pick(pixels, SPREAD_SECOND), 8);
      pixels = i8x16.add(
        pixels,
        v128.and(i16x8.shr_s(i16x8.mul(green, greenFactors), 5), blueAndRed),
      );
      const red = i32x4.shr_s(i32x4.shl(pixels, 8), 24);
      v128.store(
        to + 4 * x,
        i8x16.add(pixels, v128.and(i16x8.shr_s(i16x8.mul(red, redToBlue), 5), blue)),
      );
    }
  }
}

export function addGreen(from: usize, to: usize, width: u32): void {
  for (const end = to + 4 * width; to < end; from += 16, to += 16) {
    const pixels = v128.load(from);
    v128.store(to, i8x16.add(pixels, i16x8.shr_u(pick(pixels, SPREAD_SECOND), 8)));
  }
}

/** Each stored pixel's green holds 1, 2, 4 or 8 indexes into PALETTE: 2 to the power of `packing`. */
export function lookUpColours(from: usize, to: usize, width: u32, packing: u32): void {
  const end = to + 4 * width;
  const indexBits: u32 = 8 >> packing;
  const indexMask: u32 = (1 << indexBits) - 1;
  for (; packing == 0 && to < end; from += 4, to += 4) {
    store<u32>(to, load<u32>(4 * <u32> load<u8>(from, 1), PALETTE));
  }
  for (; to < end; from += 4) {
    // The bit above the indexes marks their end. Up to seven pixels too many are written.
    for (let indexes = <u32> load<u8>(from, 1) | 256; indexes > 1; indexes >>= indexBits, to += 4) {
      store<u32>(to, load<u32>(4 * (indexes & indexMask), PALETTE));
    }
  }
}

export function toRgba(from: usize, to: usize, width: u32): void {
  for (const end = to + 4 * width; to < end; from += 16, to += 16) {
    v128.store(to, pick(v128.load(from), SWAP_FIRST_AND_THIRD));
  }
}
