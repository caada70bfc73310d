// What a pool needs to know of the decoders that can use several threads. They load on first need.
import type { SharedWork } from "./decoder.ts";

/** Works on another thread's picture, until nothing is left to do. */
export async function helpWith(work: SharedWork): Promise<void> {
  (await import("./_formats/heif/shared_tiles.ts")).helpWithTiles(work);
}

/** Whether a HEIF file needs a decoder that is not ours. A damaged one needs none. */
export async function needsLibrary(heif: Uint8Array): Promise<boolean> {
  const { openWithOwnDecoder } = await import("./_formats/heif/heif.ts");
  try {
    return openWithOwnDecoder(heif) === undefined;
  } catch {
    return false;
  }
}
