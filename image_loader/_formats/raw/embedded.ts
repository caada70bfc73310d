// Finds the JPEGs that a camera put into its raw file. Each maker points to them in its own way, some
// from their notes, so they are found by their own first bytes.
import { hasSignature } from "../../../_core/bytes.ts";
import { findEnd, type JpegHeader, readHeader } from "../../../jpeg/internal.ts";
import { JpegError } from "../../../jpeg/mod.ts";

/** A JPEG in a file. */
export interface Embedded {
  bytes: Uint8Array;
  header: JpegHeader;
}

const START = "\xff\xd8\xff";
const MOST_TRIED = 64;

function readAt(file: Uint8Array, at: number): Embedded | undefined {
  try {
    const bytes = file.subarray(at);
    const header = readHeader(bytes);
    // What only looks like a start has stray bytes before its first segment, or between two.
    const isTight = header.segments.every(({ start }, i) =>
      start === (header.segments[i - 1]?.end ?? 2)
    );
    const end = isTight && !header.unsupported && header.colour !== "grey" &&
      findEnd(bytes, header);
    return end ? { bytes: bytes.subarray(0, end), header } : undefined;
  } catch (error) {
    if (error instanceof JpegError) return undefined;
    throw error;
  }
}

/** The largest whole picture. Those at `sensorOffsets` hold the sensor's data, and are none. */
export function largestJpeg(file: Uint8Array, sensorOffsets: Set<number>): Embedded | undefined {
  const pixelsOf = (jpeg?: Embedded): number =>
    jpeg ? jpeg.header.frame.width * jpeg.header.frame.height : 0;
  let largest: Embedded | undefined;
  let tried = 0;
  for (
    let at = file.indexOf(0xff);
    at >= 0 && tried < MOST_TRIED;
    at = file.indexOf(0xff, at + 1)
  ) {
    if (!hasSignature(file, START, at) || sensorOffsets.has(at)) continue;
    tried++;
    const jpeg = readAt(file, at);
    if (pixelsOf(jpeg) > pixelsOf(largest)) largest = jpeg;
  }
  return largest;
}
