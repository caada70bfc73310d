// The Multi-Picture Format (CIPA DC-007, 5.2): a segment that lists the JPEGs after a file's end.
// It is a TIFF directory, and its offsets count from its own header.
import { dataView, hasSignature, latin1 } from "../../_core/bytes.ts";
import { TiffReader, TYPE } from "../../_core/tiff_reader.ts";
import { MARKER, segment, uint16, uint32 } from "./markers.ts";
import { SIGNATURES } from "./metadata.ts";
import type { Segment } from "./segments.ts";

/** A picture that follows the first. */
export interface FurtherPicture {
  /** Whether it is only a smaller copy of the first. */
  isPreview: boolean;
  /** Where it is in the file. */
  start: number;
  end: number;
}

/** An MP entry, in place. */
interface Entry {
  fields: DataView;
  littleEndian: boolean;
}

const TAG = { MPFVersion: 0xb000, NumberOfImages: 0xb001, MPEntry: 0xb002 };
const TAG_BYTES = 12;
const ENTRY_BYTES = 16;
const FIELD = { attributes: 0, size: 4, offset: 8 };
/** The classes of MP type codes (table 4). */
const CLASS = { LARGE_THUMBNAIL: 1, PRIMARY: 3 };
/** From a segment's marker to its TIFF header. */
const HEADER_AT = 4 + SIGNATURES.mpf.length;

function findIndex(segments: Segment[]): Segment | undefined {
  return segments.find(({ marker, payload }) =>
    marker === MARKER.APP2 && hasSignature(payload, SIGNATURES.mpf)
  );
}

function entriesOf({ payload }: Segment): Entry[] {
  const reader = TiffReader.open(payload.subarray(SIGNATURES.mpf.length));
  const list = reader?.directories(1)[0]?.entries.get(TAG.MPEntry)?.data;
  if (!reader || !list) return [];
  const { littleEndian } = reader;
  return Array.from({ length: list.length / ENTRY_BYTES }, (_, i) => ({
    fields: dataView(list.subarray(i * ENTRY_BYTES)),
    littleEndian,
  }));
}

/** The pictures that a file lists after its first. Editors leave entries for pictures that are gone. */
export function furtherPictures(segments: Segment[]): FurtherPicture[] {
  const index = findIndex(segments);
  if (!index) return [];
  return entriesOf(index).slice(1).map(({ fields, littleEndian }) => {
    const start = index.start + HEADER_AT + fields.getUint32(FIELD.offset, littleEndian);
    const end = start + fields.getUint32(FIELD.size, littleEndian);
    const typeClass = fields.getUint32(FIELD.attributes, littleEndian) >> 16 & 0xff;
    return { isPreview: typeClass === CLASS.LARGE_THUMBNAIL, start, end };
  });
}

/** A file's segments, and where its first picture ends. */
export interface Layout {
  segments: Segment[];
  end: number;
}

/** Mends a list that was copied with the pictures from a file of the layout `before`. */
export function relocatePictures(before: Layout, after: Layout): void {
  const index = findIndex(after.segments);
  if (!index) return;
  const shift = after.end - index.start - (before.end - findIndex(before.segments)!.start);
  const [first, ...others] = entriesOf(index);
  first?.fields.setUint32(FIELD.size, after.end, first.littleEndian);
  for (const { fields, littleEndian } of others) {
    const offset = fields.getUint32(FIELD.offset, littleEndian);
    if (offset > 0) fields.setUint32(FIELD.offset, offset + shift, littleEndian);
  }
}

/** The list for two pictures, of which the first has these many bytes before and after it. */
export function indexOfPair(before: number, after: number, secondBytes: number): Uint8Array {
  const tag = (number: number, type: number, count: number, value: Iterable<number>): number[] => [
    ...uint16(number),
    ...uint16(type),
    ...uint32(count),
    ...value,
  ];
  const entriesAt = 8 + 2 + 3 * TAG_BYTES + 4;
  const ownBytes = entriesAt + 2 * ENTRY_BYTES;
  const first = [CLASS.PRIMARY << 16, before + HEADER_AT + ownBytes + after, 0, 0];
  const second = [0, secondBytes, ownBytes + after, 0];
  return segment(
    MARKER.APP2,
    latin1(`${SIGNATURES.mpf}MM\0*`),
    uint32(8),
    uint16(3),
    tag(TAG.MPFVersion, TYPE.UNDEFINED, 4, latin1("0100")),
    tag(TAG.NumberOfImages, TYPE.LONG, 1, uint32(2)),
    tag(TAG.MPEntry, TYPE.UNDEFINED, 2 * ENTRY_BYTES, uint32(entriesAt)),
    uint32(0),
    [...first, ...second].flatMap(uint32),
  );
}
