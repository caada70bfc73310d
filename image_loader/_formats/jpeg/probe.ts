import { ByteReader, hasSignature } from "../../../_core/bytes.ts";
import {
  furtherPictures,
  isFrameMarker,
  MARKER,
  nextSegment,
  readHeader,
} from "../../../jpeg/internal.ts";
import { readExif } from "../../_metadata/exif.ts";
import { imageFacts, type Probing, type Reading, readUntil, span, tailOf } from "../../probing.ts";
import { followersOf } from "./followers.ts";

/** Where a scanner writes the true height, in a DNL segment. */
const TAIL_BYTES = 256;
/** From this height on, a frame header may only hold the place for that. */
const PLACEHOLDER_HEIGHT = 65500;

/** Reads the segments before the scan of the JPEG at `start`. Returns the frame header's payload. */
function* readSegments(file: Uint8Array, start: number): Reading<Uint8Array | undefined> {
  let frame: Uint8Array | undefined;
  let at = 2;
  function findScan(bytes: Uint8Array): true | undefined {
    for (let segment = nextSegment(bytes, at); segment; segment = nextSegment(bytes, at)) {
      if (segment.marker === MARKER.SOS || segment.marker === MARKER.EOI) return true;
      if (isFrameMarker(segment.marker)) frame ??= segment.payload;
      at = segment.end;
    }
  }
  yield* readUntil(file, findScan, start);
  return frame;
}

/** Probes a JPEG. */
export function* probe(bytes: Uint8Array): Probing {
  const frame = new ByteReader((yield* readSegments(bytes, 0)) ?? new Uint8Array());
  const [bitDepth, height, width] = [1, 2, 2].map((size) => frame.uint(size));
  const hasHeight = height > 0 && height < PLACEHOLDER_HEIGHT;
  if (hasHeight) {
    yield { width, height, orientation: readExif(readHeader(bytes).metadata.exif).orientation };
  }
  yield tailOf(bytes, TAIL_BYTES);
  const tail = bytes.subarray(-TAIL_BYTES);
  if (!hasHeight || tail.some((byte, i) => byte === 0xff && tail[i + 1] === MARKER.DNL)) {
    yield span(0);
  }
  const header = readHeader(bytes);
  for (const { start } of furtherPictures(header.segments)) {
    yield span(start, 2);
    if (hasSignature(bytes, "\xff\xd8", start)) yield* readSegments(bytes, start);
  }
  const followers = followersOf(bytes, header);
  return imageFacts(header.frame, {
    pages: 1 + followers.filter(({ extra }) => !extra).length,
    bitDepth,
    isHdr: followers.some(({ extra }) => extra === "gain map"),
    metadata: () => header.metadata,
  });
}
