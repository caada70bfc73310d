// TIFF's image file directories (TIFF 6.0, section 2), which EXIF and MPF blocks share. A tag that
// points outside the bytes is skipped, so a broken tag does not make the picture fail.
import { ByteReader, dataView, hasSignature } from "./bytes.ts";

/** Field types. Those from IFD to IFD8 hold offsets, or are BigTIFF's. */
// deno-fmt-ignore
export const TYPE = {
  BYTE: 1, ASCII: 2, SHORT: 3, LONG: 4, RATIONAL: 5, SBYTE: 6, UNDEFINED: 7, SSHORT: 8, SLONG: 9,
  SRATIONAL: 10, FLOAT: 11, DOUBLE: 12, IFD: 13, LONG8: 16, SLONG8: 17, IFD8: 18, UTF8: 129,
} as const;

const TYPES_BY_SIZE = {
  1: [TYPE.BYTE, TYPE.ASCII, TYPE.SBYTE, TYPE.UNDEFINED, TYPE.UTF8],
  2: [TYPE.SHORT, TYPE.SSHORT],
  4: [TYPE.LONG, TYPE.SLONG, TYPE.FLOAT, TYPE.IFD],
  8: [TYPE.RATIONAL, TYPE.SRATIONAL, TYPE.DOUBLE, TYPE.LONG8, TYPE.SLONG8, TYPE.IFD8],
};

/** Bytes per value, by type. */
export const TYPE_SIZES: Readonly<Record<number, number>> = /* @__PURE__ */ Object.fromEntries(
  /* @__PURE__ */ Object.entries(TYPES_BY_SIZE).flatMap(([size, types]) =>
    types.map((type) => [type, Number(size)])
  ),
);

/** TIFF's, BigTIFF's, and then Panasonic's and Olympus's. */
const HEADERS = ["II*\0", "MM\0*", "II+\0", "MM\0+", "IIU\0", "IIRO", "IIRS", "MMOR"];
/** A longer chain of directories is cut off. */
export const MOST_DIRECTORIES = 4096;
const MOST_ENTRIES = 1024;

/** A tag's values. */
export interface Entry {
  type: number;
  count: number;
  /** A view of the values, in place. */
  data: Uint8Array;
}

/** A list of tags. */
export interface Directory {
  entries: Map<number, Entry>;
  /** A view of each entry as it is stored: its tag, type, count, and value or offset. */
  records: Map<number, Uint8Array>;
  /** Where it starts. */
  offset: number;
  /** A view of the pointer to the next directory. */
  link: Uint8Array;
}

/** Reads directories, in either byte order and either offset size. */
export class TiffReader {
  readonly bytes: Uint8Array;
  readonly littleEndian: boolean;
  readonly offsetSize: 4 | 8;

  constructor(
    bytes: Uint8Array,
    littleEndian: boolean,
    offsetSize: 4 | 8,
  ) {
    this.bytes = bytes;
    this.littleEndian = littleEndian;
    this.offsetSize = offsetSize;
  }

  /** A reader, if `bytes` start with a TIFF header. Some raw files have a number of their own in it. */
  static open(bytes: Uint8Array): TiffReader | undefined {
    const header = HEADERS.find((start) => hasSignature(bytes, start));
    if (!header) return undefined;
    return new TiffReader(bytes, header.startsWith("II"), header.includes("+") ? 8 : 4);
  }

  /** The chain of top-level directories: a TIFF's pages, or an EXIF block's picture and thumbnail. */
  directories(most = MOST_DIRECTORIES): Directory[] {
    const found = new Map<number, Directory>();
    let offset = this.offsetAfter();
    while (!found.has(offset) && found.size < most) {
      const directory = this.directoryAt(offset);
      if (!directory) break;
      found.set(offset, directory);
      offset = this.offsetAfter(directory);
    }
    return [...found.values()];
  }

