import { nameOf, readInput } from "../../image_loader/internal.ts";
import type { ImageInput } from "../../image_loader/mod.ts";
import { asConvertError } from "../_failure.ts";
import { type ImageOptions, misspeltOptions, resolveImageOptions } from "../options.ts";
import { type Converted, runPipeline } from "./pipeline.ts";

/** Options for {@linkcode convert}. */
export interface ConvertOptions extends ImageOptions {
  /** The source's file name. Only TGA, which has no signature, needs it. */
  name?: string;
}

/**
 * Makes a JPEG of an image of any known format: upright, on a background, in its true colours, and
 * with its metadata. It works on the calling thread; a {@linkcode Pool} adds threads and a time limit.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { convert } from "./convert.ts";
 *
 * const png = await Deno.readFile("examples/sample/sunset.png");
 * const { data, width, height } = await convert(png, { quality: 80, maxWidth: 120 });
 * assert.deepEqual([width, height, data[0], data[1]], [120, 80, 0xff, 0xd8]);
 * ```
 *
 * @throws {ConvertError} If an option is invalid, or the image is unknown, damaged or too large.
 */
export async function convert(input: ImageInput, options: ConvertOptions = {}): Promise<Converted> {
  const settings = resolveImageOptions(options);
  const bytes = await readInput(input).catch((error) => Promise.reject(asConvertError(error)));
  const converted = await runPipeline(bytes, settings, options.name ?? nameOf(input));
  converted.warnings.push(...misspeltOptions(options, ["name"]));
  return converted;
}
