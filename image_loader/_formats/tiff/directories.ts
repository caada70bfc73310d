// What a TIFF's directories are: pages, previews, or a camera's raw data.
import type { Directory, TiffReader } from "../../../_core/tiff_reader.ts";
import { METADATA_LIMITS } from "../../../jpeg/internal.ts";
import type { JpegMetadata } from "../../../jpeg/mod.ts";
import { factsOf } from "../../_metadata/exif.ts";
import { iptcFrom } from "../../_metadata/iptc.ts";
import { buildExif, partsOf } from "../../_metadata/rebuild_exif.ts";
import { TAG } from "../../_metadata/tiff_tags.ts";
import { ImageError, TRUNCATED } from "../../error.ts";
import { PHOTOMETRIC } from "./layout.ts";

/** Bits of NewSubfileType. */
const SUBFILE = { PREVIEW: 1, MASK: 4 };
/** Sony's, Epson's, Samsung's two, Kodak's two, Nikon's and Pentax's. */
const RAW_COMPRESSIONS = [32767, 32769, 32770, 32772, 32867, 65000, 34713, 65535];
/** What follows the TIFF header in Canon's CR2, and in Phase One's IIQ. */
const RAW_MARK = /^(CR.\0|IIII.waR|MMMMRaw)/s;
const HEADER_BYTES = 8;
/** Further SubIFDs are ignored. */
export const MOST_CHILDREN = 16;
/** A camera's file that has this many times the bytes that its tags account for hides something. */
const HIDING_FACTOR = 4;

/** Whether a directory is a picture in its own right. */
export function isPage(reader: TiffReader, directory: Directory): boolean {
  const type = reader.number(directory, TAG.NewSubfileType) ?? 0;
  return directory.entries.size > 0 && (type & (SUBFILE.PREVIEW | SUBFILE.MASK)) === 0;
}

function childrenOf(reader: TiffReader, directory?: Directory): Directory[] {
  return reader.numbers(directory, TAG.SubIFDs).slice(0, MOST_CHILDREN)
    .flatMap((offset) => reader.directoryAt(offset) ?? []);
}

/** The first few directories, and those below the first. */
function leadingDirectories(reader: TiffReader): Directory[] {
  const tops = reader.directories(MOST_CHILDREN);
  return [...tops, ...childrenOf(reader, tops[0])];
}

/** A picture, and the directory that describes it. */
export interface Page {
  picture: Directory;
  description: Directory;
}

/** TIFF/EP puts a preview and the metadata first, and the picture in a directory below. */
function pageAt(reader: TiffReader, top: Directory): Page | undefined {
  if (isPage(reader, top)) return { picture: top, description: top };
  const picture = childrenOf(reader, top).find((child) =>
    isPage(reader, child) && child.entries.has(TAG.PhotometricInterpretation)
  );
  return picture &&
    { picture, description: { ...top, entries: new Map([...top.entries, ...picture.entries]) } };
}

/** A file's pages, without its previews and masks. Throws if it has no directory. */
export function pagesOf(reader: TiffReader): Page[] {
  const tops = reader.directories();
  const [first] = tops;
  if (!first?.entries.size) throw new ImageError("damaged", "TIFF", TRUNCATED);
  const pages = tops.flatMap((top) => pageAt(reader, top) ?? []);
  // Some writers mark their only picture as a preview.
  return pages.length > 0 ? pages : [{ picture: first, description: first }];
}

/** The directories of a sensor's data. */
export function sensorDirectories(reader: TiffReader): Directory[] {
  return leadingDirectories(reader).filter((directory) => {
    const photometric = reader.number(directory, TAG.PhotometricInterpretation);
    const isGrey = (photometric ?? 0) <= PHOTOMETRIC.BLACK_IS_ZERO;
    return photometric === PHOTOMETRIC.CFA || photometric === PHOTOMETRIC.LINEAR_RAW ||
      isGrey && directory.entries.has(TAG.CFAPattern) ||
      RAW_COMPRESSIONS.includes(reader.number(directory, TAG.Compression)!);
  });
}

/** Whether a TIFF is a camera's raw file, whose first picture may be only a small preview. */
export function isRaw(reader: TiffReader): boolean {
  const [first] = reader.directories(1);
  if (!first?.entries.size) return false;
  const mark = String.fromCharCode(...reader.bytes.subarray(HEADER_BYTES, 2 * HEADER_BYTES));
  if (RAW_MARK.test(mark) || sensorDirectories(reader).length > 0) return true;
  // Programs copy DNGVersion into the ordinary pictures that they develop.
  const isLikeRaw = first.entries.has(TAG.DNGVersion) || first.entries.has(TAG.SubIFDs);
  return isLikeRaw && !pageAt(reader, first);
}

/** Whether a camera made a file that is mostly data to which no standard tag points. */
export function hidesData(reader: TiffReader): boolean {
  const directories = leadingDirectories(reader);
  if (!directories[0].entries.has(TAG.Make) || directories.length >= MOST_CHILDREN) return false;
  const sizes = directories.flatMap((directory) => [
    ...[...directory.entries.values()].map(({ data }) => data.length),
    ...reader.numbers(directory, TAG.StripByteCounts),
    ...reader.numbers(directory, TAG.TileByteCounts),
  ]);
  const accounted = sizes.reduce((sum, size) => sum + size, METADATA_LIMITS.exif);
  return reader.bytes.length > HIDING_FACTOR * accounted;
}

/** What a directory says about its picture. */
export function metadataOf(reader: TiffReader, directory: Directory): JpegMetadata {
  const block = (tag: number): Uint8Array | undefined => directory.entries.get(tag)?.data;
  return {
    exif: buildExif(partsOf(reader, directory), reader.littleEndian),
    xmp: block(TAG.XMP),
    icc: block(TAG.InterColorProfile),
    iptc: iptcFrom(block(TAG.IPTC), block(TAG.ImageResources)),
    density: factsOf(reader, directory).density,
  };
}
