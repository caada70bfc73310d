// Where a decoded picture's samples lie in its bytes.
import type { Rectangle } from "../../_core/pixels.ts";

/** How chroma is sampled. The values are those of H.265's chroma_format_idc. */
export const CHROMA = { MONOCHROME: 0, YUV420: 1, YUV422: 2, YUV444: 3 } as const;

/** A picture's format. */
export interface Format {
  /** The coded size, which is a whole number of the smallest blocks. */
  width: number;
  height: number;
  /** The conformance window: what is meant to be shown. */
  window: Rectangle;
  chromaFormat: number;
  /** 1 where chroma has half of luma's samples. */
  chromaShiftX: number;
  chromaShiftY: number;
  bitDepth: number;
}

/** One component, within the conformance window. */
export interface Plane {
  /** Of the coded picture's first sample. */
  start: number;
  /** Of the window's first sample. */
  offset: number;
  stride: number;
  width: number;
  height: number;
}

/** Y, or Y, Cb and Cr. A sample is a byte at a depth of 8, and otherwise two, the low one first. */
export function planesOf(format: Format): { planes: Plane[]; sampleBytes: number; size: number } {
  const { window, chromaFormat, chromaShiftX, chromaShiftY } = format;
  const sampleBytes = format.bitDepth > 8 ? 2 : 1;
  const planes: Plane[] = [];
  let size = 0;
  for (let component = 0; component < (chromaFormat === CHROMA.MONOCHROME ? 1 : 3); component++) {
    const [shiftX, shiftY] = component === 0 ? [0, 0] : [chromaShiftX, chromaShiftY];
    const stride = 8 * Math.ceil((format.width >> shiftX) / 8) * sampleBytes;
    const offset = size + (window.top >> shiftY) * stride + (window.left >> shiftX) * sampleBytes;
    planes.push({
      start: size,
      offset,
      stride,
      width: window.width >> shiftX,
      height: window.height >> shiftY,
    });
    size += stride * (format.height >> shiftY);
  }
  return { planes, sampleBytes, size };
}

/** The format of a stripe of a picture whose window starts at its top. */
export function stripeFormat(format: Format, rows: number): Format {
  return { ...format, height: rows, window: { ...format.window, height: rows } };
}
