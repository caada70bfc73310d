// A Radiance picture's header: lines of text, a blank line, and the size.
import type { Size } from "../../../_core/pixels.ts";
import { ImageError } from "../../error.ts";
import { imageFacts, type Probing, span } from "../../probing.ts";

/** What the header says. */
export interface Header extends Size {
  orientation: number;
  isXyz: boolean;
  /** Where the pixels start. */
  start: number;
}

const LONGEST_HEADER = 16384;
/** The signs before Y and X, for each orientation from 1. */
const DIRECTIONS = ["-+", "--", "+-", "++"];

/** Reads the header. */
export function readHeader(bytes: Uint8Array): Header {
  const text = String.fromCharCode(...bytes.subarray(0, LONGEST_HEADER));
  const size = /\n\r?\n([-+])Y +(\d+) +([-+])X +(\d+) *\r?\n/.exec(text);
  if (!size) throw new ImageError("damaged", "HDR", "the header is malformed");
  const [line, down, height, across, width] = size;
  return {
    width: Number(width),
    height: Number(height),
    orientation: DIRECTIONS.indexOf(down + across) + 1,
    isXyz: text.slice(0, size.index).includes("FORMAT=32-bit_rle_xyze"),
    start: size.index + line.length,
  };
}

/** Probes a Radiance picture. A channel has 8 bits, and shares an exponent with the others. */
export function* probe(bytes: Uint8Array): Probing {
  yield span(0, LONGEST_HEADER);
  const header = readHeader(bytes);
  return imageFacts(header, { orientation: header.orientation, isHdr: true });
}
