import { JpegError } from "../error.ts";
import { MARKER } from "./markers.ts";

/** A segment of a file. */
export interface Segment {
  marker: number;
  payload: Uint8Array;
  /** The offset of its marker. */
  start: number;
  /** The offset of what follows it. */
  end: number;
}

/** The error for a file that breaks the standard. */
export function damaged(reason: string): JpegError {
  return new JpegError("damaged", "decode", reason);
}

/** The error for a file that stops before its picture is complete. */
export function truncated(): JpegError {
  return damaged("the file is truncated: its data ends before the picture does");
}

/** The offset of the first marker from `offset` on, or -1. As libjpeg does, it skips stray bytes. */
export function findMarker(bytes: Uint8Array, offset: number): number {
  for (let at = bytes.indexOf(0xff, offset); at >= 0; at = bytes.indexOf(0xff, at + 1)) {
    if (bytes[at + 1] >= MARKER.SOF0 && bytes[at + 1] !== 0xff) return at;
  }
  return -1;
}

/** The first segment from `offset` on, or `undefined` if there is no whole one. */
export function nextSegment(bytes: Uint8Array, offset: number): Segment | undefined {
  const start = findMarker(bytes, offset);
  if (start < 0) return undefined;
  const marker = bytes[start + 1];
  const standsAlone = marker >= MARKER.RST0 && marker <= MARKER.EOI;
  const end = start + 2 + (standsAlone ? 0 : Math.max(2, bytes[start + 2] << 8 | bytes[start + 3]));
  if (end > bytes.length) return undefined;
  return { marker, payload: bytes.subarray(start + 4, end), start, end };
}
