// The boxes of the ISO base media file format (ISO 14496-12, 4.2).
import { ByteReader } from "../../../_core/bytes.ts";
import { type Reading, type Span, span } from "../../probing.ts";

/** A box, without its size and type. */
export interface Box {
  type: string;
  body: Uint8Array;
}

const HEADER_BYTES = 8;
/** Two sizes that say where to find the real one. */
const TO_THE_END = 0;
const IN_64_BITS = 1;

/** A code of four characters. */
export function readType(reader: ByteReader): string {
  return String.fromCharCode(...reader.take(4));
}

/** Text up to a zero byte. */
export function readText(reader: ByteReader): string {
  const end = reader.bytes.indexOf(0, reader.offset);
  const text = reader.take(Math.max(0, end < 0 ? reader.remaining : end - reader.offset));
  reader.take(1);
  // A browser decodes no text from shared memory.
  return new TextDecoder().decode(text.slice());
}

/** Where a box is: from its header on, and its body. It may end past the file. */
export interface BoxPlace extends Span {
  readonly type: string;
  readonly bodyStart: number;
}

function placeAt(bytes: Uint8Array, start: number): BoxPlace | undefined {
  const reader = new ByteReader(bytes, start);
  if (reader.remaining < HEADER_BYTES) return undefined;
  let size = reader.uint(4);
  const type = readType(reader);
  if (size === IN_64_BITS) size = reader.uint(8);
  else if (size === TO_THE_END) size = Infinity;
  const end = start + size;
  return end < reader.offset ? undefined : { type, start, bodyStart: reader.offset, end };
}

/** For a probe: the box at an offset of a file, if there is one. */
export function* placeOfBox(bytes: Uint8Array, start: number): Reading<BoxPlace | undefined> {
  yield span(start, 2 * HEADER_BYTES);
  return placeAt(bytes, start);
}

/** The boxes that follow each other in `bytes`, as far as they make sense. */
export function boxesIn(bytes: Uint8Array = new Uint8Array()): Box[] {
  const boxes: Box[] = [];
  for (let box = placeAt(bytes, 0); box; box = placeAt(bytes, box.end)) {
    boxes.push({ type: box.type, body: bytes.subarray(box.bodyStart, box.end) });
  }
  return boxes;
}

/** The body of the first box of a type. */
export function bodyOf(boxes: Box[], type: string): Uint8Array | undefined {
  return boxes.find((box) => box.type === type)?.body;
}

/** A FullBox's version and flags, and a reader of what follows them. */
export function openFullBox(
  body: Uint8Array = new Uint8Array(),
): { version: number; flags: number; reader: ByteReader } {
  const reader = new ByteReader(body);
  return { version: reader.uint(1), flags: reader.uint(3), reader };
}
