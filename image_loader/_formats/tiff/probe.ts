import type { Size } from "../../../_core/pixels.ts";
import { type Directory, MOST_DIRECTORIES, TiffReader } from "../../../_core/tiff_reader.ts";
import { factsOf } from "../../_metadata/exif.ts";
import { TAG } from "../../_metadata/tiff_tags.ts";
import { imageFacts, type Probing, type Reading, span, spanOf, tailOf } from "../../probing.ts";
import { isPage, isRaw, metadataOf, MOST_CHILDREN, pagesOf } from "./directories.ts";
import { EXTRA_SAMPLE, PHOTOMETRIC, SAMPLE_FORMAT } from "./layout.ts";

/** BigTIFF's, which is the longer. */
const HEADER_BYTES = 16;
/** The tags that say where the pixels are, and Photoshop's layers. They can be large. */
const UNREAD_TAGS: number[] = [
  TAG.StripOffsets,
  TAG.StripByteCounts,
  TAG.TileOffsets,
  TAG.TileByteCounts,
  TAG.ImageSourceData,
];

/** Reads a directory, without the values that lie outside it. */
function* readDirectory(reader: TiffReader, offset = 0): Reading<Directory | undefined> {
  if (!Number.isInteger(offset)) return undefined;
  yield span(offset, reader.countSize);
  yield span(offset, reader.sizeOfDirectoryAt(offset));
  return reader.directoryAt(offset);
}

function* readValues(reader: TiffReader, directory: Directory | undefined): Reading<void> {
  for (const [tag, { data }] of directory?.entries ?? []) {
    if (!UNREAD_TAGS.includes(tag)) yield spanOf(reader.bytes, data);
  }
}

/** Reads the directories that lie below one, and those of its EXIF. */
function* readTree(reader: TiffReader, top: Directory): Reading<void> {
  function* readWhole(offset?: number): Reading<Directory | undefined> {
    const directory = yield* readDirectory(reader, offset);
    yield* readValues(reader, directory);
    return directory;
  }
  yield* readValues(reader, top);
  for (const offset of reader.numbers(top, TAG.SubIFDs).slice(0, MOST_CHILDREN)) {
    yield* readWhole(offset);
  }
  yield* readWhole(reader.number(top, TAG.GPSInfoIFD));
  const details = yield* readWhole(reader.number(top, TAG.ExifIFD));
  yield* readWhole(reader.number(details, TAG.InteroperabilityIFD));
}

function sizeOf(reader: TiffReader, directory: Directory): Size {
  const [width = 0, height = 0] = [TAG.ImageWidth, TAG.ImageLength].map((tag) =>
    reader.number(directory, tag)
  );
  return { width, height };
}

/** Whether the first directory is surely the picture. In a camera's file, it may be a preview. */
function isPlainlyFirst(reader: TiffReader, first: Directory): boolean {
  return isPage(reader, first) && !first.entries.has(TAG.Make) && !first.entries.has(TAG.SubIFDs);
}

/** Probes a TIFF, or a camera's raw file that is built as one. */
export async function* probe(bytes: Uint8Array): Probing {
  yield span(0, HEADER_BYTES);
  const reader = TiffReader.open(bytes)!;
  let directory = yield* readDirectory(reader, reader.offsetAfter());
  if (directory && isPlainlyFirst(reader, directory)) {
    yield { ...sizeOf(reader, directory), orientation: factsOf(reader, directory).orientation };
  }
  yield tailOf(bytes, 1);
  const seen = new Set<number>();
  while (directory && !seen.has(directory.offset) && seen.size < MOST_DIRECTORIES) {
    seen.add(directory.offset);
    yield* readTree(reader, directory);
    directory = yield* readDirectory(reader, reader.offsetAfter(directory));
  }
  if (isRaw(reader)) return yield* (await import("../raw/probe.ts")).probe(bytes);
  const pages = pagesOf(reader);
  const [{ picture, description }] = pages;
  const get = (tag: number): number | undefined => reader.number(picture, tag);
  const isIndexed = get(TAG.PhotometricInterpretation) === PHOTOMETRIC.PALETTE;
  return imageFacts(sizeOf(reader, picture), {
    pages: pages.length,
    bitDepth: isIndexed ? 8 : get(TAG.BitsPerSample) ?? 1,
    hasAlpha: Object.values(EXTRA_SAMPLE).includes(get(TAG.ExtraSamples) ?? 0),
    isHdr: get(TAG.SampleFormat) === SAMPLE_FORMAT.FLOAT,
    metadata: () => metadataOf(reader, description),
  });
}
