// Keeps an EXIF block true when its picture changes. It is edited in place where it can be, because
// maker notes hold offsets that only their maker understands.
import { hasSignature, latin1 } from "../../_core/bytes.ts";
import { type Directory, type Entry, TiffReader, TYPE } from "../../_core/tiff_reader.ts";
import { METADATA_LIMITS } from "../../jpeg/internal.ts";
import type { Density } from "../../jpeg/mod.ts";
import { hasSwapped, moveSubject, type PictureChange } from "./change.ts";
import { rebuildExif } from "./rebuild_exif.ts";
import { COLOUR_SPACE, TAG, UNIT } from "./tiff_tags.ts";
import { appendRoot, entryOf, type Tags, type Value, writeTiff } from "./tiff_writer.ts";

/** New values for tags; `undefined` removes one. */
type Edits = Map<number, Entry | undefined>;

/** A JPEG's own markers say how it is stored, so its EXIF must not (Exif 3.0, table 17). */
// deno-fmt-ignore
const STORAGE: number[] = [
  TAG.ImageWidth, TAG.ImageLength, TAG.BitsPerSample, TAG.Compression, TAG.PhotometricInterpretation,
  TAG.StripOffsets, TAG.SamplesPerPixel, TAG.RowsPerStrip, TAG.StripByteCounts,
  TAG.PlanarConfiguration, TAG.YCbCrSubSampling, TAG.TileWidth, TAG.TileLength,
];
/** What Exif says to write when the density is not known. */
const USUAL_DENSITY: Density = { x: 72, y: 72 };
const EXIF_VERSION = "0232";
/** Phones write these under the number of an Exif that lacks them. */
const NEWER_TAGS = [
  TAG.OffsetTime,
  TAG.OffsetTimeOriginal,
  TAG.SensitivityType,
  TAG.LensSpecification,
  TAG.LensModel,
];
const GPS_VERSION = [2, 3, 0, 0];
const CENTRED = 1;
const Y_CB_CR = [1, 2, 3, 0];

/** Collects edits of a block's first directory and of those below it, and then makes them. */
class Editor {
  readonly reader: TiffReader;
  readonly first: Directory;
  readonly details?: Directory;
  readonly gps?: Directory;
  readonly #edits = new Map<Directory | undefined, Edits>();

  constructor(reader: TiffReader, first: Directory) {
    this.reader = reader;
    this.first = first;
    this.details = reader.child(first, TAG.ExifIFD);
    this.gps = reader.child(first, TAG.GPSInfoIFD);
  }

  /** Sets a tag that is there. It keeps its place, if the values fit that. */
  change(directory: Directory | undefined, tag: number, type: number, values: number[]): void {
    const old = directory?.entries.get(tag);
    if (!old) return;
    const isWidened = type === TYPE.SHORT && old.type === TYPE.LONG;
    const entry = entryOf(isWidened ? old.type : type, values, this.reader.littleEndian);
    if (entry.type === old.type && entry.count === old.count) old.data.set(entry.data);
    else this.#editsOf(directory).set(tag, entry);
  }

  /** Sets a tag that is missing. */
  supply(
    directory: Directory | undefined,
    tag: number,
    type: number,
    values: Iterable<number>,
  ): void {
    if (!directory || directory.entries.has(tag)) return;
    this.#editsOf(directory).set(tag, entryOf(type, values, this.reader.littleEndian));
  }

  remove(directory: Directory | undefined, tag: number): void {
    if (directory?.entries.has(tag)) this.#editsOf(directory).set(tag, undefined);
  }

