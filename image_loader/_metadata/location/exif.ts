// The EXIF tags that cannot hold a location. They go into a new block, as a maker note, a thumbnail
// or an unused byte could hold it again.
import { hasSignature } from "../../../_core/bytes.ts";
import { type Directory, type Entry, TiffReader, TYPE } from "../../../_core/tiff_reader.ts";
import { buildExif, partsOf } from "../rebuild_exif.ts";
import { TAG } from "../tiff_tags.ts";
import type { Findings } from "./findings.ts";
import { isHarmlessCaption, isHarmlessComment } from "./texts.ts";

/** The first and last of each run of tags in Exif 3.0, tables 8 and 9, but for the opaque ones. */
// deno-fmt-ignore
const STANDARD_DETAILS = [
  [33434, 33437], [34850, 34852], [34855, 34869], [36864, 36882], [37121, 37122], [37377, 37386],
  [37396, 37396], [37510, 37522], [37888, 37893], [40960, 40965], [41483, 41495], [41728, 41730],
  [41985, 41994], [41996, 41996], [42016, 42044], [42080, 42082], [42240, 42240],
];
/** The index, the version, and the related picture's size. */
const STANDARD_INTEROPERABILITY = [[1, 2], [4097, 4098]];
/** Windows fills this with zeros, and keeps an offset beside it. */
const PADDING = [59932, 59933];
/** GPSLatitude, GPSLongitude, GPSDestLatitude, GPSDestLongitude and GPSAreaInformation. */
const GPS_PLACES = [2, 4, 20, 22, 28];
const CHARACTER_CODE_BYTES = 8;

function decode(bytes: Uint8Array, encoding: string): string {
  return new TextDecoder(encoding).decode(bytes.slice()).replaceAll("\0", " ");
}

function textOf(tag: number, { type, data }: Entry): string | undefined {
  if (tag >= TAG.XPTitle && tag <= TAG.XPSubject) return decode(data, "utf-16le");
  if (tag !== TAG.UserComment) {
    return type === TYPE.ASCII || type === TYPE.UTF8 ? decode(data, "utf-8") : undefined;
  }
  // Some writers leave the character code out, and their UTF-16 has either byte order.
  if (!hasSignature(data, "UNICODE")) return decode(data, "utf-8");
  const units = data.subarray(CHARACTER_CODE_BYTES);
  return decode(units, units.indexOf(0) % 2 === 0 && units[1] !== 0 ? "utf-16be" : "utf-16le");
}

function harmlessTags(
  directory: Directory | undefined,
  findings: Findings,
  standard?: number[][],
): Directory | undefined {
  const entries = [...directory?.entries ?? []].filter(([tag, entry]) => {
    if (standard && !standard.some(([first, last]) => tag >= first && tag <= last)) {
      if (tag === TAG.MakerNote) findings.hadMakerNote = true;
      else if (!PADDING.includes(tag)) findings.hadUnknownTags = true;
      return false;
    }
    const isComment = tag === TAG.UserComment || tag === TAG.XPComment;
    const text = textOf(tag, entry);
    return text === undefined ||
      (isComment ? isHarmlessComment : isHarmlessCaption)(text, findings);
  });
  return directory && { ...directory, entries: new Map(entries) };
}

/** A new block with the harmless tags of an old one. */
export function harmlessExif(exif: Uint8Array, findings: Findings): Uint8Array | undefined {
  const reader = TiffReader.open(exif);
  if (!reader) return undefined;
  const { first, details, gps, interoperability } = partsOf(reader);
  // A camera that has no fix writes zeros.
  findings.hadPlace ||= GPS_PLACES.some((tag) => reader.numbers(gps, tag).some(Boolean));
  return buildExif({
    // Of this one, only the descriptive tags are ever taken.
    first: harmlessTags(first, findings),
    details: harmlessTags(details, findings, STANDARD_DETAILS),
    interoperability: harmlessTags(interoperability, findings, STANDARD_INTEROPERABILITY),
  }, reader.littleEndian);
}
