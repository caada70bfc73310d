import { nameOf } from "../image_loader/internal.ts";
import type { ImageInput } from "../image_loader/mod.ts";
import type { ConvertOptions } from "./call.ts";
import { ConvertError } from "./error.ts";
import type { Converted } from "./image/pipeline.ts";
import { convertAside } from "./pool/shared_pool.ts";

/** A JPEG as a `File`, with what {@linkcode convert} tells of it. */
export type JpegFile = File & Omit<Converted, "data" | "pages">;

/** A page that has threads never fetches this. */
async function convertHere(input: ImageInput, options: ConvertOptions): Promise<Converted> {
  return await (await import("./image/convert_here.ts")).convertHere(input, options);
}

function jpegNameFor(name = ""): string {
  return `${name.replace(/(.)\.[^./\\]*$/, "$1") || "image"}.jpg`;
}

/**
 * Makes a JPEG `File` of a `File` or a `Blob`: `IMG_1.HEIC` gives `IMG_1.jpg`. It works on threads
 * that all calls share, so a page does not freeze. The file keeps its source's date, but not with `strip`.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { toJpeg } from "./to_jpeg.ts";
 *
 * const png = new File([await Deno.readFile("examples/sample/sunset.png")], "sunset.png");
 * const jpeg = await toJpeg(png, { maxWidth: 120, strip: true });
 * assert.deepEqual([jpeg.name, jpeg.type, jpeg.height], ["sunset.jpg", "image/jpeg", 80]);
 * ```
 *
 * @throws {ConvertError} As {@linkcode convert} does.
 */
export async function toJpeg(
  file: ImageInput,
  options: Omit<ConvertOptions, "allPages"> = {},
): Promise<JpegFile> {
  if ((options as ConvertOptions).allPages) {
    const advice = "choose one with page, or get all from convert";
    throw new ConvertError("invalid_option", `Invalid option: toJpeg gives one page; ${advice}`);
  }
  const { data, ...facts } = await convertAside(file, options, convertHere);
  const name = jpegNameFor(options.name ?? nameOf(file));
  const lastModified = options.strip ? undefined : Object(file).lastModified;
  return Object.assign(new File([data], name, { type: "image/jpeg", lastModified }), facts);
}
