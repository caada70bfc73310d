// A JPEG file is a series of segments: 0xFF, a marker byte, a 16-bit length, and a payload
// (T.81 B.1.1.4). Ours go: SOI, APPn, DQT, SOF, DRI, then DHT and SOS for each scan, and EOI.
import { concatBytes } from "../../_core/bytes.ts";
import type { Frame } from "./frame.ts";
import type { HuffmanTable } from "./huffman.ts";

/** Marker bytes (T.81 table B.1). */
export const MARKER = {
  /** Start of frame: the picture's size and components. This one is baseline. */
  SOF0: 0xc0,
  /** Extended sequential, which allows 16-bit steps. */
  SOF1: 0xc1,
  /** Progressive. */
  SOF2: 0xc2,
  /** Define Huffman tables. */
  DHT: 0xc4,
  /** From here to SOF15, frames use arithmetic coding. */
  JPG: 0xc8,
  /** Define arithmetic conditioning. */
  DAC: 0xcc,
  SOF15: 0xcf,
  /** The first of eight restart markers, which take turns. */
  RST0: 0xd0,
  /** Start of image. */
  SOI: 0xd8,
  /** End of image. */
  EOI: 0xd9,
  /** Start of scan. The coded data follows its segment. */
  SOS: 0xda,
  /** Define quantisation tables. */
  DQT: 0xdb,
  /** Define number of lines: the height, from a scanner that knew it only after the data. */
  DNL: 0xdc,
  /** Define restart interval. */
  DRI: 0xdd,
  /** Application data: JFIF. */
  APP0: 0xe0,
  /** EXIF or XMP. */
  APP1: 0xe1,
  /** An ICC profile, or a list of further pictures (MPF). */
  APP2: 0xe2,
  /** Photoshop's resources, IPTC among them. */
  APP13: 0xed,
  /** Adobe's word on what the components mean. */
  APP14: 0xee,
  /** Comment. */
  COM: 0xfe,
} as const;

/** Tc, the class of a Huffman table (B.2.4.2). */
export const TABLE_CLASS = { DC: 0, AC: 1 } as const;

/** Two 4-bit fields in one byte, as many headers have them. */
export function nibbles(high: number, low: number): number {
  return high << 4 | low;
}

/** The high and the low four bits of a byte. */
export function splitNibbles(byte: number): [high: number, low: number] {
  return [byte >> 4, byte & 0x0f];
}

/** The last two bytes of a file. */
export const END_OF_FILE: Uint8Array = Uint8Array.of(0xff, MARKER.EOI);

/** The length field counts itself, which leaves this much for a payload. */
export const MAX_PAYLOAD = 65533;

/** One pass over some components and some of their coefficients. */
export interface Scan {
  /** Indexes into the frame's components. */
  components: number[];
  /** Ss: the first zig-zag position that it codes. */
  first: number;
  /** Se: the last one. */
  last: number;
  /** Al: how many low bits of each value it leaves to later scans. */
  shift: number;
  /** Whether it adds one bit to values that an earlier scan began, as a non-zero Ah says. */
  refines: boolean;
}

/** A number as two bytes, the high one first. */
export function uint16(value: number): number[] {
  return [value >> 8, value & 255];
}

/** A number as four bytes, the highest first. */
export function uint32(value: number): number[] {
  return [...uint16(value >>> 16), ...uint16(value & 0xffff)];
}

/** A segment whose payload is the parts. */
export function segment(marker: number, ...parts: ArrayLike<number>[]): Uint8Array {
  const length = parts.reduce((sum, part) => sum + part.length, 2);
  return concatBytes([[0xff, marker], uint16(length), ...parts]);
}

function frameMarker(progressive: boolean, hasWideSteps: boolean): number {
  if (progressive) return MARKER.SOF2;
  return hasWideSteps ? MARKER.SOF1 : MARKER.SOF0;
}

/** DQT (B.2.4.1), SOF (B.2.2), and DRI (B.2.4.4) if there is a restart interval. */
export function frameSegments(frame: Frame, progressive: boolean, interval: number): Uint8Array {
  const { width, height, components } = frame;
  // Components with equal steps share a table.
  const keys = components.map(({ steps }) => steps.join());
  const distinct = [...new Set(keys)];
  // Only a recoded file can have steps of more than a byte, and then it is no longer baseline.
  const isWide = components.some(({ steps }) => Math.max(...steps) > 255);
  const tables = distinct.map((key, id) => {
    const { steps } = components[keys.indexOf(key)];
    return [nibbles(Number(isWide), id), ...isWide ? steps.flatMap(uint16) : steps];
  });
  const precision = 8;
  const picture = [precision, ...uint16(height), ...uint16(width), components.length];
  const entries = components.map((
    { id, across, down },
    i,
  ) => [id, nibbles(across, down), distinct.indexOf(keys[i])]);
  return concatBytes([
    segment(MARKER.DQT, ...tables),
    segment(frameMarker(progressive, isWide), picture, ...entries),
    interval > 0 ? segment(MARKER.DRI, uint16(interval)) : [],
  ]);
}

/** The Huffman tables of a scan. Index 0 serves the first component, and 1 the others. */
export interface ScanTables {
  dc: (HuffmanTable | undefined)[];
  ac: (HuffmanTable | undefined)[];
}

function huffmanEntry(tableClass: number, id: number, table?: HuffmanTable): number[] {
  return table ? [nibbles(tableClass, id), ...table.counts, ...table.symbols] : [];
}

/** A scan's DHT (B.2.4.2) and SOS (B.2.3). */
export function scanSegments(frame: Frame, scan: Scan, { dc, ac }: ScanTables): Uint8Array {
  const { components, first, last, shift, refines } = scan;
  const ids = components.map((index) => Math.min(index, 1));
  const tables = [...new Set(ids)].flatMap((id) => [
    ...huffmanEntry(TABLE_CLASS.DC, id, dc[id]),
    ...huffmanEntry(TABLE_CLASS.AC, id, ac[id]),
  ]);
  const selectors = components.map((
    index,
    i,
  ) => [frame.components[index].id, nibbles(ids[i], ids[i])]);
  const previousShift = refines ? shift + 1 : 0;
  return concatBytes([
    tables.length > 0 ? segment(MARKER.DHT, tables) : [],
    segment(MARKER.SOS, [components.length], ...selectors, [
      first,
      last,
      nibbles(previousShift, shift),
    ]),
  ]);
}
