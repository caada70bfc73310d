// Which pictures a file has: items that stand alone, or the frames of a sequence.
import type { ImageHeader } from "../../image_file.ts";
import { bodyOf, boxesIn, openFullBox } from "../_shared/boxes.ts";
import { type Container, readContainer } from "./container.ts";
import { otherPicturesOf } from "./contents.ts";

/** The way from a file to its first track's tables of samples. */
const TO_SAMPLE_TABLES = ["moov", "trak", "mdia", "minf", "stbl"];

/** One of the tables of a sequence's first track. */
export function sampleTableOf(bytes: Uint8Array, type: string): Uint8Array | undefined {
  return [...TO_SAMPLE_TABLES, type].reduce<Uint8Array | undefined>(
    (body, type) => bodyOf(boxesIn(body), type),
    bytes,
  );
}

/** A file's items, from its `meta` box or its `mini` box. */
export async function containerOf(bytes: Uint8Array): Promise<Container> {
  const mini = bodyOf(boxesIn(bytes), "mini");
  if (!mini) return readContainer(bytes);
  const items = (await import("./mini.ts")).itemsOfMini(bytes, mini);
  return { primary: items[0], items, alternatives: [] };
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
