// Finds the JPEGs that a camera put into its raw file. Each maker points to them in its own way, some
// from their notes, so they are found by their own first bytes.
import { hasSignature } from "../../../_core/bytes.ts";
import { findEnd, JpegError, type JpegHeader, MARKER, readHeader } from "../../../jpeg/internal.ts";

/** A JPEG in a file. */
export interface Embedded {
  bytes: Uint8Array;
  header: JpegHeader;
}

const START = "\xff\xd8\xff";
/** Each takes a pass over what follows it. */
const MOST_READ = 64;
/** Cameras write a dozen. */
const MOST_SEGMENTS = 128;

/** Bright pixels can look like a JPEG's start, but not like segments that lead tightly to a scan. */
function leadsToScan(file: Uint8Array, start: number): boolean {
  let hasFrame = false;
  let at = start + 2;
  for (let count = 0; count < MOST_SEGMENTS && file[at] === 0xff; count++) {
    const marker = file[at + 1];
    if (marker === MARKER.SOS) return hasFrame;
    const standsAlone = marker >= MARKER.RST0 && marker <= MARKER.EOI;
    if (!(marker >= MARKER.SOF0 && marker <= MARKER.COM) || standsAlone) return false;
    hasFrame ||= marker <= MARKER.SOF2;
    at += 2 + (file[at + 2] << 8 | file[at + 3]);
  }
  return false;
}

function readAt(file: Uint8Array, at: number): Embedded | undefined {
  try {
    const bytes = file.subarray(at);
    const header = readHeader(bytes);
    const end = !header.unsupported && header.colour !== "grey" && findEnd(bytes, header);
    return end ? { bytes: bytes.subarray(0, end), header } : undefined;
  } catch (error) {
    if (error instanceof JpegError) return undefined;
    throw error;
  }
}

/** The whole pictures, in order. Those at `sensorOffsets` hold the sensor's data, and are none. */
export function embeddedJpegs(file: Uint8Array, sensorOffsets: Set<number>): Embedded[] {
  const found: (Embedded | undefined)[] = [];
  let at = file.indexOf(0xff);
  while (at >= 0 && found.length < MOST_READ) {
    const isStart = hasSignature(file, START, at) && !sensorOffsets.has(at);
    if (isStart && leadsToScan(file, at)) found.push(readAt(file, at));
    at = file.indexOf(0xff, at + 1);
  }
  return found.filter((jpeg) => jpeg !== undefined);
}
