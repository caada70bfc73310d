// When, where and with what a photo was taken, by its EXIF or else its XMP.
import { type Directory, TiffReader } from "../../_core/tiff_reader.ts";
import type { JpegMetadata } from "../../jpeg/mod.ts";
import { withoutLocation } from "./location/without_location.ts";
import { TAG } from "./tiff_tags.ts";
import { unescapeXml } from "./xml.ts";

/** What is known of the taking of a photo. */
export interface Capture {
  hasLocation: boolean;
  takenAt?: string;
  camera?: string;
}

/** EXIF's form and XMP's. A camera whose clock was never set writes zeros or blanks. */
const DATE = /^((?!0000)\d{4})[:-](0[1-9]|1[0-2])[:-](0[1-9]|[12]\d|3[01])/;
const TIME = /^[T ]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?/;
const OFFSET = /(Z|[+-]\d\d:\d\d)$/;

function textOf(directory: Directory | undefined, tag: number): string {
  const data = directory?.entries.get(tag)?.data;
  return new TextDecoder().decode(data?.slice()).split("\0")[0].trim();
}

/** A simple property, which may be written as an attribute or as an element. */
function propertyOf(xmp: string, name: string): string {
  const [, value = ""] = RegExp(`[\\s<]${name}(?:\\s*=\\s*["']|>)([^"'<]*)`).exec(xmp) ?? [];
  return unescapeXml(value).trim();
}

/** A date and time as ISO 8601 writes them. */
function isoTimeOf(text: string): string | undefined {
  const date = DATE.exec(text);
  const time = date && TIME.exec(text.slice(date[0].length));
  if (!date || !time) return undefined;
  const [, hours, minutes, seconds = "00"] = time;
  const [offset = ""] = OFFSET.exec(text) ?? [];
  return `${date.slice(1).join("-")}T${hours}:${minutes}:${seconds}${offset}`;
}

/** Many models repeat their maker's name, or its first word: "NIKON CORPORATION" and "NIKON D90". */
function cameraOf(make: string, model: string): string {
  const [brand] = make.toLowerCase().split(/[\s,]/);
  return model.toLowerCase().startsWith(brand) ? model : `${make} ${model}`.trim();
}

/** Reads how a photo was taken. What is not known is left out. */
export function describeCapture(metadata: JpegMetadata): Capture {
  const reader = metadata.exif && TiffReader.open(metadata.exif);
  const first = reader?.directories(1)[0];
  const details = reader?.child(first, TAG.ExifIFD);
  const xmp = new TextDecoder().decode(metadata.xmp?.slice());
  const takenAt = [
    textOf(details, TAG.DateTimeOriginal) + textOf(details, TAG.OffsetTimeOriginal),
    propertyOf(xmp, "exif:DateTimeOriginal"),
    propertyOf(xmp, "photoshop:DateCreated"),
  ].map(isoTimeOf).find(Boolean);
  const camera = cameraOf(textOf(first, TAG.Make), textOf(first, TAG.Model)) ||
    cameraOf(propertyOf(xmp, "tiff:Make"), propertyOf(xmp, "tiff:Model"));
  const hasLocation = withoutLocation(metadata).wasLocated === "yes";
  return { hasLocation, ...takenAt && { takenAt }, ...camera && { camera } };
}
