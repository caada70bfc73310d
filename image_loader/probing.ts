// A probe reads a file's headers, and no pixels. It is a generator, which yields each span of the
// file before it reads it. Its bytes have their true offsets, but hold nothing else for certain: they
// may be only the start of a download, or have zeros where a Blob has not been read.
import { dataView } from "../_core/bytes.ts";
import type { Size } from "../_core/pixels.ts";
import type { JpegMetadata } from "../jpeg/mod.ts";
import { ImageError, TRUNCATED } from "./error.ts";

/** Bytes that a probe is about to read. They may reach past the end of the file. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A picture's stored size, which a probe yields as soon as it knows it, so that a download can stop. */
export interface EarlySize extends Size {
  /** Missing if a later part of the file may turn the picture. */
  readonly orientation?: number;
}

/** What the headers say about a file's first picture. */
export interface ImageFacts {
  /** As it is stored. Missing if only the format's library can tell. */
  readonly size: Size | undefined;
  /** The turn that the picture needs, 1 to 8; or whatever its EXIF block says. */
  readonly orientation: number | "exif";
  /** Missing if only the format's library can tell. */
  readonly pages: number | undefined;
  readonly bitDepth: number;
  readonly hasAlpha: boolean;
  readonly isHdr: boolean;
  /** Whether it is a camera's raw file, whatever it is built as. */
  readonly isRaw: boolean;
  /** Unpacks its EXIF, XMP and IPTC, whose bytes have been asked for. */
  metadata(): JpegMetadata | Promise<JpegMetadata>;
}

/** A part of a probe. */
export type Reading<Result> = Generator<Span | EarlySize, Result, void>;

/** A probe that is under way. */
export type Probing = Reading<ImageFacts> | AsyncGenerator<Span | EarlySize, ImageFacts, void>;

/** The facts of a picture that is plain in all that `facts` does not mention. */
export function imageFacts(size: Size | undefined, facts: Partial<ImageFacts> = {}): ImageFacts {
  return {
    size: size && { width: size.width, height: size.height },
    orientation: "exif",
    pages: 1,
    bitDepth: 8,
    hasAlpha: false,
    isHdr: false,
    isRaw: false,
    metadata: () => ({}),
    ...facts,
  };
}

/** `length` bytes from `start`; without it, all the rest. */
export function span(start: number, length = Infinity): Span {
  return { start, end: start + length };
}

/** The end of a file. After it, `bytes.length` is the file's size. */
export function tailOf(bytes: Uint8Array, length: number): Span {
  return span(Math.max(0, bytes.length - length));
}

/** The span of a part of the file. A view is cut off where `bytes` end, so ask for the tail first. */
export function spanOf(bytes: Uint8Array, view: Uint8Array): Span {
  return span(view.byteOffset - bytes.byteOffset, view.buffer === bytes.buffer ? view.length : 0);
}

/** Reads a header of a fixed length, at the start of a file. Throws if the file is shorter. */
export function* readHeaderBytes(
  bytes: Uint8Array,
  length: number,
  format: string,
): Reading<DataView> {
  yield span(0, length);
  if (bytes.length < length) throw new ImageError("damaged", format, TRUNCATED);
  return dataView(bytes);
}

const FIRST_TRY_BYTES = 1024;

/** Reads ever more of a file from `offset` on, until `parse` finds what it looks for or the file ends. */
export function* readUntil<Found>(
  bytes: Uint8Array,
  parse: (start: Uint8Array) => Found | undefined,
  offset = 0,
): Reading<Found | undefined> {
  for (let length = FIRST_TRY_BYTES;; length *= 2) {
    yield span(offset, length);
    const found = parse(bytes.subarray(offset, offset + length));
    if (found !== undefined || offset + length > bytes.length) return found;
  }
}
