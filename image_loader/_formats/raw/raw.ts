// A camera's raw file: its own JPEG where that is of full size, or else what LibRaw makes of it.
import type { Size } from "../../_metadata/change.ts";
import { isAbrupt } from "../../deadline.ts";
import type { ImageFile } from "../../decoder.ts";
import { ImageError, TRUNCATED } from "../../error.ts";
import { impliedProfile, openPicture } from "../jpeg.ts";
import { largestJpeg } from "./embedded.ts";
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

async function openWithLibRaw(bytes: Uint8Array): Promise<ImageFile> {
  const { openWithMagick } = await import("../magick.ts");
  // LibRaw goes by the content, whichever raw format it is told.
  const file = await openWithMagick(bytes, "DNG").catch(explain);
  return { ...file, decode: (hints) => Promise.resolve(file.decode(hints)).catch(explain) };
}

/** Opens a DNG, CR2, CR3, NEF, ARW, RAF, ORF or RW2. */
export async function openRaw(bytes: Uint8Array): Promise<ImageFile> {
  const facts = readRawFacts(bytes);
  const jpeg = largestJpeg(bytes, new Set(facts.sensorOffsets));
  const own = jpeg?.header.metadata;
  const exif = facts.metadata.exif ?? own?.exif;
  const icc = own?.icc ?? await impliedProfile(exif);
  const metadata = { ...facts.metadata, exif, icc, xmp: facts.metadata.xmp ?? own?.xmp };
  const developed = facts.size ? undefined : await openWithLibRaw(bytes);
  if (jpeg && isFullSize(jpeg.header.frame, facts.size ?? developed!)) {
    return { ...openPicture(jpeg.bytes, { ...jpeg.header, metadata }), raw: "embedded" };
  }
  if (facts.isCutShort) throw new ImageError("damaged", "the camera raw file", TRUNCATED);
  return { ...developed ?? await openWithLibRaw(bytes), metadata, raw: "developed" };
}
