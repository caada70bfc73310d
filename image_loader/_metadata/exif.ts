// Reads EXIF blocks (Exif 3.0, section 4.6), and keeps them true when their picture changes.
import { hasSignature } from "../../_core/bytes.ts";
import { METADATA_LIMITS, SIGNATURES } from "../../jpeg/internal.ts";
import type { Density } from "../../jpeg/mod.ts";
import { type Directory, type Entry, TiffReader } from "./tiff_reader.ts";
import { SRGB, TAG, TYPE, UNIT } from "./tiff_tags.ts";
import { type Tags, writeTiff } from "./tiff_writer.ts";

/** The first directory's tags that describe the picture, rather than how a TIFF stores it. */
// deno-fmt-ignore
const DESCRIPTIVE: number[] = [
  TAG.DocumentName, TAG.ImageDescription, TAG.Make, TAG.Model, TAG.Orientation, TAG.XResolution,
  TAG.YResolution, TAG.ResolutionUnit, TAG.Software, TAG.DateTime, TAG.Artist, TAG.HostComputer,
  TAG.Rating, TAG.Copyright, TAG.XPTitle, TAG.XPComment, TAG.XPAuthor, TAG.XPKeywords, TAG.XPSubject,
];
/** What a rebuilt block needs beside its tags' values: in all, and for each tag. */
const FRAME_BYTES = 64;
const TAG_BYTES = 13;
/** Tags that hold offsets, which would be wrong in a new place. */
const UNMOVABLE: number[] = [TAG.MakerNote, TAG.InteroperabilityIFD];

/** A block from its TIFF header on. Containers differ in what they put before it. */
export function trimExif(block: Uint8Array | undefined): Uint8Array | undefined {
  if (!block) return undefined;
  const starts = [0, 4].map((at) => hasSignature(block, SIGNATURES.exif, at) ? at + 6 : at);
  return starts.map((at) => block.subarray(at)).find((rest) => TiffReader.open(rest));
}

/** What a block says about showing its picture. */
export function readExif(exif: Uint8Array | undefined): { orientation: number; density?: Density } {
  const reader = exif && TiffReader.open(exif);
  const [first] = reader?.directories(1) ?? [];
  const [orientation = 1, x, y, unit] = [
    TAG.Orientation,
    TAG.XResolution,
    TAG.YResolution,
    TAG.ResolutionUnit,
  ]
    .map((tag) => reader?.number(first, tag));
  const factor = unit === UNIT.CENTIMETER ? 2.54 : 1;
  return {
    orientation: Number.isInteger(orientation) && orientation >= 1 && orientation <= 8
      ? orientation
      : 1,
    density: x && y && unit !== UNIT.NONE ? { x: x * factor, y: y * factor } : undefined,
  };
}

/** A new block with the descriptive tags of a TIFF or EXIF block. The largest go until it fits. */
export function rebuildExif(tiff: Uint8Array): Uint8Array | undefined {
  const reader = TiffReader.open(tiff);
  const [first] = reader?.directories(1) ?? [];
  if (!reader || !first) return undefined;
  const movable = (directory?: Directory): [number, Entry][] =>
    [...directory?.entries ?? []].filter(([tag, { type }]) =>
      type <= TYPE.DOUBLE && !UNMOVABLE.includes(tag)
    );
  const children = [TAG.ExifIFD, TAG.GPSInfoIFD];
  const groups = [
    movable(first).filter(([tag]) => DESCRIPTIVE.includes(tag)),
    ...children.map((tag) => movable(reader.child(first, tag))),
  ];
  const kept = new Set<[number, Entry]>();
  let size = FRAME_BYTES;
  for (const item of groups.flat().sort(([, a], [, b]) => a.data.length - b.data.length)) {
    size += TAG_BYTES + item[1].data.length;
    if (size <= METADATA_LIMITS.exif) kept.add(item);
  }
  if (kept.size === 0) return undefined;
  const [own, ...nested] = groups.map((group) => group.filter((item) => kept.has(item)));
  const links = nested.flatMap((tags, i): Tags => tags.length > 0 ? [[children[i], tags]] : []);
  return writeTiff([...own, ...links], reader.littleEndian);
}

/** A block that holds nothing but an orientation. */
export function orientationExif(orientation: number): Uint8Array {
  const entry = { type: TYPE.SHORT, count: 1, data: Uint8Array.of(orientation, 0) };
  return writeTiff([[TAG.Orientation, entry]], true);
}

/** How a picture differs from the one that its EXIF block came with. It is now upright. */
export interface PictureChange {
  width: number;
  height: number;
  /** Whether the old thumbnail no longer shows it. */
  looksDifferent: boolean;
  /** Whether its colours were converted to sRGB. */
  convertedToSrgb: boolean;
}

/**
 * A copy of a block that is true of the changed picture, and fits a JPEG segment. It is edited in
 * place where it can be, because maker notes hold offsets that only their maker understands.
 */
export function updateExif(exif: Uint8Array, change: PictureChange): Uint8Array | undefined {
  let bytes: Uint8Array = new Uint8Array(exif);
  const reader = TiffReader.open(bytes);
  const [first, thumbnail] = reader?.directories(2) ?? [];
  if (!reader || !first) return undefined;
  const details = reader.child(first, TAG.ExifIFD);
  reader.setNumber(first, TAG.Orientation, 1);
  reader.setNumber(details, TAG.PixelXDimension, change.width);
  reader.setNumber(details, TAG.PixelYDimension, change.height);
  if (change.convertedToSrgb) reader.setNumber(details, TAG.ColorSpace, SRGB);
  if (thumbnail && (change.looksDifferent || bytes.length > METADATA_LIMITS.exif)) {
    const start = reader.number(thumbnail, TAG.JPEGInterchangeFormat) ?? 0;
    const end = start + (reader.number(thumbnail, TAG.JPEGInterchangeFormatLength) ?? 0);
    first.link.fill(0);
    if (hasSignature(bytes, "\xff\xd8", start)) {
      bytes = end + 2 >= bytes.length ? bytes.subarray(0, start) : bytes.fill(0, start, end);
    }
  }
  return bytes.length > METADATA_LIMITS.exif ? rebuildExif(bytes) : bytes;
}
