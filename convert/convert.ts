import { nameOf, readInput } from "../image_loader/internal.ts";
import type { ImageInput } from "../image_loader/mod.ts";
import { asConvertError } from "./_failure.ts";
import { type ConvertOptions, unlessAborted } from "./call.ts";
import { convertHere } from "./image/convert_here.ts";
import type { Converted } from "./image/pipeline.ts";

/** Another thread may not be allowed to start. This one can still do the work. */
const WORTH_A_TRY_HERE = ["permission", "crashed"];

async function convertStoppably(input: ImageInput, given: ConvertOptions): Promise<Converted> {
  const options = { ...given, name: given.name ?? nameOf(input) };
  // A stream can be read only once.
  const bytes = await unlessAborted(() => readInput(input), options.signal)
    .catch((error) => Promise.reject(asConvertError(error)));
  try {
    const { convertAside } = await import("./pool/shared_pool.ts");
    return await convertAside(bytes, options, convertHere);
  } catch (error) {
    if (!WORTH_A_TRY_HERE.includes(asConvertError(error).code)) throw error;
    return await convertHere(bytes, options);
  }
}

/**
 * Makes a JPEG of an image of any known format: upright, on a background, in its true colours, and
 * with its metadata. It works on the calling thread; a {@linkcode Pool} adds threads and a time limit.
 * With a `signal` it works on the threads of {@linkcode toJpeg}, as a busy thread hears no signal.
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
  return await (options.signal ? convertStoppably : convertHere)(input, options);
}
