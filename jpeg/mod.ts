/**
 * A JPEG encoder and decoder on WebAssembly SIMD, with no dependency and no need of a permission.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { decodeJpeg, encodeJpeg } from "./mod.ts";
 *
 * const grey = new Uint8Array(640 * 480).fill(200);
 * const jpeg = encodeJpeg({ width: 640, height: 480, channels: 1, data: grey }, { quality: 85 });
 * assert.equal(decodeJpeg(jpeg).width, 640);
 * ```
 *
 * @module
 */
export { type DecodedJpeg, decodeJpeg, type DecodeOptions } from "./decode.ts";
// Behind a named export, esbuild would bundle the decoder with it.
export * from "./encode.ts";
export type { Effort, EncodeOptions, Subsampling } from "./_encoder/options.ts";
export { JpegError, type JpegErrorCode } from "./error.ts";
export type { Density, JpegMetadata } from "./_format/metadata.ts";
export { recodeJpeg, type RecodeOptions } from "./recode.ts";
export type { CanvasPixels, PixelFormat, Pixels, PixelStrips } from "../_core/pixels.ts";
