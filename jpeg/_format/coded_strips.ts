import type { Frame } from "./frame.ts";

/**
 * A JPEG's rows of pixels, which can also be had as its blocks. An encoder with the same layout
 * takes those, and saves both transforms. A step that wraps the strips hides the blocks, as it must.
 */
export interface CodedStrips extends Iterable<Uint8Array> {
  /** Its steps are known once the first row of blocks has come. */
  frame: Frame;
  /** Yields each row of MCUs, quantised, instead of the pixels. */
  blocks(): Iterable<Uint8Array>;
}

/** Whether strips come with blocks. */
export function isCoded(strips: Iterable<Uint8Array>): strips is CodedStrips {
  return "blocks" in strips;
}
