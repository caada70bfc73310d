// Strips and tiles that are JPEGs, and may leave their tables to the directory (TIFF Technical Note 2).
import { concatBytes, hasSignature } from "../../../_core/bytes.ts";
import {
  decodeStrips,
  JpegError,
  type JpegHeader,
  MARKER,
  payloadsOf,
  readHeader,
  SIGNATURES,
} from "../../../jpeg/internal.ts";
import { ImageError } from "../../error.ts";
import type { BitmapArena } from "../_shared/bitmaps/kernels.ts";
import { PHOTOMETRIC, type TiffLayout } from "./layout.ts";
import type { Demand, SegmentReader } from "./segments.ts";

const MARKER_BYTES = 2;
/** Writers round a JPEG up to whole MCUs, or make the last strip as high as the others. */
const MOST_SPARE_PIXELS = 32;

/** A segment as a JPEG file of its own. */
function withTables(segment: Uint8Array, tables?: Uint8Array): Uint8Array {
  if (!tables || !hasSignature(tables, "\xff\xd8")) return segment;
  const end = tables.findLastIndex((byte, i) => byte === 0xff && tables[i + 1] === MARKER.EOI);
  return concatBytes([
    tables.subarray(0, end < 0 ? undefined : end),
    segment.subarray(MARKER_BYTES),
  ]);
}

/** The directory says what the components mean, unless the JPEG plainly is not that. */
function colourOf(header: JpegHeader, photometric: number): JpegHeader["colour"] {
  const { frame, segments, colour } = header;
  if (colour === "grey") return colour;
  const hasAdobeMark = payloadsOf(segments, MARKER.APP14, "Adobe").length > 0;
  if (frame.components.length === 4) return hasAdobeMark ? colour : "cmyk";
  const hasJfifMark = payloadsOf(segments, MARKER.APP0, SIGNATURES.jfif).length > 0;
  const isSubsampled = frame.owners.length > frame.components.length;
  if (photometric === PHOTOMETRIC.YCBCR || isSubsampled || hasJfifMark) return "ycbcr";
  return hasAdobeMark ? colour : "rgb";
}

function fits({ frame, unsupported }: JpegHeader, { samples, planes, tile }: TiffLayout): boolean {
  return !unsupported && frame.components.length === samples / planes &&
    frame.width >= tile.width && frame.width <= tile.width + MOST_SPARE_PIXELS;
}

/** Whether our JPEG decoder reads a page, going by its first segment. */
export function isUsualJpeg(layout: TiffLayout): boolean {
  try {
    return fits(readHeader(withTables(layout.segments[0], layout.jpegTables)), layout);
  } catch (error) {
    if (error instanceof JpegError) return false;
    throw error;
  }
}

/** Yields a segment's rows, with its samples as the directory describes them. */
function* rowsOf(segment: Uint8Array, layout: TiffLayout, count: number): Generator<Uint8Array> {
  const bytes = withTables(segment, layout.jpegTables);
  const header = readHeader(bytes);
  const { width, height, components } = header.frame;
  const tallest = layout.tile.height + MOST_SPARE_PIXELS;
  if (!fits(header, layout) || height < count || header.progressive && height > tallest) {
    throw new ImageError("damaged", "TIFF", "a JPEG in it does not match its strip or tile");
  }
  const colour = colourOf(header, layout.photometric);
  const stride = width * components.length;
  const how = { shrink: 1, raw: false, smooth: true } as const;
  for (const strip of decodeStrips(bytes, { ...header, colour }, how)) {
    // The decoder undoes the inversion that a JPEG file's inks have, and a TIFF's lack.
    if (components.length === 4) strip.forEach((sample, i) => strip[i] = 255 - sample);
    for (let at = 0; at < strip.length; at += stride) {
      yield strip.subarray(at, at + layout.tile.width * components.length);
    }
  }
}

/** Starts to read a segment. */
export function openJpegSegment(
  arena: BitmapArena,
  segment: Uint8Array,
  layout: TiffLayout,
  { size, largestRead }: Demand,
): SegmentReader {
  const rowBytes = layout.tile.width * layout.samples / layout.planes;
  const rows = rowsOf(segment, layout, size / rowBytes);
  const address = arena.allocate(largestRead);
  return {
    read(count: number): number {
      for (let at = 0; at < count; at += rowBytes) arena.bytes.set(rows.next().value, address + at);
      return address;
    },
    finish: () => void rows.return(undefined),
  };
}
