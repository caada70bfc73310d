import { joinStrips } from "../_core/pixels.ts";
import type { JpegMetadata, Pixels } from "../jpeg/mod.ts";
import { asImageError } from "./error.ts";
import type { ImageFormat } from "./formats.ts";
import { type ImageInput, nameOf, readInput, unknownOptions } from "./input.ts";
import { leftOut } from "./left_out.ts";
import { type LoadOptions, openImage } from "./open_image.ts";

/** An image's pixels as they are stored, and what is needed to show them. */
export interface LoadedImage extends Pixels, JpegMetadata {
  /** Rows from the top, with no padding. */
  data: Uint8Array;
  /** What the file turned out to be. */
  format: ImageFormat;
  /** The EXIF orientation, 1 to 8, that has yet to be applied to the pixels. */
  orientation: number;
  /** What was left out, such as later pages. */
  warnings: string[];
}

/**
 * Decodes an image of any known format to 8-bit grey, RGB or RGBA. CMYK and Lab become sRGB;
 * other colours stay as they are, with their profile in `icc`. Our own decoders need no
 * permission; a library, as for WebP or AVIF, is read from Deno's cache.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { loadImage } from "./load_image.ts";
 *
 * const image = await loadImage(new TextEncoder().encode("P2 2 1 255 10 200"));
 * assert.deepEqual([image.format, image.width, ...image.data], ["pnm", 2, 10, 200]);
 * ```
 *
 * @throws {ImageError} If the bytes are no image, or it is damaged or too large.
 */
export async function loadImage(
  input: ImageInput,
  options: LoadOptions = {},
): Promise<LoadedImage> {
  try {
    const { maxPixels, name = nameOf(input) } = options;
    const image = await openImage(await readInput(input), { name, maxPixels });
    const warnings = [...image.warnings];
    const raster = await image.decode({ onWarning: (warning) => warnings.push(warning) });
    const { format, orientation, extras, metadata } = image;
    const { width, height, channels, icc } = raster;
    return {
      width,
      height,
      channels,
      data: joinStrips(raster),
      format,
      orientation,
      warnings: [
        ...warnings,
        ...extras.map(leftOut),
        ...unknownOptions(options, ["maxPixels", "name"]),
      ],
      ...metadata,
      icc,
    };
  } catch (error) {
    throw asImageError(error);
  }
}
