// Which pictures a file has: items that stand alone, or the frames of a sequence.
import type { ImageHeader } from "../../image_file.ts";
import { openFullBox } from "../_shared/boxes.ts";
import { type Container, readContainer } from "./container.ts";
import { otherPicturesOf } from "./contents.ts";
import { isAvif } from "./sniff.ts";
import { boxAt, sampleTableOf } from "./tracks.ts";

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
