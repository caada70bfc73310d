import type { Size } from "../_core/pixels.ts";
import type { JpegMetadata } from "../jpeg/mod.ts";
import { turned } from "./_metadata/change.ts";
import { orientationOf, trimExif } from "./_metadata/exif.ts";
import { asImageError, ImageError } from "./error.ts";
import type { ImageFormat } from "./formats.ts";
import { checkFileSize, type ImageInput, isBlob, nameOf, readInput, unreadable } from "./input.ts";
import type { ImageFacts, Span } from "./probing.ts";
import { type ProbeSource, runProbe, slicesOf, wholeFile } from "./run_probe.ts";
import { notAnImage } from "./sniff.ts";

/** Options for {@linkcode probeImage}. */
export interface ProbeOptions {
  /** The file's name. Only TGA, which has no signature, needs it. */
  name?: string;
}

/** What a file's headers say about its first picture. */
export interface ImageInfo {
  /** What the file turned out to be. */
  format: ImageFormat;
  /** The width in pixels, after the picture is turned upright. */
  width: number;
  /** The height in pixels, after the picture is turned upright. */
  height: number;
  /** How many pages, frames or images the file has. */
  pages: number;
  /** The bits in each colour channel. A picture with a palette has 8. */
  bitDepth: number;
  /** Whether it can have transparent pixels. They may all be opaque. */
  hasAlpha: boolean;
  /** Whether it is PQ or HLG, has a gain map, or holds light as floating-point numbers. */
  isHdr: boolean;
  /** Whether its metadata has GPS coordinates, or a field that names a place. */
  hasLocation: boolean;
  /** When it was taken, by the camera's clock: `2024-05-17T14:03:22`, with an offset such as `+02:00` if it has one. */
  takenAt?: string;
  /** The camera's maker and model, such as `Apple iPhone 13`. */
  camera?: string;
}

async function sourceOf(input: ImageInput, name?: string): Promise<ProbeSource> {
  if (!isBlob(input)) return wholeFile(await readInput(input), name);
  checkFileSize(input.size);
  const slices = slicesOf(input, name);
  const load = (span: Span): Promise<boolean> =>
    Promise.resolve(slices.load(span)).catch((cause) => Promise.reject(unreadable(cause)));
  return { ...slices, load };
}

/** The size and the number of pages. For the few files whose headers do not tell, their library does. */
async function extentOf(
  { size, pages }: ImageFacts,
  { bytes, name, load }: ProbeSource,
): Promise<{ size: Size; pages: number }> {
  if (size && pages) return { size, pages };
  await load({ start: 0, end: Infinity });
  const { readHeader } = await import("./open_image.ts");
  const header = await readHeader(bytes, { name });
  return { size: size ?? header, pages: header.pages.count };
}

async function describe(
  metadata: JpegMetadata,
): Promise<Pick<ImageInfo, "hasLocation" | "takenAt" | "camera">> {
  const { exif, xmp, iptc, comment } = metadata;
  if (!exif && !xmp && !iptc && !comment) return { hasLocation: false };
  return (await import("./_metadata/capture.ts")).describeCapture(metadata);
}

/**
 * Tells an image's format, size, date and more, without decoding it. Of a `Blob` or a `File`, only
 * the headers are read; but all of a GIF or a camera raw file.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { probeImage } from "./probe_image.ts";
 *
 * const info = await probeImage(await Deno.readFile("examples/sample/sunset.png"));
 * assert.deepEqual([info.format, info.width, info.height], ["png", 480, 320]);
 * assert.equal(info.hasLocation, false);
 * ```
 *
 * @throws {ImageError} If the input is no image, or its headers are damaged.
 */
export async function probeImage(
  input: ImageInput,
  options: ProbeOptions = {},
): Promise<ImageInfo> {
  try {
    const source = await sourceOf(input, options.name ?? nameOf(input));
    const result = await runProbe(source);
    if (result.status !== "done") throw notAnImage(source.bytes);
    const { format, facts } = result;
    const { bitDepth, hasAlpha, isHdr } = facts;
    const { size, pages } = await extentOf(facts, source);
    if (!(size.width >= 1 && size.height >= 1)) {
      const reason = `the size is ${size.width}x${size.height}`;
      throw new ImageError("damaged", format.toUpperCase(), reason);
    }
    const metadata = await facts.metadata();
    const exif = trimExif(metadata.exif);
    const orientation = orientationOf(facts.orientation, exif);
    const capture = await describe({ ...metadata, exif });
    return { format, ...turned(size, orientation), pages, bitDepth, hasAlpha, isHdr, ...capture };
  } catch (error) {
    throw asImageError(error);
  }
}
