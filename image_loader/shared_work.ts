// What a pool needs to know of the decoders that can use several threads. They load on first need.
import type { TileWork } from "./decoder.ts";

/** Works on another thread's picture, until nothing is left to do. */
export async function helpWith(work: TileWork): Promise<void> {
  (await import("./_formats/heif/shared_tiles.ts")).helpWithTiles(work);
}
