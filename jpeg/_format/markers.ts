// A JPEG file is a series of segments: 0xFF, a marker byte, a 16-bit length, and a payload.
import { concatBytes } from "../../_core/bytes.ts";
import type { Frame } from "./frame.ts";
import type { HuffmanTable } from "./huffman.ts";

/** Marker bytes (T.81, table B.1). */
export const Marker = {
  baselineFrame: 0xc0,
  extendedFrame: 0xc1,
  progressiveFrame: 0xc2,
  huffmanTables: 0xc4,
  firstRestart: 0xd0,
  startOfImage: 0xd8,
  endOfImage: 0xd9,
  startOfScan: 0xda,
  quantisationTables: 0xdb,
  restartInterval: 0xdd,
  jfif: 0xe0,
  exifOrXmp: 0xe1,
  icc: 0xe2,
  adobe: 0xee,
  comment: 0xfe,
} as const;

/** The last two bytes of a file. */
export const END_OF_FILE: Uint8Array = Uint8Array.of(0xff, Marker.endOfImage);

/** The length field counts itself, which leaves this much for a payload. */
export const MAX_PAYLOAD = 65533;

/** One pass over some components and some of their coefficients. */
export interface Scan {
  /** Indexes into the frame's components. */
  components: number[];
  /** The first zig-zag position that it codes. */
  first: number;
  /** The last one. */
  last: number;
  /** How many low bits of each value it leaves to later scans. */
  shift: number;
  /** Whether it adds one bit to values that an earlier scan began. */
  refines: boolean;
}

/** A number as two bytes, the high one first. */
export function uint16(value: number): number[] {
  return [value >> 8, value & 255];
}

/** A segment whose payload is the parts. */
export function segment(marker: number, ...parts: ArrayLike<number>[]): Uint8Array {
  const length = parts.reduce((sum, part) => sum + part.length, 2);
  return concatBytes([[0xff, marker], uint16(length), ...parts]);
}

/** The quantisation tables, the frame header and the restart interval. */
export function frameSegments(frame: Frame, progressive: boolean, interval: number): Uint8Array {
  const keys = frame.components.map(({ steps }) => steps.join());
  const distinct = [...new Set(keys)];
  // Only a recoded file can have steps of more than a byte, and then it is no longer baseline.
  const isWide = frame.components.some(({ steps }) => Math.max(...steps) > 255);
  const tables = distinct.map((key, id) => {
    const { steps } = frame.components[keys.indexOf(key)];
    return isWide ? [0x10 | id, ...steps.flatMap(uint16)] : [id, ...steps];
  });
  return concatBytes([
    segment(Marker.quantisationTables, ...tables),
    segment(
      progressive ? Marker.progressiveFrame : isWide ? Marker.extendedFrame : Marker.baselineFrame,
      [8, ...uint16(frame.height), ...uint16(frame.width), frame.components.length],
      ...frame.components.map((c, i) => [c.id, c.across << 4 | c.down, distinct.indexOf(keys[i])]),
    ),
    interval > 0 ? segment(Marker.restartInterval, uint16(interval)) : [],
  ]);
}

/** The Huffman tables of a scan. Index 0 serves the first component, and 1 the others. */
export interface ScanTables {
  dc: (HuffmanTable | undefined)[];
  ac: (HuffmanTable | undefined)[];
}

/** A scan's Huffman tables and header. */
export function scanSegments(frame: Frame, scan: Scan, { dc, ac }: ScanTables): Uint8Array {
  const ids = [...new Set(scan.components.map((index) => Math.min(index, 1)))];
  const tables = ids.flatMap((id) =>
    [dc[id], ac[id]].flatMap((t, kind) => t ? [kind << 4 | id, ...t.counts, ...t.symbols] : [])
  );
  return concatBytes([
    tables.length > 0 ? segment(Marker.huffmanTables, tables) : [],
    segment(
      Marker.startOfScan,
      [scan.components.length],
      ...scan.components.map((index) => [frame.components[index].id, index > 0 ? 0x11 : 0]),
      [scan.first, scan.last, (scan.refines ? scan.shift + 1 : 0) << 4 | scan.shift],
    ),
  ]);
}
