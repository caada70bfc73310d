// The Netpbm formats: P1-P3 as text, P4-P6 as bytes, and P7 (PAM), which may have alpha.
import type { ImageFile } from "../decoder.ts";
import { ImageError, TRUNCATED } from "../error.ts";

const HASH = 35;
const NEWLINE = 10;
const RETURN = 13;
const SPACE = 32;
const ZERO = 48;

function damaged(reason: string): ImageError {
  return new ImageError("damaged", "PNM", reason);
}

/** Reads decimal numbers, skipping white space and comments. */
class NumberReader {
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
    if (digits === 0) throw damaged("it has something else where a number should be");
    return value;
  }
}

interface Header {
  width: number;
  height: number;
  samples: number;
  maximum: number;
  start: number;
}

function readHeader(bytes: Uint8Array, kind: number): Header {
  if (kind === 7) {
    const text = String.fromCharCode(...bytes.subarray(0, 4096));
    const [width, height, samples, maximum] = ["WIDTH", "HEIGHT", "DEPTH", "MAXVAL"]
      .map((name) => Number(RegExp(`^${name}[ \t]+(\\d+)`, "m").exec(text)?.[1] ?? 0));
    const end = /ENDHDR\r?\n/.exec(text);
    if (!end) throw damaged("the header is malformed");
    return { width, height, samples, maximum, start: end.index + end[0].length };
  }
  const reader = new NumberReader(bytes, 2);
  const width = reader.next();
  const height = reader.next();
  const maximum = kind % 3 === 1 ? 1 : reader.next();
  // One byte ends the header; but a header written on Windows ends every line with two.
  const isWindows = bytes[2] === RETURN && bytes[reader.offset] === RETURN &&
    bytes[reader.offset + 1] === NEWLINE;
  return {
    width,
    height,
    samples: kind % 3 ? 1 : 3,
    maximum,
    start: reader.offset + 1 + +isWindows,
  };
}

function* readRows(bytes: Uint8Array, kind: number, header: Header): Generator<Uint8Array> {
  const { width, height, samples, maximum, start } = header;
  const length = width * samples;
  const stride = kind === 4 ? Math.ceil(width / 8) : length * (maximum > 255 ? 2 : 1);
  if (kind >= 4 && start + stride * height > bytes.length) throw damaged(TRUNCATED);
  const reader = new NumberReader(bytes, start);
  const row = new Uint8Array(length);
  const sampleAt = (line: Uint8Array, i: number): number => {
    if (kind === 1) return 1 - reader.next(1);
    if (kind < 4) return reader.next();
    if (kind === 4) return ~line[i >> 3] >> 7 - i % 8 & 1;
    return maximum > 255 ? line[2 * i] << 8 | line[2 * i + 1] : line[i];
  };
  for (let y = 0; y < height; y++) {
    let line = bytes.subarray(start + y * stride, start + (y + 1) * stride);
    if (kind < 5 || maximum !== 255) {
      for (let i = 0; i < length; i++) {
        row[i] = Math.min(sampleAt(line, i), maximum) * 255 / maximum + 0.5;
      }
      line = row;
    }
    yield samples === 2
      ? new Uint8Array(4 * width).map((_, i) => line[2 * (i >> 2) + +(i % 4 === 3)])
      : line;
  }
}

/** Opens a PBM, PGM, PPM or PAM. */
export function openPnm(bytes: Uint8Array): ImageFile {
  const kind = bytes[1] - ZERO;
  const header = readHeader(bytes, kind);
  const { width, height, samples, maximum } = header;
  if (maximum < 1 || maximum > 65535 || samples < 1 || samples > 4) {
    throw damaged("the header is malformed");
  }
  const channels = samples === 1 || samples === 3 ? samples : 4;
  return {
    width,
    height,
    metadata: {},
    bytesPerPixel: 0,
    decode: () => ({
      width,
      height,
      channels,
      grey: samples <= 2,
      strips: readRows(bytes, kind, header),
    }),
  };
}