  /** Where the next top-level directory is; without `directory`, the first. */
  offsetAfter(directory?: Directory): number {
    const { bytes, offsetSize } = this;
    return this.#integer(directory?.link ?? bytes.subarray(offsetSize, 2 * offsetSize));
  }

  /** The bytes that hold the number of a directory's entries. */
  get countSize(): number {
    return this.offsetSize === 4 ? 2 : 8;
  }

  /** The bytes of an entry: a tag and a type of two each, a count, and a value or offset. */
  get recordSize(): number {
    return 4 + 2 * this.offsetSize;
  }

  /** The bytes of the directory at an offset, without the values that lie outside it. */
  sizeOfDirectoryAt(offset: number): number {
    const count = this.#integer(this.bytes.subarray(offset, offset + this.countSize));
    return this.countSize + Math.min(count, MOST_ENTRIES) * this.recordSize + this.offsetSize;
  }

  /** The directory that a tag points to. */
  child(parent: Directory | undefined, tag: number): Directory | undefined {
    return this.directoryAt(this.number(parent, tag) ?? 0);
  }

  /** A tag's first value, if it is an integer or a fraction. */
  number(directory: Directory | undefined, tag: number): number | undefined {
    const entry = directory?.entries.get(tag);
    if (!entry) return undefined;
    const { type, data } = entry;
    return this.#value(type, data);
  }

  /** All of a tag's values. */
  numbers(directory: Directory | undefined, tag: number): number[] {
    const entry = directory?.entries.get(tag);
    if (!entry) return [];
    const { type, count, data } = entry;
    return Array.from(
      { length: count },
      (_, i) => this.#value(type, data.subarray(i * TYPE_SIZES[type])),
    );
  }

  #value(type: number, data: Uint8Array): number {
    if (type !== TYPE.RATIONAL && type !== TYPE.SRATIONAL) {
      return this.#integer(data.subarray(0, TYPE_SIZES[type]));
    }
    const [numerator, denominator] = [0, 4].map((at) => this.#integer(data.subarray(at, at + 4)));
    return type === TYPE.RATIONAL ? numerator / denominator : (numerator | 0) / (denominator | 0);
  }

  /** Overwrites an integer tag, if it is there. */
  setNumber(directory: Directory | undefined, tag: number, value: number): void {
    const entry = directory?.entries.get(tag);
    const size = TYPE_SIZES[entry?.type ?? 0];
    if (size === 2) dataView(entry!.data).setUint16(0, value, this.littleEndian);
    if (size === 4) dataView(entry!.data).setUint32(0, value, this.littleEndian);
  }

  #integer(bytes: Uint8Array): number {
    const append = (sum: number, byte: number): number => 256 * sum + byte;
    return this.littleEndian ? bytes.reduceRight(append, 0) : bytes.reduce(append, 0);
  }

  /** The directory at an offset, if there can be one. */
  directoryAt(offset: number): Directory | undefined {
    const { bytes } = this;
    const offsetSize = this.offsetSize;
    if (!Number.isInteger(offset) || offset < 8 || offset + 2 > bytes.length) return undefined;
    const reader = new ByteReader(bytes, offset);
    const length = this.#integer(reader.take(this.countSize));
    const entries = new Map<number, Entry>();
    const records = new Map<number, Uint8Array>();
    if (length > MOST_ENTRIES) return undefined;
    for (let i = 0; i < length; i++) {
      const record = bytes.subarray(reader.offset, reader.offset + this.recordSize);
      const [tag, type, count] = [2, 2, offsetSize].map((size) => this.#integer(reader.take(size)));
      const field = reader.take(offsetSize);
      const size = count * (TYPE_SIZES[type] ?? 0);
      const data = (size > offsetSize ? bytes.subarray(this.#integer(field)) : field).subarray(
        0,
        size,
      );
      if (size === 0 || data.length !== size) continue;
      entries.set(tag, { type, count, data });
      if (record.length === this.recordSize) records.set(tag, record);
    }
    return { entries, records, offset, link: reader.take(offsetSize) };
  }
}