  /** The block. Directories that gained or lost tags are written again at its end. */
  finish(): Uint8Array {
    const { reader, first, details, gps } = this;
    if (this.#edits.size === 0) return reader.bytes;
    const root = new Map(this.#tagsOf(first));
    if (details && this.#edits.has(details)) root.set(TAG.ExifIFD, this.#tagsOf(details));
    if (gps && this.#edits.has(gps)) root.set(TAG.GPSInfoIFD, this.#tagsOf(gps));
    return appendRoot(reader, [...root], first.link);
  }

  #editsOf(directory: Directory | undefined): Edits {
    if (!this.#edits.has(directory)) this.#edits.set(directory, new Map());
    return this.#edits.get(directory)!;
  }

  #tagsOf(directory: Directory): Tags {
    const tags = new Map<number, Value>();
    for (const [tag, entry] of directory.entries) {
      tags.set(tag, { ...entry, offset: entry.data.byteOffset - this.reader.bytes.byteOffset });
    }
    for (const [tag, entry] of this.#edits.get(directory) ?? []) {
      if (entry) tags.set(tag, entry);
      else tags.delete(tag);
    }
    return [...tags];
  }
}

/** Gives a block the tags that a JPEG's must have, and takes away those that it must not. */
function conform(editor: Editor, size: number[], density = USUAL_DENSITY): void {
  const { first, details, gps } = editor;
  editor.supply(gps, TAG.GPSVersionID, TYPE.BYTE, GPS_VERSION);
  for (const tag of STORAGE) editor.remove(first, tag);
  editor.supply(first, TAG.XResolution, TYPE.RATIONAL, [density.x, 1]);
  editor.supply(first, TAG.YResolution, TYPE.RATIONAL, [density.y, 1]);
  editor.supply(first, TAG.ResolutionUnit, TYPE.SHORT, [UNIT.INCH]);
  editor.supply(first, TAG.YCbCrPositioning, TYPE.SHORT, [CENTRED]);
  editor.supply(details, TAG.ExifVersion, TYPE.UNDEFINED, latin1(EXIF_VERSION));
  const version = details?.entries.get(TAG.ExifVersion)?.data;
  const hasNewerTags = NEWER_TAGS.some((tag) => details?.entries.has(tag));
  if (
    hasNewerTags && version?.length === EXIF_VERSION.length &&
    String.fromCharCode(...version) < "0231"
  ) {
    version.set(latin1(EXIF_VERSION));
  }
  editor.supply(details, TAG.ComponentsConfiguration, TYPE.UNDEFINED, Y_CB_CR);
  editor.supply(details, TAG.FlashpixVersion, TYPE.UNDEFINED, latin1("0100"));
  editor.supply(details, TAG.ColorSpace, TYPE.SHORT, [COLOUR_SPACE.UNCALIBRATED]);
  editor.supply(details, TAG.PixelXDimension, TYPE.SHORT, [size[0]]);
  editor.supply(details, TAG.PixelYDimension, TYPE.SHORT, [size[1]]);
}

function updateGeometry(editor: Editor, change: PictureChange): void {
  const { reader, first, details } = editor;
  const { width, height, density } = change;
  editor.change(first, TAG.Orientation, TYPE.SHORT, [1]);
  editor.change(first, TAG.ImageWidth, TYPE.SHORT, [width]);
  editor.change(first, TAG.ImageLength, TYPE.SHORT, [height]);
  editor.change(details, TAG.PixelXDimension, TYPE.SHORT, [width]);
  editor.change(details, TAG.PixelYDimension, TYPE.SHORT, [height]);
  if (density) {
    editor.change(first, TAG.XResolution, TYPE.RATIONAL, [density.x, 1]);
    editor.change(first, TAG.YResolution, TYPE.RATIONAL, [density.y, 1]);
    editor.change(first, TAG.ResolutionUnit, TYPE.SHORT, [UNIT.INCH]);
  }
  const x = details?.entries.get(TAG.FocalPlaneXResolution)?.data;
  const y = details?.entries.get(TAG.FocalPlaneYResolution)?.data;
  if (x && y && x.length === y.length && hasSwapped(change)) {
    const old = x.slice();
    x.set(y);
    y.set(old);
  }
  for (const tag of [TAG.SubjectArea, TAG.SubjectLocation]) {
    const moved = moveSubject(reader.numbers(details, tag), change);
    if (moved) editor.change(details, tag, TYPE.SHORT, moved);
    else editor.remove(details, tag);
  }
}

function markAsSrgb({ reader, details }: Editor): void {
  reader.setNumber(details, TAG.ColorSpace, COLOUR_SPACE.SRGB);
  const index = reader.child(details, TAG.InteroperabilityIFD)?.entries.get(
    TAG.InteroperabilityIndex,
  );
  if (index && hasSignature(index.data, "R03")) index.data.set(latin1("R98"));
}

function withoutThumbnail(bytes: Uint8Array): Uint8Array {
  const reader = TiffReader.open(bytes);
  const [first, thumbnail] = reader?.directories(2) ?? [];
  if (!reader || !thumbnail) return bytes;
  const start = reader.number(thumbnail, TAG.JPEGInterchangeFormat) ?? 0;
  const end = start + (reader.number(thumbnail, TAG.JPEGInterchangeFormatLength) ?? 0);
  first.link.fill(0);
  if (!hasSignature(bytes, "\xff\xd8", start)) return bytes;
  return end + 2 >= bytes.length ? bytes.subarray(0, start) : bytes.fill(0, start, end);
}

function edited(
  bytes: Uint8Array | undefined,
  change: PictureChange,
  density?: Density,
): Uint8Array | undefined {
  const reader = bytes && TiffReader.open(bytes);
  const [first] = reader?.directories(1) ?? [];
  if (!reader || !first) return undefined;
  const editor = new Editor(reader, first);
  if (!change.keepsPixels) updateGeometry(editor, change);
  if (change.convertedToSrgb) markAsSrgb(editor);
  if (change.isFromOtherFormat) {
    conform(editor, [change.width, change.height], change.density ?? density);
  }
  return editor.finish();
}

/** A copy of a block that is true of the changed picture, and fits a JPEG segment. `density` is the source's. */
export function updateExif(
  exif: Uint8Array,
  change: PictureChange,
  warnings: string[] = [],
  density?: Density,
): Uint8Array | undefined {
  const keepsThumbnail = !change.looksDifferent && exif.length <= METADATA_LIMITS.exif;
  const copy = new Uint8Array(exif);
  const block = edited(keepsThumbnail ? copy : withoutThumbnail(copy), change, density);
  const fits = !block || block.length <= METADATA_LIMITS.exif;
  if (!fits || exif.length > METADATA_LIMITS.exif) {
    warnings.push("its EXIF block was too large for a JPEG, so its largest parts were left out");
  }
  return fits ? block : edited(rebuildExif(exif), change, density);
}

/** A block that holds an orientation, and else only what it must. */
export function orientationExif(orientation: number, density?: Density): Uint8Array {
  const bare = writeTiff([[TAG.Orientation, entryOf(TYPE.SHORT, [orientation], true)]], true);
  const reader = TiffReader.open(bare)!;
  const editor = new Editor(reader, reader.directories(1)[0]);
  conform(editor, [], density);
  return editor.finish();
}
