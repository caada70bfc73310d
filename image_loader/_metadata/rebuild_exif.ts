// Makes a new EXIF block of the tags that can be moved. No other byte comes along.
import { type Directory, type Entry, TiffReader, TYPE } from "../../_core/tiff_reader.ts";
import { METADATA_LIMITS } from "../../jpeg/internal.ts";
import { TAG } from "./tiff_tags.ts";
import { type Tags, writeTiff } from "./tiff_writer.ts";

/** The first directory's tags that describe the picture, rather than how a TIFF stores it. */
// deno-fmt-ignore
const DESCRIPTIVE: number[] = [
  TAG.DocumentName, TAG.ImageDescription, TAG.Make, TAG.Model, TAG.Orientation, TAG.XResolution,
  TAG.YResolution, TAG.ResolutionUnit, TAG.Software, TAG.DateTime, TAG.Artist, TAG.HostComputer,
  TAG.Rating, TAG.Copyright, TAG.XPTitle, TAG.XPComment, TAG.XPAuthor, TAG.XPKeywords, TAG.XPSubject,
  TAG.YCbCrPositioning,
];
/** What a block needs beside its tags' values: in all, with the tags that it must have; and for each tag. */
const FRAME_BYTES = 1024;
const TAG_BYTES = 13;
/** Tags that hold offsets, which would be wrong in a new place; and other blocks, in a wrong one. */
// deno-fmt-ignore
const UNMOVABLE: number[] = [
  TAG.MakerNote, TAG.ExifIFD, TAG.GPSInfoIFD, TAG.InteroperabilityIFD, TAG.XMP, TAG.IPTC, TAG.ImageResources,
];

/** The directories of a block, which may come from several TIFFs of one byte order. */
export interface ExifParts {
  first?: Directory;
  details?: Directory;
  gps?: Directory;
  interoperability?: Directory;
}

/** The directories that belong to a block's first one, or to a TIFF's page. */
export function partsOf(reader: TiffReader, first = reader.directories(1)[0]): ExifParts {
  const details = reader.child(first, TAG.ExifIFD);
  const gps = reader.child(first, TAG.GPSInfoIFD);
  return { first, details, gps, interoperability: reader.child(details, TAG.InteroperabilityIFD) };
}

function movable(directory?: Directory): [number, Entry][] {
  return [...directory?.entries ?? []].filter(([tag, { type }]) =>
    (type <= TYPE.DOUBLE || type === TYPE.UTF8) && !UNMOVABLE.includes(tag)
  );
}

function linkTo(tag: number, tags: Tags): Tags {
  return tags.length > 0 ? [[tag, tags]] : [];
}

/** A block with the descriptive tags of these directories. The largest go until it fits a JPEG. */
export function buildExif(parts: ExifParts, littleEndian: boolean): Uint8Array | undefined {
  const groups = [
    movable(parts.first).filter(([tag]) => DESCRIPTIVE.includes(tag)),
    ...[parts.details, parts.gps, parts.interoperability].map(movable),
  ];
  const kept = new Set<[number, Entry]>();
  let size = FRAME_BYTES;
  for (const item of groups.flat().sort(([, a], [, b]) => a.data.length - b.data.length)) {
    size += TAG_BYTES + item[1].data.length;
    if (size <= METADATA_LIMITS.exif) kept.add(item);
  }
  if (kept.size === 0) return undefined;
  const [first, details, gps, interoperability] = groups.map((group) =>
    group.filter((item) => kept.has(item))
  );
  return writeTiff([
    ...first,
    ...linkTo(TAG.ExifIFD, [...details, ...linkTo(TAG.InteroperabilityIFD, interoperability)]),
    ...linkTo(TAG.GPSInfoIFD, gps),
  ], littleEndian);
}

/** A new block with the descriptive tags of a TIFF or an EXIF block. */
export function rebuildExif(tiff: Uint8Array): Uint8Array | undefined {
  const reader = TiffReader.open(tiff);
  return reader && buildExif(partsOf(reader), reader.littleEndian);
}
