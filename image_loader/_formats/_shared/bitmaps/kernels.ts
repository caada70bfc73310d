import { Arena } from "../../../../_core/arena.ts";
import { outOfMemory } from "../../../error.ts";
import { type Kernels, module } from "./_wasm/bitmaps.generated.ts";

/** An instance of the kernels for TIFF, GIF and BMP. */
export type BitmapArena = Arena<Kernels>;

const STRIP_BYTES = 2 ** 17;

/** Borrows an instance. */
export function borrowBitmapKernels(): BitmapArena {
  return new Arena(module, outOfMemory);
}

/** How many rows make a strip that stays in the cache. */
export function stripRowsFor(rowBytes: number): number {
  return Math.ceil(STRIP_BYTES / rowBytes);
}

/** Sets the colours to look pixels up in, each as red, green, blue and alpha. */
export function setPalette(arena: BitmapArena, colourAt: (index: number) => number[]): void {
  const palette = arena.view(arena.kernels.PALETTE, 4 * 256);
  for (let index = 0; index < 256; index++) palette.set(colourAt(index), 4 * index);
}

/** Sets which of a stored pixel's `size` bytes each channel is, for `reorder`. */
export function setOrder(arena: BitmapArena, size: number, sources: number[]): void {
  const order = [0, 1, 2, 3].flatMap((pixel) => sources.map((source) => pixel * size + source));
  arena.bytes.set(order, arena.kernels.ORDER);
}

/** Looks up a row of indexes of `depth` bits. */
export function lookUpRow(
  { kernels }: BitmapArena,
  from: number,
  to: number,
  { width, depth, channels }: { width: number; depth: number; channels: number },
): void {
  if (depth === 8) kernels.lookUp(from, to, width, channels);
  else kernels.expandIndexes(from, to, width, depth, channels);
}
