// Keeps XMP true when its picture changes, and divides it as a JPEG needs (XMP part 3, 1.1.3.1).
import { toHex } from "../../_core/shims.ts";
import { METADATA_LIMITS } from "../../jpeg/internal.ts";
import type { JpegMetadata } from "../../jpeg/mod.ts";
import { hasMoved, hasSwapped, type PictureChange } from "./change.ts";
import { md5 } from "./md5.ts";
import { movePanorama } from "./panorama.ts";
import { moveRegions } from "./regions.ts";
import {
  decodePacket,
  description,
  packetOf,
  simple,
  withDescription,
  wrapped,
  Xmp,
} from "./xmp.ts";

/** A packet, and the rest of it. */
export type Packets = Pick<JpegMetadata, "xmp" | "extendedXmp">;

/** What else is asked of the packets. */
export interface XmpOptions {
  /** An `rdf:Description` to add. */
  addedXmp?: string;
  /** The bytes that the extension may take. */
  mostExtension?: number;
}

/** Properties that are, or speak of, what comes with a picture: a video, a gain map, depth, sound. */
export const ATTACHMENTS =
  "G?Camera:(MotionPhoto|MicroVideo).*|hdrgm:.*|G?Container:Directory|G(Image|Depth|Audio):.*";
/** An editor's list of all that was ever pasted in. It can take megabytes. */
const ANCESTORS = "photoshop:DocumentAncestors";
const THUMBNAILS = "xmp:Thumbnails";
/** Room for the note that names the extension, and for the packet's frame. */
const NOTE_BYTES = 512;
const encoder = new TextEncoder();

function mainPacket(descriptions: string[]): Uint8Array {
  return encoder.encode(wrapped(packetOf(descriptions)));
}

function setAll(xmp: Xmp, names: string, value: string | number): void {
  for (const property of xmp.find(names)) property.text = String(value);
}

function edit(xmp: Xmp, change: PictureChange): void {
  const { width, height, before, density } = change;
  xmp.remove(ATTACHMENTS);
  if (change.keepsPixels) return;
  if (change.looksDifferent) xmp.remove(THUMBNAILS);
  if (change.convertedToSrgb) xmp.remove("photoshop:ICCProfile");
  setAll(xmp, "tiff:Orientation", 1);
  setAll(xmp, "tiff:ImageWidth|exif:PixelXDimension", width);
  setAll(xmp, "tiff:Image(Length|Height)|exif:PixelYDimension", height);
  if (density) {
    setAll(xmp, "tiff:XResolution", `${density.x}/1`);
    setAll(xmp, "tiff:YResolution", `${density.y}/1`);
    setAll(xmp, "tiff:ResolutionUnit", 2);
  }
  const [x, y] = [..."XY"].map((axis) => xmp.find(`exif:FocalPlane${axis}Resolution`)[0]);
  if (x && y && hasSwapped(change)) [x.text, y.text] = [y.text, x.text];
  if (hasMoved(change) || width !== before.width || height !== before.height) {
    moveRegions(xmp, change);
    movePanorama(xmp, change);
  }
}

/** The smallest properties go into the first packet, which more programs read. */
function divide(parts: Xmp[], mostExtension: number, warnings: string[]): Packets {
  const all = parts.flatMap((xmp) => xmp.properties)
    .filter(({ name }) => name !== "xmpNote:HasExtendedXMP")
    .map((property) => ({ name: property.name, text: property.describe() }))
    .sort((a, b) => a.text.length - b.text.length);
  const first: string[] = [];
  const rest: string[] = [];
  let size = NOTE_BYTES;
  for (const { name, text } of all) {
    size += encoder.encode(text).length;
    if (size <= METADATA_LIMITS.xmp) first.push(text);
    else if (name !== ANCESTORS) rest.push(text);
    else warnings.push("its XMP block was shortened by an editor's list of earlier documents");
  }
  const extendedXmp = encoder.encode(packetOf(rest));
  const fits = extendedXmp.length <= Math.min(mostExtension, METADATA_LIMITS.extendedXmp);
  if (rest.length > 0 && !fits) {
    warnings.push("the largest parts of its XMP block did not fit, and were left out");
  }
  if (rest.length === 0 || !fits) return { xmp: mainPacket(first) };
  const guid = toHex(md5(extendedXmp)).toUpperCase();
  const note = description(simple("xmpNote:HasExtendedXMP", guid));
  return { xmp: mainPacket([note, ...first]), extendedXmp };
}

/** A packet that cannot be parsed is kept if it can be, as some programs may make sense of it. */
function keepUnread(packet: Uint8Array, change: PictureChange, warnings: string[]): Packets {
  if (packet.length > METADATA_LIMITS.xmp) {
    warnings.push("its XMP block could not be read, and was left out");
    return {};
  }
  const text = decodePacket(packet);
  const upright = text.replace(/(tiff:Orientation(?:\s*=\s*["']|>))[2-8]/g, "$11");
  return { xmp: change.keepsPixels || upright === text ? packet : encoder.encode(upright) };
}

/** Packets that are true of the changed picture, and fit a JPEG. */
export function updateXmp(
  { xmp, extendedXmp }: Packets,
  change: PictureChange,
  warnings: string[],
  { addedXmp: added, mostExtension = Infinity }: XmpOptions,
): Packets {
  const alone = added === undefined ? {} : { xmp: mainPacket([added]) };
  if (!xmp) return alone;
  const [main, extension] = [xmp, extendedXmp].map((packet) =>
    packet && packet.length <= METADATA_LIMITS.extendedXmp / 2 ? Xmp.parse(packet) : undefined
  );
  if (!main) return { ...keepUnread(xmp, change, warnings), ...alone };
  const parts = extension ? [main, extension] : [main];
  const before = String(main);
  if (!extension) main.remove("xmpNote:HasExtendedXMP");
  for (const part of parts) edit(part, change);
  const bare = added === undefined ? String(main) : withDescription(String(main), added);
  const text = change.isFromOtherFormat ? wrapped(bare) : bare;
  const isAsItWas = text === before && !xmp.subarray(0, 4).includes(0);
  const packet = isAsItWas ? xmp : encoder.encode(text);
  if (!extension && packet.length <= METADATA_LIMITS.xmp) return { xmp: packet };
  return divide([...parts, ...alone.xmp ? [Xmp.parse(alone.xmp)!] : []], mostExtension, warnings);
}
