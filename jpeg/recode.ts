import { concatBytes, hasSignature } from "../_core/bytes.ts";
import { codedStrips, readBlocks } from "./_decoder/decode_strips.ts";
import { borrowEncoder, type EncoderArena } from "./_encoder/kernels.ts";
import { checkMetadata } from "./_encoder/options.ts";
import { MOST_MCU_BLOCKS, writeProgressive } from "./_encoder/progressive.ts";
import { rowsOf, writeSequential } from "./_encoder/sequential.ts";
import { type Turn, turnBlocks } from "./_encoder/turn.ts";
import type { Frame } from "./_format/frame.ts";
import {
  findEnd,
  isFrameMarker,
  type JpegHeader,
  payloadsOf,
  readHeader,
} from "./_format/header.ts";
import { END_OF_FILE, MARKER, uint16 } from "./_format/markers.ts";
import { commentSegments, fileStart, type JpegMetadata, SIGNATURES } from "./_format/metadata.ts";
import { type Layout, relocatePictures } from "./_format/mpf.ts";
import { findMarker, nextSegment, type Segment, truncated } from "./_format/segments.ts";
import { checkPixels } from "./decode.ts";

/** Options for {@linkcode recodeJpeg}. */
export interface RecodeOptions {
  /** Whether the result is progressive. By default, it is whichever is smaller. */
  progressive?: boolean;
  /** Replaces all of the file's metadata. By default it is kept as it is. */
  metadata?: JpegMetadata;
  /**
   * A file with more pixels is refused from its header.
   * @default {268435456}
   */
  maxPixels?: number;
}

/** What only a conversion asks of a recoding. */
export interface RecodeChanges extends RecodeOptions {
  /** Replaces the file's comment, where the rest is kept. */
  comment?: string;
  /** Keeps what follows the picture, such as a gain map or a video, and the segments about that. */
  keepsTrailer?: boolean;
}

/** Sampling more blocks than this no longer changes which division into scans wins. */
const SAMPLE_BLOCKS = 20_000;
/** After the marker, the length and the precision. */
const SOF_HEIGHT_AT = 5;

/** APPn, COM, and the reserved markers between them. */
function isDescriptive({ marker }: Segment): boolean {
  return marker >= MARKER.APP0;
}

/** Adobe's segment, which says what the components mean. */
function isAdobeMark({ marker, payload }: Segment): boolean {
  return marker === MARKER.APP14 && hasSignature(payload, "Adobe");
}

function startOfFile(
  bytes: Uint8Array,
  { segments, colour }: JpegHeader,
  { metadata, comment, keepsTrailer }: RecodeChanges,
): Uint8Array {
  const isKept = (segment: Segment): boolean => {
    if (metadata) return isAdobeMark(segment);
    if (hasSignature(segment.payload, SIGNATURES.mpf)) return Boolean(keepsTrailer);
    return segment.marker === MARKER.COM ? comment === undefined : isDescriptive(segment);
  };
  const start = metadata
    ? fileStart(metadata, colour === "grey" || colour === "ycbcr")
    : bytes.subarray(0, 2);
  const kept = segments.filter(isKept).map(({ start, end }) => bytes.subarray(start, end));
  return concatBytes([start, ...kept, ...commentSegments(comment)]);
}

/** A new picture, followed by all that followed the old one, unless that is only padding. */
function withTrailer(
  picture: Uint8Array[],
  source: Uint8Array,
  old: Layout,
): Uint8Array<ArrayBuffer> {
  const rest = source.subarray(old.end);
  // A Motion JPEG frame is followed by whatever its camera's buffer held before.
  const isVideoFrame = payloadsOf(old.segments, MARKER.APP0, "AVI1").length > 0;
  const trailer = isVideoFrame || rest.every((byte) => byte === 0 || byte === 0xff) ? [] : rest;
  const file = concatBytes([...picture, trailer]);
  relocatePictures(old, { segments: readHeader(file).segments, end: file.length - trailer.length });
  return file;
}

/** The picture as it is coded, with its true height, and no metadata between its scans. */
function asCoded(bytes: Uint8Array, { frame, segments }: JpegHeader): Uint8Array {
  const parts: Uint8Array[] = segments.filter((segment) => !isDescriptive(segment)).map(
    (segment) => {
      const table = new Uint8Array(bytes.subarray(segment.start, segment.end));
      if (isFrameMarker(segment.marker)) table.set(uint16(frame.height), SOF_HEIGHT_AT);
      return table;
    },
  );
  let from = findMarker(bytes, segments.at(-1)!.end);
  let segment = nextSegment(bytes, from);
  while (segment && segment.marker !== MARKER.EOI) {
    if (isDescriptive(segment) || segment.marker === MARKER.DNL) {
      parts.push(bytes.subarray(from, segment.start));
      from = segment.end;
    }
    segment = nextSegment(bytes, segment.end);
  }
  return concatBytes([...parts, bytes.subarray(from, segment?.end)]);
}

