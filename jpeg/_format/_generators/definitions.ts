// What ITU-T T.81, the JPEG standard, defines. Every table in the codec is derived from here.
import { tabulate } from "../../../_core/_generators/emit.ts";

/**
 * The zig-zag order (figure 5), as `8 * row + column` for each position. It walks the
 * anti-diagonals in alternating directions, so low frequencies come first and zeros gather last.
 */
export const ZIGZAG: number[] = tabulate(64, (index) => index).sort((a, b) => {
  const diagonal = (index: number): number => (index >> 3) + (index & 7);
  return diagonal(a) - diagonal(b) || (diagonal(a) % 2 === 1 ? a - b : b - a);
});

/** The cosine of `k` sixteenths of a half turn: all that an 8-point DCT needs. */
export function cosine(k: number): number {
  return Math.cos(k * Math.PI / 16);
}

/** Shares of red and blue in luma (ITU-R BT.601, which JFIF adopts). */
export const LUMA = { red: 0.299, blue: 0.114 };

/** What makes R from Cr, G from Cr and from Cb, and B from Cb (T.871 section 7). */
export const TO_RGB: number[] = [1.402, -0.71414, -0.34414, 1.772];

/**
 * Not the standard's: each channel's part in the brightness of white, as the eye's red and green
 * cones see it. Light grows with a channel about in proportion to its level, so a channel's weight
 * is its part times its level. The `floor`, a share of grey, is added to each level. It keeps errors
 * from all going to the dark channels, where large ones would speckle the red around text.
 */
export const EYE = { parts: [0.265, 0.657, 0.078], floor: 0.1 };

/** Example quantisation steps for luma (table K.1), row by row. They come from viewing tests. */
// deno-fmt-ignore
export const LUMA_STEPS: number[] = [
  16, 11, 10, 16,  24,  40,  51,  61,
  12, 12, 14, 19,  26,  58,  60,  55,
  14, 13, 16, 24,  40,  57,  69,  56,
  14, 17, 22, 29,  51,  87,  80,  62,
  18, 22, 37, 56,  68, 109, 103,  77,
  24, 35, 55, 64,  81, 104, 113,  92,
  49, 64, 78, 87, 103, 121, 120, 101,
  72, 92, 95, 98, 112, 100, 103,  99,
];

/** The same for chroma (table K.2): 99 outside the lowest frequencies. */
export const CHROMA_STEPS: number[] = tabulate(64, (index) => {
  const corner = [[17, 18, 24, 47], [18, 21, 26, 66], [24, 26, 56], [47, 66]];
  return corner[index >> 3]?.[index & 7] ?? 99;
});

/** Example DC Huffman tables (K.3, K.4): the code length of each size class. */
export const DC_CODE_LENGTHS: number[][] = [
  [2, 3, 3, 3, 3, 3, 4, 5, 6, 7, 8, 9],
  [2, 2, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
];

/**
 * Example AC Huffman tables (K.5, K.6): code lengths by run of zeros, then by size from 1 up.
 * Pairs not listed take 16 bits. `endOfBlock` and `sixteenZeros` are the two symbols of size 0.
 */
// deno-fmt-ignore
export const AC_CODE_LENGTHS: { endOfBlock: number; sixteenZeros: number; pairs: number[][] }[] = [
  {
    endOfBlock: 4,
    sixteenZeros: 11,
    pairs: [
      [2, 2, 3, 4, 5, 7, 8, 10], [4, 5, 7, 9, 11], [5, 8, 10, 12], [6, 9, 12], [6, 10], [7, 11],
      [7, 12], [8, 12], [9, 15], [9], [9], [10], [10], [11],
    ],
  },
  {
    endOfBlock: 2,
    sixteenZeros: 10,
    pairs: [
      [2, 3, 4, 5, 5, 6, 7, 9, 10, 12], [4, 6, 8, 9, 11, 12], [5, 8, 10, 12, 15], [5, 8, 10, 12],
      [6, 9], [6, 10], [7, 11], [7, 11], [8], [9], [9], [9], [9], [11], [14], [15],
    ],
  },
];
