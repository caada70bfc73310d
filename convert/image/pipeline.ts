// One image from start to end.
import {
  asImageError,
  countPages,
  type Helpers,
  type OpenImage,
  openImage,
} from "../../image_loader/internal.ts";
import type { ImageFormat } from "../../image_loader/mod.ts";
import { JpegError } from "../../jpeg/mod.ts";
import { asConvertError } from "../_failure.ts";
import { ConvertError } from "../error.ts";
import { type ImageSettings, MOST_PAGES } from "../options.ts";
import type { Conversion, Written } from "./conversion.ts";
import { encodeAnew } from "./encode.ts";
import { type Geometry, planGeometry } from "./geometry.ts";

/** A finished JPEG. */
export interface Converted {
  /** The file. */
  data: Uint8Array<ArrayBuffer>;
  /** Its width in pixels. */
  width: number;
  /** Its height in pixels. */
  height: number;
  /** What the source turned out to be. */
  format: ImageFormat;
  /** Whether it is the source, recoded without a change of pixels. */
  lossless: boolean;
  /** What was left out, such as later pages. */
  warnings: string[];
  /** Of a camera raw file: whether it was made from the camera's own JPEG, or from the sensor's data. */
  raw?: "embedded" | "developed";
  /** With `allPages`, of a source that has several: each one's JPEG. The fields above are the first's. */
  pages?: Converted[];
}

/** What keeps a job within its memory and its time. */
export interface Supervisor {
  /** Waits until about `bytes` of memory may be used. It is asked once the header has been read. */
  admit?: (bytes: number) => void | Promise<void>;
  /** Is called between strips, and throws if the job is to stop. */
  checkTime?: () => void;
  /** Threads that the job may share its work with. */
  helpers?: Helpers;
}

/** Tokens and output of a detailed photo. */
const ENCODER_BYTES_PER_PIXEL = 3;
const COEFFICIENT_BYTES_PER_PIXEL = 6;
/** A JPEG that grew is recoded, which holds its coefficients twice. No claim was made for that. */
const MOST_PIXELS_RECODED_UNASKED = 2 ** 26;

function estimateMemory(
  image: OpenImage,
  { target, whole }: Geometry,
  fileBytes: number,
  settings: ImageSettings,
): number {
  // All coefficients are held once for several scans, and twice for several tries or for recoding.
  const copies = settings.maxBytes || settings.lossless
    ? 2
    : +(!!settings.progressive || settings.effort === "best");
  const outputBytesPerPixel = ENCODER_BYTES_PER_PIXEL + copies * COEFFICIENT_BYTES_PER_PIXEL +
    (image.orientation === 1 ? 0 : 3) + (settings.shrinkToFit ? 3 : 0);
  const decoded = image.isDrawing ? whole : image;
  return 3 * fileBytes + decoded.width * decoded.height * image.bytesPerPixel +
    target.width * target.height * outputBytesPerPixel;
}

function explainMisfit(cause: JpegError, settings: ImageSettings): ConvertError {
  const advice = settings.shrinkToFit
    ? "leave its metadata out with --strip (strip), or raise the limit"
    : "make the picture smaller with --shrink-to-fit (shrinkToFit) or --max-width (maxWidth)";
  return new ConvertError("does_not_fit", `${cause.message}; ${advice}`, { cause });
}

async function write(conversion: Conversion): Promise<Written & { lossless: boolean }> {
  const { bytes, settings, geometry: { size } } = conversion;
  if (settings.lossless) {
    return { ...await (await import("./lossless.ts")).recodeOnly(conversion), lossless: true };
  }
  const { looksDifferent, ...encoded } = await encodeAnew(conversion);
  const grewForNothing = encoded.data.length > bytes.length && !looksDifferent;
  const mayRecode = !settings.reencode && size.width * size.height <= MOST_PIXELS_RECODED_UNASKED;
  const recoded = grewForNothing && mayRecode
    ? await (await import("./lossless.ts")).recodeInstead(conversion)
    : undefined;
  const isBetter = recoded && recoded.data.length < encoded.data.length;
  return isBetter ? { ...recoded, lossless: true } : { ...encoded, lossless: false };
}

async function convertPage(
  file: Uint8Array,
  settings: ImageSettings,
  name: string | undefined,
  { admit, checkTime: onProgress, helpers }: Supervisor,
): Promise<Converted> {
  const image = await openImage(file, { maxPixels: settings.maxPixels, page: settings.page, name });
  const { format, raw, jpeg: bytes = file } = image;
  const geometry = planGeometry(image, settings);
  await admit?.(estimateMemory(image, geometry, file.length, settings));
  const map = settings.hdr ? await image.gainMap?.({ onProgress, helpers }) : undefined;
  const { data, ...facts } = await write({
    bytes,
    image,
    settings,
    geometry,
    map,
    onProgress,
    helpers,
  });
  onProgress?.();
  const { width, height, warnings, lossless } = facts;
  return { data, width, height, format, warnings, lossless, ...raw && { raw } };
}

async function convertAllPages(
  bytes: Uint8Array,
  settings: ImageSettings,
  name: string | undefined,
  supervisor: Supervisor,
): Promise<Converted> {
  const count = await countPages(bytes);
  if (count > MOST_PAGES) {
    const reason = `it has ${count}, and the limit is ${MOST_PAGES}; take one with --page (page)`;
    throw new ConvertError("too_large", `Cannot convert all pages: ${reason}`);
  }
  const pages = [await convertPage(bytes, { ...settings, page: 1 }, name, supervisor)];
  for (let page = 2; page <= count; page++) {
    // A job claims memory once.
    pages.push(
      await convertPage(bytes, { ...settings, page }, name, { ...supervisor, admit: undefined }),
    );
  }
  return count > 1 ? { ...pages[0], pages } : pages[0];
}

/** Converts a file's bytes. */
export async function runPipeline(
  bytes: Uint8Array,
  settings: ImageSettings,
  name?: string,
  supervisor: Supervisor = {},
): Promise<Converted> {
  try {
    return await (settings.allPages ? convertAllPages : convertPage)(
      bytes,
      settings,
      name,
      supervisor,
    );
  } catch (error) {
    const isMisfit = error instanceof JpegError && error.code === "does_not_fit";
    throw isMisfit ? explainMisfit(error, settings) : asConvertError(asImageError(error));
  }
}
