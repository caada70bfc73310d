// One image from start to end. Each step wraps the strips of the one before, so rows flow from the
// decoder to the encoder while they are in the cache.
import { isHdrProfile } from "../image_loader/code_points.ts";
import { toSrgb } from "../image_loader/colour_profile.ts";
import type { Raster } from "../image_loader/decoder.ts";
import { asImageError, type OpenImage, openImage } from "../image_loader/open_image.ts";
import { encodeJpeg } from "../jpeg/encode.ts";
import { JpegError } from "../jpeg/error.ts";
import type { PictureChange } from "../image_loader/exif.ts";
import { ConvertError } from "./error.ts";
import { chooseSubsampling } from "../jpeg/encode_options.ts";
import { type JpegMetadata, METADATA_LIMITS } from "../jpeg/metadata.ts";
import { parseColour, type Rgb } from "./_colour.ts";
import { asConvertError } from "./_failure.ts";
import { carryOver } from "./_metadata.ts";
import { flatten } from "./_steps/flatten.ts";
import { orient, swapsSides } from "./_steps/orient.ts";
import { fitInside, resize, type Size } from "./_steps/resize.ts";
import type { Converted } from "./convert.ts";
import type { ImageSettings } from "./options.ts";

/** Waits until about `bytes` of memory may be used. */
export type Admit = (bytes: number) => void | Promise<void>;

/** Tokens and output of a detailed photo. */
const ENCODER_BYTES_PER_PIXEL = 3;
const COEFFICIENT_BYTES_PER_PIXEL = 6;
/** A JPEG that grew is recoded, which holds its coefficients twice. No claim was made for that. */
const MOST_PIXELS_RECODED_UNASKED = 2 ** 26;

function turned<T extends Size>(size: T, orientation: number): Size {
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

function isSmaller(target: Size, image: Size): boolean {
  return target.width < image.width || target.height < image.height;
}

/** The background is an sRGB colour. Only black and white are the same under every profile. */
function meansTheSameEverywhere(background: Rgb): boolean {
  return background.every((level) => level === 0) || background.every((level) => level === 255);
}

async function upright(image: OpenImage, target: Size, settings: ImageSettings): Promise<Raster> {
  const resizes = isSmaller(target, image);
  const mustConvert = (icc?: Uint8Array): boolean =>
    !!icc && (!!settings.strip || icc.length > METADATA_LIMITS.icc || isHdrProfile(icc));
  const background = parseColour(settings.background)!;
  let raster = await image.decode({
    shrink: Math.min(image.width / target.width, image.height / target.height),
    ycbcr: mustConvert(image.metadata.icc) ? undefined : chooseSubsampling(settings, target),
    untouched: !resizes && image.orientation === 1,
  });
  if (raster.channels === 4) {
    if (raster.icc && !meansTheSameEverywhere(background)) raster = await toSrgb(raster);
    raster = flatten(raster, background);
  }
  if (resizes) raster = resize(raster, image, target);
  if (mustConvert(raster.icc)) raster = await toSrgb(raster);
  return image.orientation === 1 ? raster : orient(raster, image.orientation);
}

function changeOf(image: OpenImage, { width, height, icc }: Raster): PictureChange {
  const convertedToSrgb = image.metadata.icc !== undefined && icc === undefined;
  const looksDifferent = image.format !== "jpeg" || image.orientation !== 1 || convertedToSrgb ||
    isSmaller({ width, height }, image);
  return { width, height, looksDifferent, convertedToSrgb };
}

function metadataFor(image: OpenImage, raster: Raster, warnings: string[]): JpegMetadata {
  const { icc } = raster, { metadata, orientation } = image, { density } = metadata;
  return {
    ...carryOver(metadata, changeOf(image, raster), warnings),
    density: density && swapsSides(orientation) ? { x: density.y, y: density.x } : density,
    icc,
  };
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
    const metadata = settings.strip ? {} : metadataFor(image, raster, warnings);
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
