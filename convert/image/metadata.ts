// Decides what of a source's metadata goes into its JPEG.
import {
  type OpenImage,
  type PictureChange,
  type Raster,
  updateExif,
} from "../../image_loader/internal.ts";
import { METADATA_LIMITS } from "../../jpeg/internal.ts";
import type { JpegMetadata } from "../../jpeg/mod.ts";
import { swapsSides } from "./steps/orient.ts";
import { isSmaller } from "./steps/resize.ts";

/** XMP properties about things that come after the picture: a video, a gain map, more XMP. */
const ATTACHMENTS = String
  .raw`G?Camera:(?:MotionPhoto|MicroVideo)\w*|hdrgm:\w+|G?Container:Directory|xmpNote:HasExtendedXMP`;
const THUMBNAILS = "x[am]p:Thumbnails";
/** Editors' logs, which are what usually makes a packet too large. */
const BULK = "photoshop:DocumentAncestors|xmpMM:(?:History|Ingredients|Pantry)";
/** A larger packet is not worth searching for something to remove. */
const LARGEST_EDITED = 2 ** 23;

/** Removes properties, whether they are written as attributes or as elements. */
function without(xmp: string, names: string): string {
  return xmp.replace(RegExp(String.raw`\s(?:${names})\s*=\s*(?:"[^"<]*"|'[^'<]*')`, "g"), "")
    .replace(RegExp(String.raw`<(${names})(?:\s[^<>]*?)?(?:/>|>.*?(?:</\1>|$))`, "gs"), "");
}

/** A packet after `edit`; the very same one, if that changes nothing. */
function edited(packet: Uint8Array, edit: (xmp: string) => string): Uint8Array {
  if (packet.length > LARGEST_EDITED) return packet;
  const original = new TextDecoder().decode(packet);
  const xmp = edit(original);
  return xmp === original ? packet : new TextEncoder().encode(xmp);
}

/** An XMP packet without its claims to what followed the picture in its old file. */
export function withoutAttachments(packet: Uint8Array): Uint8Array {
  return edited(packet, (xmp) => without(xmp, ATTACHMENTS));
}

function updateXmp(packet: Uint8Array, change: PictureChange): Uint8Array {
  return edited(packet, (original) => {
    let xmp = without(original, ATTACHMENTS);
    if (packet.length > METADATA_LIMITS.xmp) {
      xmp = without(xmp, `${THUMBNAILS}|${BULK}`).replace(/>\s+</g, "><");
    } else if (change.looksDifferent) xmp = without(xmp, THUMBNAILS);
    return xmp.replace(/(tiff:Orientation(?:\s*=\s*["']|>))[2-8]/g, (_, start) => `${start}1`);
  });
}

/** How the picture to encode differs from its source. */
export function changeOf(image: OpenImage, { width, height, icc }: Raster): PictureChange {
  const convertedToSrgb = image.metadata.icc !== undefined && icc === undefined;
  const looksDifferent = image.format !== "jpeg" || image.orientation !== 1 || convertedToSrgb ||
    isSmaller({ width, height }, image);
  return { width, height, looksDifferent, convertedToSrgb };
}

/** The source's metadata, made true of the new picture. What cannot be kept adds a warning. */
export function carryOver(image: OpenImage, raster: Raster, warnings: string[]): JpegMetadata {
  const source = image.metadata;
  const { density } = source;
  const change = changeOf(image, raster);
  const metadata = {
    ...source,
    icc: raster.icc,
    density: density && swapsSides(image.orientation) ? { x: density.y, y: density.x } : density,
    exif: source.exif && updateExif(source.exif, change),
    xmp: source.xmp && updateXmp(source.xmp, change),
  };
  if (source.exif && source.exif.length > METADATA_LIMITS.exif) {
    warnings.push("its EXIF block was too large for a JPEG, so its largest parts were left out");
  }
  if (source.xmp && source.xmp.length > METADATA_LIMITS.xmp) {
    if (metadata.xmp!.length > METADATA_LIMITS.xmp) metadata.xmp = undefined;
    warnings.push(
      `its XMP block was too large for a JPEG, and was ${metadata.xmp ? "shortened" : "left out"}`,
    );
  }
  return metadata;
}
