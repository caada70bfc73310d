// Reads EXIF blocks, and keeps them true when their picture changes.
import { dataView, hasSignature } from "../../_core/bytes.ts";
import { METADATA_LIMITS, SIGNATURES } from "../../jpeg/internal.ts";
import type { Density } from "../../jpeg/mod.ts";
import { type Directory, type Entry, Tag, TiffReader } from "./tiff_reader.ts";

const SHORT = 3;
const LONG = 4;
const SRGB = 1;
const CENTIMETRES = 3;
/** The first directory's tags that describe the picture, rather than how a TIFF stores it. */
const DESCRIPTIVE = [
  269,
  270,
  271,
  272,
  274,
  282,
  283,
  296,
  305,
  306,
  315,
  316,
  18246,
  33432,
  40091,
  40092,
  40093,
  40094,
  40095,
];
/** Tags that hold offsets, which would be wrong in a new place. */
const UNMOVABLE: number[] = [Tag.makerNote, Tag.interoperability];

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
    Tag.orientation,
    Tag.xResolution,
    Tag.yResolution,
    Tag.resolutionUnit,
  ]
    .map((tag) => reader?.number(first, tag));
  const factor = unit === CENTIMETRES ? 2.54 : 1;
  return {
    orientation: Number.isInteger(orientation) && orientation >= 1 && orientation <= 8
      ? orientation
      : 1,
    density: x && y && unit !== 1 ? { x: x * factor, y: y * factor } : undefined,
  };
}

type Tags = [number, Entry | Tags][];

function serialise(root: Tags, littleEndian: boolean): Uint8Array {
  const sizeOf = (tags: Tags): number =>
    tags.reduce((sum, [, v]) => sum + 12 + (Array.isArray(v) ? sizeOf(v) : v.data.length + 1), 6);
  const bytes = new Uint8Array(8 + sizeOf(root));
  const view = dataView(bytes);
  bytes.set(littleEndian ? [73, 73, 42, 0, 8, 0, 0, 0] : [77, 77, 0, 42, 0, 0, 0, 8]);
  let end = 8;
  const write = (tags: Tags): void => {
    let at = end + 2;
    view.setUint16(end, tags.length, littleEndian);
    end += 6 + 12 * tags.length;
    for (const [tag, value] of tags.toSorted(([a], [b]) => a - b)) {
      const { type, count } = Array.isArray(value) ? { type: LONG, count: 1 } : value;
      view.setUint16(at, tag, littleEndian);
      view.setUint16(at + 2, type, littleEndian);
      view.setUint32(at + 4, count, littleEndian);
      if (!Array.isArray(value) && value.data.length <= 4) bytes.set(value.data, at + 8);
      else {
        view.setUint32(at + 8, end, littleEndian);
        if (Array.isArray(value)) write(value);
        else {
          bytes.set(value.data, end);
          end += value.data.length + value.data.length % 2;
        }
      }
      at += 12;
    }
  };
  write(root);
  return bytes.subarray(0, end);
}

/** A new block with the descriptive tags of a TIFF or EXIF block. The largest go until it fits. */
export function rebuildExif(tiff: Uint8Array): Uint8Array | undefined {
  const reader = TiffReader.open(tiff);
  const [first] = reader?.directories(1) ?? [];
  if (!reader || !first) return undefined;
  const movable = (directory?: Directory): [number, Entry][] =>
    [...directory?.entries ?? []].filter(([tag, { type }]) =>
      type <= 12 && !UNMOVABLE.includes(tag)
    );
  const children = [Tag.exifDirectory, Tag.gpsDirectory];
  const groups = [
    movable(first).filter(([tag]) => DESCRIPTIVE.includes(tag)),
    ...children.map((tag) => movable(reader.child(first, tag))),
  ];
  let room = METADATA_LIMITS.exif - 64;
  const kept = new Set(
    groups.flat().sort(([, a], [, b]) => a.data.length - b.data.length)
      .filter(([, { data }]) => (room -= 13 + data.length) >= 0),
  );
  if (kept.size === 0) return undefined;
  const [own, ...nested] = groups.map((group) => group.filter((item) => kept.has(item)));
  const links = nested.flatMap((tags, i): Tags => tags.length > 0 ? [[children[i], tags]] : []);
  return serialise([...own, ...links], reader.littleEndian);
}

/** A block that holds nothing but an orientation. */
export function orientationExif(orientation: number): Uint8Array {
  return serialise([[Tag.orientation, {
    type: SHORT,
    count: 1,
    data: Uint8Array.of(orientation, 0),
  }]], true);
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
  const details = reader.child(first, Tag.exifDirectory);
  reader.setNumber(first, Tag.orientation, 1);
  reader.setNumber(details, Tag.pixelWidth, change.width);
  reader.setNumber(details, Tag.pixelHeight, change.height);
  if (change.convertedToSrgb) reader.setNumber(details, Tag.colourSpace, SRGB);
  if (thumbnail && (change.looksDifferent || bytes.length > METADATA_LIMITS.exif)) {
    const start = reader.number(thumbnail, Tag.thumbnailOffset) ?? 0;
    const end = start + (reader.number(thumbnail, Tag.thumbnailLength) ?? 0);
    first.link.fill(0);
    if (hasSignature(bytes, "\xff\xd8", start)) {
      bytes = end + 2 >= bytes.length ? bytes.subarray(0, start) : bytes.fill(0, start, end);
    }
  }
  return bytes.length > METADATA_LIMITS.exif ? rebuildExif(bytes) : bytes;
}
