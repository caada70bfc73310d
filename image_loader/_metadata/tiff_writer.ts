// Writes image file directories (TIFF 6.0, section 2).
import { dataView, latin1 } from "../../_core/bytes.ts";
import type { Entry } from "./tiff_reader.ts";
import { TYPE } from "./tiff_tags.ts";

/** A directory: each tag with its values, or with the directory that it points to. */
export type Tags = [number, Entry | Tags][];

const HEADER_BYTES = 8;
const ENTRY_BYTES = 12;
/** A directory's count of entries, and its link to the next. */
const COUNT_BYTES = 2;
const LINK_BYTES = 4;
/** Values of up to this size stand in their entry, in place of an offset. */
const INLINE_BYTES = 4;

function mostBytesOf(tags: Tags): number {
  const sizes = tags.map(([, value]) =>
    Array.isArray(value) ? mostBytesOf(value) : value.data.length + 1
  );
  return sizes.reduce((sum, size) => sum + ENTRY_BYTES + size, COUNT_BYTES + LINK_BYTES);
}

/** A TIFF header and one directory. The values must be in that byte order already. */
export function writeTiff(root: Tags, littleEndian: boolean): Uint8Array {
  const bytes = new Uint8Array(HEADER_BYTES + mostBytesOf(root));
  const view = dataView(bytes);
  bytes.set(latin1(littleEndian ? "II*\0" : "MM\0*"));
  view.setUint32(4, HEADER_BYTES, littleEndian);
  let end = HEADER_BYTES;

  function writeEntry(at: number, tag: number, value: Entry | Tags): void {
    const { type, count } = Array.isArray(value) ? { type: TYPE.LONG, count: 1 } : value;
    view.setUint16(at, tag, littleEndian);
    view.setUint16(at + 2, type, littleEndian);
    view.setUint32(at + 4, count, littleEndian);
    if (!Array.isArray(value) && value.data.length <= INLINE_BYTES) {
      return bytes.set(value.data, at + 8);
    }
    view.setUint32(at + 8, end, littleEndian);
    if (Array.isArray(value)) return writeDirectory(value);
    bytes.set(value.data, end);
    // Offsets are even.
    end += value.data.length + value.data.length % 2;
  }

  function writeDirectory(tags: Tags): void {
    const first = end + COUNT_BYTES;
    view.setUint16(end, tags.length, littleEndian);
    end = first + ENTRY_BYTES * tags.length + LINK_BYTES;
    const sorted = tags.toSorted(([a], [b]) => a - b);
    sorted.forEach(([tag, value], i) => writeEntry(first + ENTRY_BYTES * i, tag, value));
  }

  writeDirectory(root);
  return bytes.subarray(0, end);
}
