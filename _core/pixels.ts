/** A width and a height. */
export interface Size {
  width: number;
  height: number;
}

/** A part of a picture, in pixels. */
export interface Rectangle extends Size {
  left: number;
  top: number;
}

/** The size and pixel layout of an image. */
export interface PixelFormat {
  /** Pixels per row. */
  width: number;
  /** Rows. */
  height: number;
  /** Bytes per pixel: 1 for grey, 3 for RGB, 4 for RGB with unpremultiplied alpha. */
  channels: 1 | 3 | 4;
}

/** A whole image in memory. */
export interface Pixels extends PixelFormat {
  /** Rows from the top, with no padding. */
  data: Uint8Array | Uint8ClampedArray;
}

/** A canvas's `ImageData`: RGBA, in sRGB. */
export interface CanvasPixels {
  /** Pixels per row. */
  width: number;
  /** Rows. */
  height: number;
  /** Rows from the top, with no padding. */
  data: Uint8ClampedArray;
}

/** An image that is produced a few rows at a time, and so need never be in memory whole. */
export interface PixelStrips extends PixelFormat {
  /** Whole rows from the top, any number at a time. A strip's memory may be reused for the next. */
  strips: Iterable<Uint8Array>;
  /** Whether the three channels are JPEG's own Y, Cb and Cr instead of RGB. */
  ycbcr?: boolean;
  /** Whether Cb and Cr have the subsampling that is asked for already, with each sample repeated. */
  repeatsChroma?: boolean;
}

/** The longest side that a JPEG can have. */
export const MAX_SIDE = 65535;

/** The most pixels that are decoded unless the caller says otherwise: 16384 squared. */
export const DEFAULT_MAX_PIXELS = 2 ** 28;

/** Runs through an image's strips and returns all of its rows. */
export function joinStrips(image: PixelStrips): Uint8Array {
  const data = new Uint8Array(image.width * image.height * image.channels);
  let filled = 0;
  for (const strip of image.strips) {
    data.set(strip, filled);
    filled += strip.length;
  }
  return data;
}
