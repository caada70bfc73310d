// What a TIFF's directories are: pages, previews, or a camera's raw data.
import { hasSignature } from "../../../_core/bytes.ts";
import type { JpegMetadata } from "../../../jpeg/mod.ts";
import { factsOf } from "../../_metadata/exif.ts";
import { iptcFrom } from "../../_metadata/iptc.ts";
import { buildExif, partsOf } from "../../_metadata/rebuild_exif.ts";
import type { Directory, TiffReader } from "../../_metadata/tiff_reader.ts";
import { TAG } from "../../_metadata/tiff_tags.ts";
import { PHOTOMETRIC } from "./layout.ts";

/** Bits of NewSubfileType. */
const SUBFILE = { PREVIEW: 1, MASK: 4 };
/** Sony's, Nikon's and Pentax's. */
const RAW_COMPRESSIONS = [32767, 34713, 65535];
const MOST_CHILDREN = 16;

function isPage(reader: TiffReader, directory: Directory): boolean {
  const type = reader.number(directory, TAG.NewSubfileType) ?? 0;
  return directory.entries.size > 0 && (type & (SUBFILE.PREVIEW | SUBFILE.MASK)) === 0;
}

/** The directories that are pages. If none is, the first will do. */
export function pagesAmong(reader: TiffReader, directories: Directory[]): Directory[] {
  const pages = directories.filter((directory) => isPage(reader, directory));
  return pages.length > 0 ? pages : directories.slice(0, 1);
}

/** The directories of a sensor's data. */
export function sensorDirectories(reader: TiffReader): Directory[] {
  const tops = reader.directories(MOST_CHILDREN);
  const children = reader.numbers(tops[0], TAG.SubIFDs).slice(0, MOST_CHILDREN)
    .flatMap((offset) => reader.directoryAt(offset) ?? []);
  return [...tops, ...children].filter((directory) =>
    [PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW].includes(
      reader.number(directory, TAG.PhotometricInterpretation)!,
    ) ||
    RAW_COMPRESSIONS.includes(reader.number(directory, TAG.Compression)!)
  );
}

/** Whether a TIFF is a camera's raw file, whose first picture may be only a small preview. */
export function isRaw(reader: TiffReader): boolean {
  const [first] = reader.directories(1);
  if (!first?.entries.size) return false;
  return first.entries.has(TAG.DNGVersion) || hasSignature(reader.bytes, "CR\x02", 8) ||
    !isPage(reader, first) && first.entries.has(TAG.SubIFDs) ||
    sensorDirectories(reader).length > 0;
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
