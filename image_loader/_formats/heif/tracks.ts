// The way to the tables of a sequence.
import { bodyOf, boxesIn } from "../_shared/boxes.ts";

/** The way from a track to its tables of samples. */
export const TO_SAMPLE_TABLES = ["mdia", "minf", "stbl"];
/** In `stsd`: its first entry's width, which the height follows, and that entry's own boxes. */
export const SAMPLE_ENTRY = { width: 40, boxes: 94 };

/** The body of a box that lies within others, each the first of its type. */
export function boxAt(bytes: Uint8Array, path: string[]): Uint8Array | undefined {
  return path.reduce<Uint8Array | undefined>((body, type) => bodyOf(boxesIn(body), type), bytes);
}

/** One of the tables of a sequence's first track. */
export function sampleTableOf(bytes: Uint8Array, type: string): Uint8Array | undefined {
  return boxAt(bytes, ["moov", "trak", ...TO_SAMPLE_TABLES, type]);
}
