// TIFF's image file directories (TIFF 6.0, section 2), which EXIF blocks share. Whatever points
// outside the bytes is passed over: a broken tag never costs the picture.
import { ByteReader, dataView, hasSignature } from "../../_core/bytes.ts";
import { TYPE, TYPE_SIZES } from "./tiff_tags.ts";

/** TIFF's, BigTIFF's, and then Panasonic's and Olympus's. */
const HEADERS = ["II*\0", "MM\0*", "II+\0", "MM\0+", "IIU\0", "IIRO", "IIRS", "MMOR"];
const MOST_DIRECTORIES = 4096;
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
    let offset = this.#integer(this.bytes.subarray(this.offsetSize, 2 * this.offsetSize));
    while (!found.has(offset) && found.size < most) {
      const directory = this.directoryAt(offset);
      if (!directory) break;
      found.set(offset, directory);
      offset = this.#integer(directory.link);
    }
    return [...found.values()];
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
    const length = this.#integer(reader.take(offsetSize === 4 ? 2 : 8));
    const entries = new Map<number, Entry>();
    if (length > MOST_ENTRIES) return undefined;
    for (let i = 0; i < length; i++) {
      const [tag, type, count] = [2, 2, offsetSize].map((size) => this.#integer(reader.take(size)));
      const field = reader.take(offsetSize);
      const size = count * (TYPE_SIZES[type] ?? 0);
      const data = (size > offsetSize ? bytes.subarray(this.#integer(field)) : field).subarray(
        0,
        size,
      );
      if (size > 0 && data.length === size) entries.set(tag, { type, count, data });
    }
    return { entries, offset, link: reader.take(offsetSize) };
  }
}
