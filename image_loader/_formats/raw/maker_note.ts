// Some cameras say only in their maker note that their JPEG is in Adobe RGB.
import { hasSignature } from "../../../_core/bytes.ts";
import { type Directory, TiffReader } from "../../../_core/tiff_reader.ts";
import { TAG } from "../../_metadata/tiff_tags.ts";

/** Where a maker's note names its colour space. */
interface Note {
  /** How the note starts; or for one that has no header, how EXIF's Make does. */
  start: string;
  /** Where in the note its offsets count from, and where its directory is from there. */
  base: number;
  directory: number;
  /** The tags that lead to the colour space, which is the last. */
  path: number[];
  adobeRgb: number;
}

const CANON: Note = { start: "Canon", base: 0, directory: 0, path: [0xb4], adobeRgb: 2 };
const WITHOUT_HEADER: Note[] = [
  CANON,
  { start: "SAMSUNG", base: 0, directory: 0, path: [0xa011], adobeRgb: 1 },
];
const WITH_HEADER: Note[] = [
  { start: "Nikon\0\x02", base: 10, directory: 8, path: [0x1e], adobeRgb: 2 },
  { start: "AOC\0", base: 0, directory: 6, path: [0x37], adobeRgb: 1 },
  { start: "PENTAX \0", base: 0, directory: 10, path: [0x37], adobeRgb: 1 },
  { start: "OLYMPUS\0", base: 0, directory: 12, path: [0x2020, 0x507], adobeRgb: 1 },
  { start: "OM SYSTEM\0", base: 0, directory: 16, path: [0x2020, 0x507], adobeRgb: 1 },
];

/** Whether the directory of a CR3's maker note says Adobe RGB. */
export function isCanonAdobeRgb(reader: TiffReader): boolean {
  return reader.number(reader.directories(1)[0], CANON.path[0]) === CANON.adobeRgb;
}

/** Whether the maker note that belongs to a file's first directory says Adobe RGB. */
export function isNotedAsAdobeRgb(file: TiffReader, first: Directory): boolean {
  const data = file.child(first, TAG.ExifIFD)?.entries.get(TAG.MakerNote)?.data;
  const make = first.entries.get(TAG.Make)?.data ?? new Uint8Array();
  if (!data) return false;
  const note = WITH_HEADER.find(({ start }) => hasSignature(data, start)) ??
    WITHOUT_HEADER.find(({ start }) => hasSignature(make, start));
  if (!note) return false;
  const base = data.byteOffset - file.bytes.byteOffset + note.base;
  // A note may have a byte order of its own. In the wrong one, its tags are not found.
  return [true, false].some((littleEndian) => {
    const reader = new TiffReader(file.bytes, littleEndian, 4);
    let value: number | undefined = note.directory;
    for (const tag of note.path) {
      value = value === undefined ? value : reader.number(reader.directoryAt(base + value), tag);
    }
    return value === note.adobeRgb;
  });
}
