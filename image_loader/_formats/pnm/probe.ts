// The headers of the Netpbm formats, which are text.
import type { Size } from "../../../_core/pixels.ts";
import { damagedIn, TRUNCATED } from "../../error.ts";
import { imageFacts, type Probing, span } from "../../probing.ts";

const HASH = 35;
const NEWLINE = 10;
const RETURN = 13;
const SPACE = 32;
const ZERO = 48;
/** A header that is longer is not recognised. */
const USUAL_HEADER_BYTES = 4096;

/** The error for a file that breaks the format. */
export const damaged = damagedIn("PNM");

/** Reads decimal numbers, skipping white space and comments. */
export class NumberReader {
  readonly #bytes: Uint8Array;
  offset: number;

  constructor(bytes: Uint8Array, offset: number) {
    this.#bytes = bytes;
    this.offset = offset;
  }

  next(mostDigits = 10): number {
    const bytes = this.#bytes;
    for (let inComment = false;; this.offset++) {
      const byte = bytes[this.offset];
      if (byte === undefined) throw damaged(TRUNCATED);
      inComment = byte === HASH || inComment && byte !== NEWLINE && byte !== RETURN;
      if (!inComment && byte > SPACE) break;
    }
    let value = 0;
    let digits = 0;
    for (
      ;
      digits < mostDigits && bytes[this.offset] >= ZERO && bytes[this.offset] < ZERO + 10;
      digits++
    ) {
      value = 10 * value + bytes[this.offset++] - ZERO;
    }
    if (digits === 0) throw damaged("a number is missing or malformed");
    return value;
  }
}

/** What the header says. */
export interface Header extends Size {
  /** The digit after P. */
  kind: number;
  samples: number;
  maximum: number;
  start: number;
}

function readFields(bytes: Uint8Array, kind: number): Header {
  if (kind === 7) {
    const text = String.fromCharCode(...bytes.subarray(0, USUAL_HEADER_BYTES));
    const [width, height, samples, maximum] = ["WIDTH", "HEIGHT", "DEPTH", "MAXVAL"]
      .map((name) => Number(RegExp(`^${name}[ \t]+(\\d+)`, "m").exec(text)?.[1] ?? 0));
    const end = /ENDHDR\r?\n/.exec(text);
    if (!end) throw damaged("the header is malformed");
    return { kind, width, height, samples, maximum, start: end.index + end[0].length };
  }
  const reader = new NumberReader(bytes, 2);
  const width = reader.next();
  const height = reader.next();
  const maximum = kind % 3 === 1 ? 1 : reader.next();
  // One byte ends the header; but a header written on Windows ends every line with two.
  const isWindows = bytes[2] === RETURN && bytes[reader.offset] === RETURN &&
    bytes[reader.offset + 1] === NEWLINE;
  return {
    kind,
    width,
    height,
    samples: kind % 3 ? 1 : 3,
    maximum,
    start: reader.offset + 1 + +isWindows,
  };
}

/** Reads the header. */
export function readHeader(bytes: Uint8Array): Header {
  const header = readFields(bytes, bytes[1] - ZERO);
  const { samples, maximum } = header;
  if (maximum < 1 || maximum > 65535 || samples < 1 || samples > 4) {
    throw damaged("the header is malformed");
  }
  return header;
}

/** Probes a PBM, PGM, PPM or PAM. */
export function* probe(bytes: Uint8Array): Probing {
  yield span(0, 2 * USUAL_HEADER_BYTES);
  const header = readHeader(bytes);
  const bitDepth = Math.ceil(Math.log2(header.maximum + 1));
  return imageFacts(header, { bitDepth, hasAlpha: header.samples % 2 === 0 });
}
