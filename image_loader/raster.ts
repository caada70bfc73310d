// Decoded pixels, on their way from a decoder through the steps of a conversion.
import type { Size } from "../_core/pixels.ts";
import { mapEach } from "../_core/shims.ts";

/** One byte for each pixel. */
export const GREY = { layout: "grey", channels: 1 } as const;
/** RGBA in which red, green and blue are equal. */
export const GREY_ALPHA = { layout: "grey alpha", channels: 4 } as const;
/** Red, green and blue. */
export const RGB = { layout: "rgb", channels: 3 } as const;
/** RGB, and alpha that is not premultiplied. */
export const RGBA = { layout: "rgba", channels: 4 } as const;
/** JPEG's own Y, Cb and Cr. */
export const YCBCR = { layout: "ycbcr", channels: 3 } as const;

/** What the bytes of a pixel mean. */
export type PixelLayout = typeof GREY | typeof GREY_ALPHA | typeof RGB | typeof RGBA | typeof YCBCR;

/** The layout of grey or RGB pixels, with or without alpha. */
export function layoutOf(isGrey: boolean, hasAlpha: boolean): PixelLayout {
  if (isGrey) return hasAlpha ? GREY_ALPHA : GREY;
  return hasAlpha ? RGBA : RGB;
}

/** Whether pixels are grey, with or without alpha. */
export function isGreyLayout({ layout }: PixelLayout): boolean {
  return layout === "grey" || layout === "grey alpha";
}

/** A decoded picture, as it is stored. */
export type Raster = Readonly<Size> & PixelLayout & {
  /** Whole rows from the top, any number at a time. A strip's memory may be reused for the next. */
  readonly strips: Iterable<Uint8Array>;
  /** The profile of these pixels, if they are not sRGB. */
  readonly icc?: Uint8Array;
  /** Whether its file had colour at half the size, so that 4:2:0 loses nothing more. */
  readonly isSubsampled?: boolean;
  /** Whether its chroma is the file's own, repeated, so that averaging gives that again. */
  readonly repeatsChroma?: boolean;
  /** By how much the decoder has already divided the size. */
  readonly shrunk?: number;
};

/** PQ or HLG pixels at their full depth, 0 to 65535. */
export interface Signals extends Size {
  channels: 3 | 4;
  data: Uint16Array;
}

/** The same picture, whose strips pass through `change`. */
export function withStrips(raster: Raster, change: (strip: Uint8Array) => Uint8Array): Raster {
  return { ...raster, strips: mapEach(raster.strips, change) };
}
