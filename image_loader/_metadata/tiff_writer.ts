// Writes image file directories (TIFF 6.0, section 2).
import { dataView, latin1 } from "../../_core/bytes.ts";
import { type Entry, type TiffReader, TYPE, TYPE_SIZES } from "../../_core/tiff_reader.ts";

/** A tag's values, which stay where they are if they have an `offset`; or the directory that it points to. */
export type Value = Entry & { offset?: number } | Tags;

/** A directory. */
export type Tags = [number, Value][];

const HEADER_BYTES = 8;
const ENTRY_BYTES = 12;
/** A directory's count of entries, and its link to the next. */
const COUNT_BYTES = 2;
const LINK_BYTES = 4;
/** Values of up to this size stand in their entry, in place of an offset. */
const INLINE_BYTES = 4;

function mostBytesOf(tags: Tags): number {
  const sizes = tags.map(([, value]) => {
    if (Array.isArray(value)) return mostBytesOf(value);
    return value.offset === undefined ? value.data.length + 1 : 0;
  });
  return sizes.reduce((sum, size) => sum + ENTRY_BYTES + size, COUNT_BYTES + LINK_BYTES);
}

/** Writes directories and their values after what a block has already. */
class Appender {
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  readonly #littleEndian: boolean;
  #end: number;

  constructor(start: Uint8Array, room: number, littleEndian: boolean) {
    // Offsets are even.
    this.#end = start.length + start.length % 2;
    this.#bytes = new Uint8Array(this.#end + room);
    this.#bytes.set(start);
    this.#view = dataView(this.#bytes);
    this.#littleEndian = littleEndian;
  }

  /** The block, with `root` as its first directory and `link` as the pointer to the second. */
  finish(root: Tags, link: ArrayLike<number> = []): Uint8Array {
    this.#view.setUint32(4, this.#end, this.#littleEndian);
    this.#bytes.set(link, this.#end + COUNT_BYTES + ENTRY_BYTES * root.length);
    this.#writeDirectory(root);
    return this.#bytes.subarray(0, this.#end);
  }

  #writeDirectory(tags: Tags): void {
    const first = this.#end + COUNT_BYTES;
    this.#view.setUint16(this.#end, tags.length, this.#littleEndian);
    this.#end = first + ENTRY_BYTES * tags.length + LINK_BYTES;
    const sorted = tags.toSorted(([a], [b]) => a - b);
    sorted.forEach(([tag, value], i) => this.#writeEntry(first + ENTRY_BYTES * i, tag, value));
  }

  #writeEntry(at: number, tag: number, value: Value): void {
    const { type, count } = Array.isArray(value) ? { type: TYPE.LONG, count: 1 } : value;
    this.#view.setUint16(at, tag, this.#littleEndian);
    this.#view.setUint16(at + 2, type, this.#littleEndian);
    this.#view.setUint32(at + 4, count, this.#littleEndian);
    this.#view.setUint32(at + 8, this.#end, this.#littleEndian);
    if (Array.isArray(value)) return this.#writeDirectory(value);
    const { data, offset } = value;
    if (data.length <= INLINE_BYTES) {
      this.#bytes.fill(0, at + 8, at + ENTRY_BYTES).set(data, at + 8);
    } else if (offset !== undefined) {
      this.#view.setUint32(at + 8, offset, this.#littleEndian);
    } else {
      this.#bytes.set(data, this.#end);
      this.#end += data.length + data.length % 2;
    }
  }
}

/** A TIFF header and one directory. The values must be in that byte order already. */
export function writeTiff(root: Tags, littleEndian: boolean): Uint8Array {
  const header = latin1((littleEndian ? "II*\0" : "MM\0*").padEnd(HEADER_BYTES, "\0"));
  return new Appender(header, mostBytesOf(root), littleEndian).finish(root);
}

/** A block with a new first directory at its end. All else stays where it is. */
export function appendRoot(reader: TiffReader, root: Tags, link: Uint8Array): Uint8Array {
  return new Appender(reader.bytes, mostBytesOf(root), reader.littleEndian).finish(root, link);
}

/** An entry of integers; for fractions, of numerators and denominators in turn. */
export function entryOf(type: number, values: Iterable<number>, littleEndian: boolean): Entry {
  const size = Math.min(TYPE_SIZES[type], 4);
  const data = Uint8Array.from([...values].flatMap((value) => {
    const bytes = Array.from({ length: size }, (_, i) => value >> 8 * i & 255);
    return littleEndian ? bytes : bytes.reverse();
  }));
  return { type, count: data.length / TYPE_SIZES[type], data };
}
