import { ByteReader, hasSignature } from "../../../_core/bytes.ts";
import {
  endsInDnl,
  furtherPictures,
  isFrameMarker,
  isPlaceholderHeight,
  MARKER,
  MOST_SEGMENTS,
  nextSegment,
  payloadsOf,
  readHeader,
  type Segment,
  SIGNATURES,
  TAIL_BYTES,
} from "../../../jpeg/internal.ts";
import { orientationOf } from "../../_metadata/exif.ts";
import { imageFacts, type Probing, type Reading, readUntil, span, tailOf } from "../../probing.ts";
import { followersOf } from "./followers.ts";

/** A marker and a length. */
const SEGMENT_START_BYTES = 4;
const SOI_BYTES = 2;

/** Reads the first segment from an offset on. Stray bytes may come before it. */
function* readSegment(bytes: Uint8Array, at: number): Reading<Segment | undefined> {
  yield span(at, SEGMENT_START_BYTES);
  const length = 2 + new ByteReader(bytes, at + 2).uint(2);
  yield span(at, length);
  const inPlace = nextSegment(bytes.subarray(0, at + length), at);
  if (inPlace) return inPlace;
  return yield* readUntil(
    bytes,
    (start) => nextSegment(bytes.subarray(0, at + start.length), at),
    at,
  );
}

/** Reads the segments of the JPEG at `start` until `isLast`, or its scan. */
function* readSegments(
  bytes: Uint8Array,
  start: number,
  isLast: (marker: number) => boolean = () => false,
): Reading<Segment[]> {
  const segments: Segment[] = [];
  for (
    let next = yield* readSegment(bytes, start);
    next;
    next = yield* readSegment(bytes, next.end)
  ) {
    segments.push(next);
    const endsHeader = next.marker === MARKER.SOS || next.marker === MARKER.EOI;
    if (endsHeader || isLast(next.marker) || segments.length > MOST_SEGMENTS) break;
  }
  return segments;
}

/** Probes a JPEG. */
export function* probe(bytes: Uint8Array): Probing {
  const early = yield* readSegments(bytes, SOI_BYTES, isFrameMarker);
  const frame = early.find(({ marker }) => isFrameMarker(marker));
  const fields = new ByteReader(frame?.payload ?? new Uint8Array());
  const [bitDepth, height, width] = [1, 2, 2].map((size) => fields.uint(size));
  const hasHeight = !isPlaceholderHeight(height);
  const [exif] = payloadsOf(early, MARKER.APP1, SIGNATURES.exif);
  if (hasHeight) yield { width, height, orientation: exif && orientationOf("exif", exif) };
  if (frame) yield* readSegments(bytes, frame.end);
  yield tailOf(bytes, TAIL_BYTES);
  if (!hasHeight || endsInDnl(bytes)) yield span(0);
  const header = readHeader(bytes);
  for (const { start } of furtherPictures(header.segments)) {
    yield span(start, SOI_BYTES);
    if (hasSignature(bytes, "\xff\xd8", start)) yield* readSegments(bytes, start + SOI_BYTES);
  }
  const followers = followersOf(bytes, header);
  return imageFacts(header.frame, {
    pages: 1 + followers.filter(({ extra }) => !extra).length,
    bitDepth,
    isHdr: followers.some(({ extra }) => extra === "gain map"),
    metadata: () => header.metadata,
  });
}
