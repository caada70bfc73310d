import type { CanvasPixels, Pixels, PixelStrips } from "../_core/pixels.ts";
import { streamOf } from "../_core/shims.ts";
import { encodeChunks, encodeObserved } from "./_encoder/encode_chunks.ts";
import { type EncodeOptions, resolveImage, resolveOptions } from "./_encoder/options.ts";

/**
 * Encodes pixels as a JPEG. The same input gives the same bytes on every machine.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { encodeJpeg } from "./encode.ts";
 *
 * const data = Uint8Array.of(255, 0, 0, 0, 0, 255);
 * const jpeg = encodeJpeg({ width: 2, height: 1, channels: 3, data }, { quality: 80 });
 * assert.deepEqual([...jpeg.subarray(0, 2)], [0xff, 0xd8]);
 * ```
 *
 * @throws {JpegError} If the image or an option is invalid, or no quality fits `maxBytes`.
 */
export function encodeJpeg(
  image: Pixels | PixelStrips | CanvasPixels,
  options: EncodeOptions = {},
): Uint8Array<ArrayBuffer> {
  return encodeObserved(image, options, {});
}

/**
 * Gives the bytes of {@linkcode encodeJpeg} as a stream, which does its work as it is read. With
 * strips for input and the effort `"fast"`, memory use does not grow with the image's height.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { encodeJpeg, encodeJpegStream } from "./encode.ts";
 *
 * const image = { width: 8, height: 8, channels: 1, data: new Uint8Array(64) } as const;
 * const response = new Response(encodeJpegStream(image));
 * assert.deepEqual(await response.bytes(), encodeJpeg(image));
 * ```
 *
 * @throws {JpegError} If the image or an option is invalid, or no quality fits `maxBytes`.
 */
export function encodeJpegStream(
  image: Pixels | PixelStrips | CanvasPixels,
  options: EncodeOptions = {},
): ReadableStream<Uint8Array> {
  return streamOf(encodeChunks(resolveImage(image), resolveOptions(options)));
}