/** Blocks coded in each form that is allowed. None, if their values are beyond the standard. */
function codings(
  arena: EncoderArena,
  frame: Frame,
  blocks: number,
  progressive?: boolean,
): Uint8Array[] {
  const forms = [];
  if (!arena.kernels.areInRange(blocks, blocks + frame.bytes)) return [];
  if (progressive !== false) {
    forms.push(
      writeProgressive(arena, frame, blocks, { restartInterval: 0, sampleBlocks: SAMPLE_BLOCKS }),
    );
  }
  if (progressive !== true && frame.owners.length <= MOST_MCU_BLOCKS) {
    forms.push(
      writeSequential(arena, frame, rowsOf(frame, blocks), { restartInterval: 0, effort: "best" }),
    );
  }
  return forms.map((chunks) => concatBytes([...chunks, END_OF_FILE]));
}

function recodings(bytes: Uint8Array, header: JpegHeader, progressive?: boolean): Uint8Array[] {
  using arena = borrowEncoder();
  const blocks = readBlocks(bytes, header, (all) => arena.copyIn(all));
  return codings(arena, header.frame, blocks, progressive);
}

function smallestOf(bodies: Uint8Array[]): Uint8Array {
  return bodies.reduce((a, b) => b.length < a.length ? b : a);
}

/**
 * Codes a JPEG's coefficients in fewer bytes, without changing a pixel. Where that is not possible,
 * the picture stays coded as it was; so with no options the result is never larger than the source.
 * What follows the picture is left out; `convert` with `lossless` keeps that too.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { decodeJpeg, encodeJpeg, recodeJpeg } from "./mod.ts";
 *
 * const data = Uint8Array.from({ length: 4096 }, (_, i) => i % 199);
 * const source = encodeJpeg({ width: 64, height: 64, channels: 1, data }, { effort: "fast" });
 * const smaller = recodeJpeg(source);
 * assert.ok(smaller.length < source.length);
 * assert.deepEqual(decodeJpeg(smaller).data, decodeJpeg(source).data);
 * ```
 *
 * @throws {JpegError} If the file is no JPEG, or is damaged or too large.
 */
export function recodeJpeg(
  bytes: Uint8Array,
  { progressive, metadata, maxPixels }: RecodeOptions = {},
): Uint8Array<ArrayBuffer> {
  return recodeWith(bytes, { progressive, metadata, maxPixels });
}

/** {@linkcode recodeJpeg}, with more that can be changed. */
export function recodeWith(bytes: Uint8Array, changes: RecodeChanges): Uint8Array<ArrayBuffer> {
  const { progressive, metadata, maxPixels } = changes;
  const header = readHeader(bytes);
  const { segments, unsupported } = header;
  const end = findEnd(bytes, header);
  checkPixels(header, maxPixels);
  if (metadata) checkMetadata(metadata);
  if (unsupported && end === undefined) throw truncated();
  const bodies = unsupported ? [] : recodings(bytes, header, progressive);
  if (bodies.length === 0 || (progressive ?? header.progressive) === header.progressive) {
    bodies.push(asCoded(bytes, header));
  }
  const picture = [startOfFile(bytes, header, changes), smallestOf(bodies)];
  if (metadata || !changes.keepsTrailer) return concatBytes(picture);
  return withTrailer(picture, bytes, { segments, end: end ?? bytes.length });
}

/** What `recodeTurned` is asked for. */
export interface Turning {
  turn: Turn;
  metadata: JpegMetadata;
  progressive?: boolean;
  /** Is called between steps. It may throw, to end the work. */
  check(): void;
  /** Hears which share of the picture has been read. */
  onRow?(share: number): void;
}

/** A picture of whole MCUs, turned without loss. There is none if its values are beyond the standard. */
export function recodeTurned(
  bytes: Uint8Array,
  header: JpegHeader,
  { turn, metadata, progressive, check, onRow }: Turning,
): Uint8Array<ArrayBuffer> | undefined {
  checkMetadata(metadata);
  using arena = borrowEncoder();
  const { frame, blocks } = turnBlocks(arena, codedStrips(bytes, header, check), turn, onRow);
  const bodies = codings(arena, frame, blocks, progressive);
  if (bodies.length === 0) return undefined;
  return concatBytes([startOfFile(bytes, header, { metadata }), smallestOf(bodies)]);
}
