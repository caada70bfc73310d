// A camera's raw file: its own JPEG where that is of full size, or else what LibRaw makes of it.
import { mapEach } from "../../../_core/shims.ts";
import { adobeRgbProfile } from "../../_colour/code_points.ts";
import { levelOf } from "../../_colour/light.ts";
import type { Size } from "../../_metadata/change.ts";
import { readExif } from "../../_metadata/exif.ts";
import { TiffReader } from "../../_metadata/tiff_reader.ts";
import { TAG } from "../../_metadata/tiff_tags.ts";
import { isAbrupt } from "../../deadline.ts";
import type { DecodeHints, ImageFile, Raster } from "../../decoder.ts";
import { ImageError, TRUNCATED } from "../../error.ts";
import { openPicture } from "../jpeg.ts";
import { type Embedded, embeddedJpegs } from "./embedded.ts";
import { readRawFacts } from "./facts.ts";

/** A sensor has a rim that no picture shows. */
const FULL_SHARE = 0.9;

/** One side is enough, as a camera can be set to cut its pictures square or wide. */
function isFullSize(picture: Size, sensor: Size): boolean {
  const sides = (
    { width, height }: Size,
  ): number[] => [Math.max(width, height), Math.min(width, height)];
  return sides(picture).some((side, i) => side >= FULL_SHARE * sides(sensor)[i]);
}

function explain(cause: unknown): never {
  const isAboutFile = cause instanceof ImageError && cause.message.startsWith("Cannot load DNG");
  if (isAbrupt(cause) || !isAboutFile || cause.code === "too_large") throw cause;
  const reason =
    "it holds no JPEG of full size, and its sensor's data is damaged or of a kind that LibRaw lacks";
  throw new ImageError("unsupported", "the camera raw file", reason, { cause });
}

/** The sRGB level for each that LibRaw gives, which are under the curve of BT.709. */
function srgbLevels(): Uint8ClampedArray {
  return Uint8ClampedArray.from({ length: 256 }, (_, level) => {
    const signal = level / 255;
    return levelOf(signal < 0.081 ? signal / 4.5 : ((signal + 0.099) / 1.099) ** (1 / 0.45));
  });
}

async function openWithLibRaw(bytes: Uint8Array): Promise<ImageFile> {
  const { openWithMagick } = await import("../magick.ts");
  // LibRaw goes by the content, whichever raw format it is told.
  const file = await openWithMagick(bytes, "DNG").catch(explain);
  async function decode(hints: DecodeHints): Promise<Raster> {
    const raster = await Promise.resolve(file.decode(hints)).catch(explain);
    const levels = srgbLevels();
    const strips = mapEach(raster.strips, (strip) => strip.map((level) => levels[level]));
    // A profile in the file is the camera's, not that of what LibRaw made.
    return { ...raster, strips, icc: undefined };
  }
  return { ...file, decode };
}

function pixelsOf({ header: { frame } }: Embedded): number {
  return frame.width * frame.height;
}

function hasTag(exif: Uint8Array | undefined, tag: number): boolean {
  return Boolean(exif && TiffReader.open(exif)?.directories(1)[0]?.entries.has(tag));
}

/** Opens a camera's raw file. */
export async function openRaw(bytes: Uint8Array): Promise<ImageFile> {
  const facts = readRawFacts(bytes);
  const jpegs = embeddedJpegs(bytes, new Set(facts.sensorOffsets));
  const [largest] = jpegs.toSorted((a, b) => pixelsOf(b) - pixelsOf(a));
  // The largest JPEG may be bare, and leave the metadata to a smaller one.
  const described = jpegs.map(({ header }) => header.metadata);
  const blocks = [facts.metadata.exif, described.find(({ exif }) => exif)?.exif];
  const turning = blocks.find((block) => hasTag(block, TAG.Orientation));
  const orientation = turning && readExif(turning).orientation;
  if (facts.prefersJpegExif) blocks.reverse();
  // Either may have only the camera's name, and leave the date and the exposure to the other.
  const exif = blocks.find((block) => hasTag(block, TAG.ExifIFD)) ?? blocks.find(Boolean);
  const isAdobeRgb = facts.isAdobeRgb || blocks.some((block) => readExif(block).isAdobeRgb);
  const icc = largest?.header.metadata.icc ?? (isAdobeRgb ? adobeRgbProfile() : undefined);
  const xmp = facts.metadata.xmp ?? described.find(({ xmp }) => xmp)?.xmp;
  const metadata = { ...facts.metadata, exif, icc, xmp };

  let developed = facts.size ? undefined : await openWithLibRaw(bytes);
  if (largest && isFullSize(largest.header.frame, facts.size ?? developed!)) {
    const picture = openPicture(largest.bytes, { ...largest.header, metadata });
    return { ...picture, orientation, raw: "embedded" };
  }
  if (facts.isCutShort) throw new ImageError("damaged", "the camera raw file", TRUNCATED);
  developed ??= await openWithLibRaw(bytes);
  // ImageMagick passes on only the turns, and not the mirrors.
  return {
    ...developed,
    orientation: orientation ?? developed.orientation,
    metadata,
    raw: "developed",
  };
}
