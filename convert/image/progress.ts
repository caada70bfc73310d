// Tells how far a conversion is, by the rows that have left the decoder.
import type { Raster } from "../../image_loader/internal.ts";
import { isCoded } from "../../jpeg/internal.ts";
import type { ImageSettings } from "../options.ts";

/** Hears a share, from 0 to 1. */
export type OnProgress = (share: number) => void;

/** The share that is done with the last row: if rows are encoded as they come, and if they are not. */
const AT_LAST_ROW = { streamed: 0.95, held: 0.5 };
const LEAST_STEP = 0.01;

/** The same listener, which hears 0 at once, and then only a share that has grown by a step. */
export function inSteps(onProgress: OnProgress): OnProgress {
  let heard = 0;
  onProgress(heard);
  return (share) => {
    if (share < heard + LEAST_STEP) return;
    heard = share;
    onProgress(share);
  };
}

function* counted(
  pieces: Iterable<Uint8Array>,
  allBytes: number,
  onProgress: OnProgress,
): Generator<Uint8Array> {
  let bytes = 0;
  for (const piece of pieces) {
    bytes += piece.length;
    onProgress(Math.min(1, bytes / allBytes));
    yield piece;
  }
}

/** The same picture, whose rows are counted as they pass. */
export function withProgress(
  raster: Raster,
  { progressive, effort, maxBytes }: ImageSettings,
  onProgress: OnProgress,
): Raster {
  const isHeld = progressive || effort === "best" || maxBytes !== undefined;
  const onRows: OnProgress = (share) =>
    onProgress(share * AT_LAST_ROW[isHeld ? "held" : "streamed"]);
  const { width, height, channels, strips } = raster;
  const rows = { [Symbol.iterator]: () => counted(strips, width * height * channels, onRows) };
  if (!isCoded(strips)) return { ...raster, strips: rows };
  const { frame } = strips;
  const coded = { ...rows, frame, blocks: () => counted(strips.blocks(), frame.bytes, onRows) };
  return { ...raster, strips: coded };
}
