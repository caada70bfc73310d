import { joinStrips } from "../_core/pixels.ts";
import type { JpegMetadata, Pixels } from "../jpeg/mod.ts";
import { asImageError } from "./error.ts";
import type { ImageFormat } from "./formats.ts";
import { type ImageInput, nameOf, readInput, unknownOptions } from "./input.ts";
import { leftOut } from "./left_out.ts";
import { type LoadOptions, openImage } from "./open_image.ts";
import { type Raster, RGBA, withStrips } from "./raster.ts";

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

function withAlpha(raster: Raster): Raster {
  if (raster.layout !== "rgb") return raster;
  function opaque(rgb: Uint8Array): Uint8Array {
    const rgba = new Uint8Array(rgb.length / 3 * 4);
    for (let from = 0, to = 0; from < rgb.length; from += 3, to += 4) {
      rgba[to] = rgb[from];
      rgba[to + 1] = rgb[from + 1];
      rgba[to + 2] = rgb[from + 2];
      rgba[to + 3] = 255;
    }
    return rgba;
  }
  return { ...withStrips(raster, opaque), ...RGBA };
}

/**
 * Decodes an image of any known format to 8-bit grey, RGB or RGBA. CMYK and Lab become sRGB;
 * other colours stay as they are, with their profile in `icc`. Our own decoders need no
 * permission; a library, as for JPEG XL or SVG, is read from Deno's cache.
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
    // A WebP has always come with alpha, and programs rely on that.
    const { width, height, channels, icc, strips } = format === "webp" ? withAlpha(raster) : raster;
    return {
      width,
      height,
      channels,
      data: joinStrips({ width, height, channels, strips }),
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
