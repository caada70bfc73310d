// A portable float map's header: its kind, its size and a scale, as text.
import type { Size } from "../../../_core/pixels.ts";
import { ImageError } from "../../error.ts";
import { imageFacts, type Probing, span } from "../../probing.ts";

/** What the header says. */
export interface Header extends Size {
  isGrey: boolean;
  littleEndian: boolean;
  /** Where the pixels start. */
  start: number;
}

const LONGEST_HEADER = 256;

/** Reads the header. */
export function readHeader(bytes: Uint8Array): Header {
  const text = String.fromCharCode(...bytes.subarray(0, LONGEST_HEADER));
  const header = /^P([Ff])\s+(\d+)\s+(\d+)\s+(\S+) *(?:\r\n|\s)/.exec(text);
  if (!header) throw new ImageError("damaged", "PFM", "the header is malformed");
  const [width, height, scale] = header.slice(2).map(Number);
  // The scale's sign gives the byte order.
  return {
    width,
    height,
    isGrey: header[1] === "f",
    littleEndian: scale < 0,
    start: header[0].length,
  };
}

/** Probes a PFM. */
export function* probe(bytes: Uint8Array): Probing {
  yield span(0, LONGEST_HEADER);
  return imageFacts(readHeader(bytes), { bitDepth: 32, isHdr: true });
}
