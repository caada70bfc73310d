// Which pictures a file has: items that stand alone, or the frames of a sequence.
import type { ImageHeader } from "../../image_file.ts";
import { bodyOf, boxesIn, openFullBox } from "../_shared/boxes.ts";
import { type Container, readContainer } from "./container.ts";
import { otherPicturesOf } from "./contents.ts";
import { isAvif } from "./sniff.ts";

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

/** A file's items: from its `mini` box or its `meta` box, or else those of its first frame. */
export async function containerOf(bytes: Uint8Array): Promise<Container> {
  const [mini, moov] = ["mini", "moov"].map((type) => boxAt(bytes, [type]));
  const own = readContainer(bytes);
  let items;
  if (mini) items = (await import("./mini.ts")).itemsOfMini(bytes, mini);
  else if (moov && !own.primary && isAvif(bytes)) {
    items = (await import("./first_frame.ts")).itemsOfFirstFrame(bytes, moov);
  }
  return items ? { primary: items[0], items, alternatives: [] } : own;
}

function countFrames(bytes: Uint8Array): number {
  const { reader } = openFullBox(sampleTableOf(bytes, "stsz"));
  const _commonSize = reader.uint(4);
  return Math.min(reader.uint(4), bytes.length);
}

/** The frames of a sequence; or else the pictures that stand alone, the main one first. */
export function pagesOf(bytes: Uint8Array, container: Container): ImageHeader["pages"] {
  const frames = countFrames(bytes);
  if (frames > 1) return { count: frames, kind: "frames" };
  return { count: 1 + otherPicturesOf(container).length, kind: "images" };
}
