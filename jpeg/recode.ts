import { concatBytes, hasSignature } from "../_core/bytes.ts";
import { readBlocks } from "./_decoder/decode_strips.ts";
import { borrowEncoder } from "./_encoder/kernels.ts";
import { checkMetadata } from "./_encoder/options.ts";
import { MOST_MCU_BLOCKS, writeProgressive } from "./_encoder/progressive.ts";
import { rowsOf, writeSequential } from "./_encoder/sequential.ts";
import { findEnd, type JpegHeader, readHeader } from "./_format/header.ts";
import { END_OF_FILE, MARKER } from "./_format/markers.ts";
import { fileStart, type JpegMetadata } from "./_format/metadata.ts";
import { findMarker, type Segment, truncated } from "./_format/segments.ts";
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

/** Sampling more blocks than this no longer changes which division into scans wins. */
const SAMPLE_BLOCKS = 20_000;

function isDescriptive({ marker }: Segment): boolean {
  return marker >= MARKER.APP0 && marker <= MARKER.APP15 || marker === MARKER.COM;
}

function startOfFile(
  bytes: Uint8Array,
  { segments, colour }: JpegHeader,
  metadata?: JpegMetadata,
): Uint8Array {
  // Adobe's segment says what the components mean. MPF's lists pictures after the end, which go.
  const kept = segments.filter((segment) =>
    metadata
      ? segment.marker === MARKER.APP14
      : isDescriptive(segment) && !hasSignature(segment.payload, "MPF\0")
  );
  const start = metadata
    ? fileStart(metadata, colour === "grey" || colour === "ycbcr")
    : bytes.subarray(0, 2);
  return concatBytes([start, ...kept.map(({ start, end }) => bytes.subarray(start, end))]);
}

/** The picture coded anew, in each form that is allowed. None, if its values are beyond the standard. */
function recodings(bytes: Uint8Array, header: JpegHeader, progressive?: boolean): Uint8Array[] {
  using arena = borrowEncoder();
  const { frame } = header;
  const blocks = readBlocks(bytes, header, (all) => arena.copyIn(all));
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

/**
 * Codes a JPEG's coefficients in fewer bytes, without changing a pixel. Where that is not possible,
 * the picture stays coded as it was; so with no options the result is never larger than the source.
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
  const header = readHeader(bytes);
  const { segments, unsupported } = header;
  const end = findEnd(bytes, header);
  checkPixels(header, maxPixels);
  if (metadata) checkMetadata(metadata);
  if (unsupported && end === undefined) throw truncated();
  const bodies = unsupported ? [] : recodings(bytes, header, progressive);
  if (bodies.length === 0 || (progressive ?? header.progressive) === header.progressive) {
    const tables = segments.filter((segment) => !isDescriptive(segment)).map(({ start, end }) =>
      bytes.subarray(start, end)
    );
    bodies.push(
      concatBytes([...tables, bytes.subarray(findMarker(bytes, segments.at(-1)!.end), end)]),
    );
  }
  return concatBytes([
    startOfFile(bytes, header, metadata),
    bodies.sort((a, b) => a.length - b.length)[0],
  ]);
}
