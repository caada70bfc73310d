// A WebP's RIFF chunks (RFC 9649, section 2).
import { dataView, uint24 } from "../../../_core/bytes.ts";
import type { Rectangle, Size } from "../../../_core/pixels.ts";
import type { JpegMetadata } from "../../../jpeg/mod.ts";
import { damaged } from "../../_codecs/webp_damage.ts";
import { TRUNCATED } from "../../error.ts";
import type { Span } from "../../probing.ts";

/** Chunks by their types. */
export type Chunks = Map<string, Uint8Array[]>;

/** Where a chunk's data is. It may end past the file. */
export interface ChunkPlace extends Span {
  readonly type: string;
  /** Where the next chunk starts. */
  readonly next: number;
}

/** After "RIFF", a size and "WEBP". */
export const FIRST_CHUNK = 12;
/** A chunk's type and size. */
export const CHUNK_HEADER_BYTES = 8;
/** What an ANMF chunk has before its own chunks (2.7.1.1). */
export const FRAME_HEADER_BYTES = 16;
const MOST_TYPES = 64;

/** The chunk at an offset, unless the chunks end there. */
export function chunkPlaceAt(bytes: Uint8Array, at: number): ChunkPlace | undefined {
  const start = at + CHUNK_HEADER_BYTES;
  if (start > bytes.length || bytes[at] === 0) return undefined;
  const type = String.fromCharCode(...bytes.subarray(at, at + 4));
  const size = dataView(bytes).getUint32(at + 4, true);
  return { type, start, end: start + size, next: start + size + size % 2 };
}

/** The whole chunks from an offset on. */
export function readChunks(bytes: Uint8Array, first: number): Chunks {
  const chunks: Chunks = new Map();
  for (let at = chunkPlaceAt(bytes, first); at; at = chunkPlaceAt(bytes, at.next)) {
    if (at.end > bytes.length || chunks.size >= MOST_TYPES) break;
    if (!chunks.has(at.type)) chunks.set(at.type, []);
    chunks.get(at.type)!.push(bytes.subarray(at.start, at.end));
  }
  return chunks;
}

/** A frame's bitstream, and the size that it gives. */
export interface Still extends Size {
  data: Uint8Array;
  isLossless: boolean;
  alpha?: Uint8Array;
}

/** Reads the header of the one bitstream among some chunks. */
export function readStill(chunks: Chunks): Still {
  const lossless = chunks.get("VP8L");
  const [data] = lossless ?? chunks.get("VP8 ") ?? [];
  if (!data || data.length < (lossless ? 5 : 10)) {
    throw damaged(TRUNCATED);
  }
  const size = dataView(data).getUint32(lossless ? 1 : 6, true);
  const least = lossless ? 1 : 0;
  const width = (size & 0x3fff) + least;
  const height = (size >> (lossless ? 14 : 16) & 0x3fff) + least;
  return { width, height, data, isLossless: Boolean(lossless), alpha: chunks.get("ALPH")?.[0] };
}

/** An ANMF chunk's bitstream, and its place. */
export function readPlacedStill(frame: Uint8Array): Still & Rectangle {
  const still = readStill(readChunks(frame, FRAME_HEADER_BYTES));
  return { ...still, left: 2 * uint24(frame, 0), top: 2 * uint24(frame, 3) };
}

/** The size that is shown: a still picture's own, or an animation's canvas, widened to hold its first frame. */
export function shownSize(chunks: Chunks): Size {
  const [frame] = chunks.get("ANMF") ?? [];
  const { left, top, width, height } = frame
    ? readPlacedStill(frame)
    : { ...readStill(chunks), left: 0, top: 0 };
  const [canvas] = frame ? chunks.get("VP8X") ?? [] : [];
  const [canvasWidth, canvasHeight] = [4, 7].map((at) => canvas ? uint24(canvas, at) + 1 : 0);
  return {
    width: Math.max(canvasWidth, left + width),
    height: Math.max(canvasHeight, top + height),
  };
}

/** A file's profile, EXIF and XMP. */
export function metadataIn(chunks: Chunks): JpegMetadata {
  const [icc, exif, xmp] = ["ICCP", "EXIF", "XMP "].map((type) => chunks.get(type)?.[0]);
  return { icc, exif, xmp };
}
