import { isHdrTransfer } from "../../_colour/code_points.ts";
import { imageFacts, type Probing, type Reading, span } from "../../probing.ts";
import {
  type Chunk,
  CHUNK_BYTES,
  type ChunkPlace,
  chunkPlaceAt,
  FCTL_BYTES,
  findChunk,
  FIRST_CHUNK,
  readChunk,
} from "./chunks.ts";
import { COLOUR_TYPE, readIhdr } from "./layout.ts";

function* placeOfChunk(bytes: Uint8Array, start: number): Reading<ChunkPlace | undefined> {
  yield span(start, CHUNK_BYTES.header);
  return chunkPlaceAt(bytes, start);
}

/**
 * Where a run of IDAT chunks of one length ends. Metadata may follow the pixels, and most writers cut
 * those into thousands of equal chunks, so this takes ever longer steps.
 */
function* skipPixels(bytes: Uint8Array, first: ChunkPlace): Reading<number> {
  const length = first.end - first.start;
  let { start } = first;
  for (let step = 1;; step *= 2) {
    const next = yield* placeOfChunk(bytes, start + step * length);
    if (next?.type !== "IDAT" || next.end - next.start !== length) return start + length;
    start = next.start;
  }
}

/** Probes a PNG or an APNG. */
export function* probe(bytes: Uint8Array): Probing {
  const chunks: Chunk[] = [];
  for (let place = yield* placeOfChunk(bytes, FIRST_CHUNK); place;) {
    const { type } = place;
    if (type !== "IDAT" && type !== "fdAT") {
      yield place;
      chunks.push(readChunk(bytes, place));
    }
    if (type === "IHDR") yield readIhdr(chunks.at(-1)!.data);
    place = yield* placeOfChunk(
      bytes,
      type === "IDAT" ? yield* skipPixels(bytes, place) : place.end,
    );
  }
  const ihdr = readIhdr(findChunk(chunks, "IHDR"));
  const frames = chunks.filter(({ type, data }) => type === "fcTL" && data.length >= FCTL_BYTES);
  const [_primaries, transfer = 0] = findChunk(chunks, "cICP") ?? [];
  return imageFacts(ihdr, {
    pages: findChunk(chunks, "acTL") ? Math.max(1, frames.length) : 1,
    bitDepth: ihdr.type === COLOUR_TYPE.INDEXED ? 8 : ihdr.depth,
    hasAlpha: ihdr.samples % 2 === 0 || findChunk(chunks, "tRNS") !== undefined,
    isHdr: isHdrTransfer(transfer),
    metadata: async () => await (await import("./metadata.ts")).readPngMetadata(chunks),
  });
}
