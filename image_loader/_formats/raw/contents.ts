// What a raw file holds, as far as that is known without a library.
import type { Size } from "../../../_core/pixels.ts";
import { TiffReader } from "../../../_core/tiff_reader.ts";
import { adobeRgbProfile } from "../../_colour/code_points.ts";
import { readExif } from "../../_metadata/exif.ts";
import { TAG } from "../../_metadata/tiff_tags.ts";
import { type Embedded, embeddedJpegs } from "./embedded.ts";
import { type RawFacts, readRawFacts } from "./facts.ts";

/** A raw file's tags and JPEGs, taken together. */
export interface RawContents
  extends Pick<RawFacts, "metadata" | "size" | "bitDepth" | "isCutShort"> {
  /** The camera's largest JPEG. */
  largest?: Embedded;
  orientation?: number;
}

/** A sensor has a rim that no picture shows. */
const FULL_SHARE = 0.9;

/** Whether a JPEG shows all of a sensor. One side is enough, as a camera can be set to cut its pictures square or wide. */
export function isFullSize(picture: Size, sensor: Size): boolean {
  const sides = (
    { width, height }: Size,
  ): number[] => [Math.max(width, height), Math.min(width, height)];
  return sides(picture).some((side, i) => side >= FULL_SHARE * sides(sensor)[i]);
}

function pixelsOf({ header: { frame } }: Embedded): number {
  return frame.width * frame.height;
}

function hasTag(exif: Uint8Array | undefined, tag: number): boolean {
  return Boolean(exif && TiffReader.open(exif)?.directories(1)[0]?.entries.has(tag));
}

/** Reads all of a raw file. */
export function readRawContents(bytes: Uint8Array): RawContents {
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
  return { ...facts, metadata, largest, orientation };
}
