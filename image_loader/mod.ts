/**
 * Bytes to pixels and metadata, for PNG, JPEG, GIF, BMP, PNM, WebP, HEIC, AVIF, JPEG XL, TIFF,
 * JPEG 2000, ICO, PSD, TGA, HDR, QOI, SVG, OpenEXR, PFM, PCX, DDS and camera raw files. Formats are
 * recognised by content.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { loadImage } from "./mod.ts";
 *
 * const { width, height, channels } = await loadImage(await Deno.readFile("examples/sample/sunset.png"));
 * assert.deepEqual([width, height, channels], [480, 320, 3]);
 * ```
 *
 * @module
 */
export { ImageError, type ImageErrorCode } from "./error.ts";
export type { ImageFormat } from "./formats.ts";
export type { ImageInput } from "./input.ts";
export { type LoadedImage, loadImage } from "./load_image.ts";
export type { LoadOptions } from "./open_image.ts";
export { type ImageInfo, probeImage, type ProbeOptions } from "./probe_image.ts";
export { sniffFormat } from "./sniff.ts";
