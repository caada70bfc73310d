// One image from start to end.
import {
  asImageError,
  type Helpers,
  type OpenImage,
  openImage,
  type Raster,
} from "../../image_loader/internal.ts";
import type { ImageFormat } from "../../image_loader/mod.ts";
import { encodeObserved } from "../../jpeg/internal.ts";
import { type EncodeOptions, JpegError } from "../../jpeg/mod.ts";
import { asConvertError } from "../_failure.ts";
import { ConvertError } from "../error.ts";
import type { ImageSettings } from "../options.ts";
import { recodeInstead, recodeOnly } from "./lossless.ts";
import { carryOver, changeOf } from "./metadata.ts";
import { CROSSOVER_QUALITY, shrinkToFit } from "./shrink_to_fit.ts";
import { swapsSides } from "./steps/orient.ts";
import { fitInside, isSmaller, type Size } from "./steps/resize.ts";
import { upright } from "./steps/upright.ts";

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

/** Below this quality, banding and blocks are plain to see. */
const POOR_QUALITY = 40;
/** Tokens and output of a detailed photo. */
const ENCODER_BYTES_PER_PIXEL = 3;
const COEFFICIENT_BYTES_PER_PIXEL = 6;
/** A JPEG that grew is recoded, which holds its coefficients twice. No claim was made for that. */
const MOST_PIXELS_RECODED_UNASKED = 2 ** 26;

function turned(size: Size, orientation: number): Size {
  return swapsSides(orientation) ? { width: size.height, height: size.width } : size;
}

function estimateMemory(
  image: OpenImage,
  target: Size,
  fileBytes: number,
  settings: ImageSettings,
): number {
  // All coefficients are held once for several scans, and twice for several tries or for recoding.
  const copies = settings.maxBytes || settings.lossless
    ? 2
    : +(!!settings.progressive || settings.effort === "best");
  const outputBytesPerPixel = ENCODER_BYTES_PER_PIXEL + copies * COEFFICIENT_BYTES_PER_PIXEL +
    (image.orientation === 1 ? 0 : 3) + (settings.shrinkToFit ? 3 : 0);
  return 3 * fileBytes + image.width * image.height * image.bytesPerPixel +
    target.width * target.height * outputBytesPerPixel;
}

/** The JPEG of an upright picture, which `shrinkToFit` may make smaller first. */
function encode(
  image: OpenImage,
  raster: Raster,
  settings: ImageSettings,
  warnings: string[],
  checkTime?: () => void,
): Size & { data: Uint8Array<ArrayBuffer> } {
  const { quality, subsampling, effort, progressive, maxBytes } = settings;
  const optionsFor = (picture: Raster, warnings: string[] = []): EncodeOptions => {
    const metadata = settings.strip ? {} : carryOver(image, picture, warnings);
    const { comment = metadata.comment } = settings;
    return { ...metadata, quality, subsampling, effort, progressive, comment };
  };
  const sizeAtCrossover = (picture: Raster): number => {
    const options = { ...optionsFor(picture), quality: Math.min(quality, CROSSOVER_QUALITY) };
    return encodeObserved(picture, options, { onProgress: checkTime }).length;
  };
  const mayShrink = settings.shrinkToFit && maxBytes !== undefined;
  const picture = mayShrink ? shrinkToFit(raster, maxBytes, sizeAtCrossover) : raster;
  const data = encodeObserved(picture, { ...optionsFor(picture, warnings), maxBytes }, {
    onProgress: checkTime,
    onFitted(found: number): void {
      if (mayShrink || found >= Math.min(quality, POOR_QUALITY)) return;
      warnings.push(
        `it fits only at quality ${
          Math.floor(found)
        }, and --shrink-to-fit (shrinkToFit) would look better`,
      );
    },
  });
  return { data, width: picture.width, height: picture.height };
}

function explainMisfit(cause: JpegError, settings: ImageSettings): ConvertError {
  const advice = settings.shrinkToFit
    ? "leave its metadata out with --strip (strip), or raise the limit"
    : "make the picture smaller with --shrink-to-fit (shrinkToFit) or --max-width (maxWidth)";
  return new ConvertError("does_not_fit", `${cause.message}; ${advice}`, { cause });
}

/** Converts a file's bytes. */
export async function runPipeline(
  bytes: Uint8Array,
  settings: ImageSettings,
  name?: string,
  { admit, checkTime, helpers }: Supervisor = {},
): Promise<Converted> {
  try {
    const image = await openImage(bytes, { maxPixels: settings.maxPixels, name });
    const { orientation, format } = image;
    const warnings = [...image.warnings ?? []];
    const size = fitInside(turned(image, orientation), settings.maxWidth, settings.maxHeight);
    const target = turned(size, orientation);
    await admit?.(estimateMemory(image, size, bytes.length, settings));
    if (settings.lossless) {
      const data = recodeOnly(bytes, image, isSmaller(target, image), settings);
      checkTime?.();
      return { data, ...size, format, warnings, lossless: true };
    }

    const raster = await upright(image, target, settings, { onProgress: checkTime, helpers });
    const encoded = encode(image, raster, settings, warnings, checkTime);
    const grewForNothing = encoded.data.length > bytes.length && !isSmaller(encoded, size) &&
      !changeOf(image, raster).looksDifferent;
    const mayRecode = !settings.reencode && size.width * size.height <= MOST_PIXELS_RECODED_UNASKED;
    if (grewForNothing && mayRecode) {
      const data = recodeInstead(bytes, image, settings);
      if (data && data.length < encoded.data.length) {
        return { data, ...size, format, warnings, lossless: true };
      }
    }
    return { ...encoded, format, warnings, lossless: false };
  } catch (error) {
    const isMisfit = error instanceof JpegError && error.code === "does_not_fit";
    throw isMisfit ? explainMisfit(error, settings) : asConvertError(asImageError(error));
  }
}
