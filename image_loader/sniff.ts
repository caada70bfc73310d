// Tells formats apart by their first bytes.
import { hasSignature } from "../_core/bytes.ts";
import { GZIP } from "./_formats/svg/sniff.ts";
import { ImageError } from "./error.ts";
import { FORMATS, type ImageFormat } from "./formats.ts";

/**
 * The format of a file, by its content. TGA has no signature, and that of a compressed SVG is
 * gzip's, so these two go by `name`. A camera raw file that is built as a TIFF counts as one, a
 * cursor as `ico`, and a DIB as `bmp`.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { sniffFormat } from "./sniff.ts";
 *
 * assert.equal(sniffFormat(new TextEncoder().encode("GIF89a")), "gif");
 * assert.equal(sniffFormat(new TextEncoder().encode("Dear Ann,")), undefined);
 * ```
 */
export function sniffFormat(
  start: ArrayBufferView | ArrayBufferLike,
  name = "",
): ImageFormat | undefined {
  const bytes = ArrayBuffer.isView(start)
    ? new Uint8Array(start.buffer, start.byteOffset, start.byteLength)
    : new Uint8Array(start);
  const names = Object.keys(FORMATS) as ImageFormat[];
  return names.find((format) => FORMATS[format].sniff(bytes, name));
}

/** The same for a whole file, in which a compressed SVG is found without a name too. */
export async function findFormat(
  bytes: Uint8Array,
  name?: string,
): Promise<ImageFormat | undefined> {
  const format = sniffFormat(bytes, name);
  if (format || !hasSignature(bytes, GZIP)) return format;
  const { holdsSvg } = await import("./_formats/svg/svgz.ts");
  return await holdsSvg(bytes) ? "svg" : undefined;
}

function whyNoImage(bytes: Uint8Array): string {
  if (bytes.length === 0) return "the file is empty";
  if (hasSignature(bytes, "%PDF")) return "it is a PDF, not an image";
  if (hasSignature(bytes, "PK\x03\x04")) return "it is a ZIP file: unpack it first";
  const start = String.fromCharCode(...bytes.subarray(0, 1024));
  const isPage = /<(!doctype html|html|head|body)[\s>]/i.test(start);
  return isPage ? "it is a web page, not an image" : "it is not in an image format that we know";
}

/** The error for a file that has no format. */
export function notAnImage(bytes: Uint8Array): ImageError {
  return new ImageError("not_an_image", "image", whyNoImage(bytes));
}
