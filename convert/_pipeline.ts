// One image from start to end.
import { asImageError, type OpenImage, openImage } from "../image_loader/open_image.ts";
import { encodeJpeg } from "../jpeg/encode.ts";
import { JpegError } from "../jpeg/error.ts";
import { asConvertError } from "./_failure.ts";
import { carryOver, changeOf } from "./_metadata.ts";
import { swapsSides } from "./_steps/orient.ts";
import { fitInside, isSmaller, type Size } from "./_steps/resize.ts";
import { upright } from "./_steps/upright.ts";
import type { Converted } from "./convert.ts";
import { ConvertError } from "./error.ts";
import type { ImageSettings } from "./options.ts";

/** Waits until about `bytes` of memory may be used. */
export type Admit = (bytes: number) => void | Promise<void>;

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
    (image.orientation === 1 ? 0 : 3);
  return 3 * fileBytes + image.width * image.height * image.bytesPerPixel +
    target.width * target.height * outputBytesPerPixel;
}

/** Converts a file's bytes. `admit` is asked once the header has shown what that will take. */
export async function runPipeline(
  bytes: Uint8Array,
  settings: ImageSettings,
  { name, admit }: { name?: string; admit?: Admit },
): Promise<Converted> {
  try {
    const image = await openImage(bytes, { maxPixels: settings.maxPixels, name });
    const { orientation, format } = image, warnings = [...image.warnings ?? []];
    const size = fitInside(turned(image, orientation), settings.maxWidth, settings.maxHeight);
    const target = turned(size, orientation), facts = { ...size, format, warnings };
    await admit?.(estimateMemory(image, size, bytes.length, settings));
    if (settings.lossless) {
      const { recodeOnly } = await import("./_lossless.ts");
      return {
        data: recodeOnly(bytes, image, isSmaller(target, image), settings),
        ...facts,
        lossless: true,
      };
    }

    const raster = await upright(image, target, settings);
    const metadata = settings.strip ? {} : carryOver(image, raster, warnings);
    const { quality, subsampling, effort, progressive, maxBytes, comment = metadata.comment } =
      settings;
    const data = encodeJpeg(raster, {
      ...metadata,
      quality,
      subsampling,
      effort,
      progressive,
      maxBytes,
      comment,
    });

    const grewForNothing = data.length > bytes.length && !changeOf(image, raster).looksDifferent;
    const recoded = grewForNothing && !settings.reencode &&
        size.width * size.height <= MOST_PIXELS_RECODED_UNASKED
      ? (await import("./_lossless.ts")).recodeInstead(bytes, image, settings)
      : undefined;
    return recoded && recoded.length < data.length
      ? { data: recoded, ...facts, lossless: true }
      : { data, ...facts, lossless: false };
  } catch (error) {
    if (error instanceof JpegError && error.code === "does_not_fit") {
      throw new ConvertError(
        error.code,
        `${error.message}; make the picture smaller with --max-width (maxWidth)`,
        { cause: error },
      );
    }
    throw asConvertError(asImageError(error));
  }
}
