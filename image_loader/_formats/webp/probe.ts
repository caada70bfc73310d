import { imageFacts, type Probing, type Reading, span } from "../../probing.ts";
import {
  CHUNK_HEADER_BYTES,
  chunkPlaceAt,
  FIRST_CHUNK,
  FRAME_HEADER_BYTES,
  metadataIn,
  readChunks,
  readStill,
  shownSize,
} from "./container.ts";

/** Enough for VP8X, and for the header of either bitstream. */
const START_BYTES = 10;
const VP8X_HAS_ALPHA = 0x10;
/** alpha_is_used, in a lossless bitstream. */
const VP8L_ALPHA = { at: 4, bit: 0x10 };

/** Reads the starts of the chunks between two offsets, and all of their metadata. */
function* readStarts(bytes: Uint8Array, at: number, end: number): Reading<void> {
  for (let frames = 0; at < end;) {
    yield span(at, CHUNK_HEADER_BYTES + START_BYTES);
    const place = chunkPlaceAt(bytes, at);
    if (!place) return;
    const { type, start } = place;
    const isInFile = end === Infinity;
    if (type === "EXIF" || type === "XMP ") yield place;
    if (isInFile && type === "ANMF" && frames++ === 0) {
      yield* readStarts(bytes, start + FRAME_HEADER_BYTES, place.end);
    }
    if (isInFile && (type === "VP8 " || type === "VP8L")) {
      yield readStill(new Map([[type, [bytes.subarray(start)]]]));
    }
    at = place.next;
  }
}

/** Probes a WebP. */
export function* probe(bytes: Uint8Array): Probing {
  yield* readStarts(bytes, FIRST_CHUNK, Infinity);
  const chunks = readChunks(bytes, FIRST_CHUNK);
  const [flags = 0] = chunks.get("VP8X")?.[0] ?? [];
  const losslessFlags = chunks.get("VP8L")?.[0][VP8L_ALPHA.at] ?? 0;
  return imageFacts(shownSize(chunks), {
    pages: chunks.get("ANMF")?.length ?? 1,
    hasAlpha: chunks.has("ALPH") ||
      Boolean(flags & VP8X_HAS_ALPHA || losslessFlags & VP8L_ALPHA.bit),
    metadata: () => metadataIn(chunks),
  });
}
