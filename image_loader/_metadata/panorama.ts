// Keeps a photo sphere's place in its whole panorama true, which viewers need in order to wrap it.
import { moveWhole, type PictureChange, WHOLE } from "./change.ts";
import type { Xmp } from "./xmp.ts";

const AXES = [
  { side: "width", start: "left", Side: "Width", Start: "Left" },
  { side: "height", start: "top", Side: "Height", Start: "Top" },
] as const;

/** Makes GPano's sizes, which are of the upright picture, follow a resize or a crop. */
export function movePanorama(xmp: Xmp, change: PictureChange): void {
  const read = (name: string): number => Number(xmp.find(`GPano:${name}`)[0]?.text);
  const write = (name: string, value: number): void => {
    if (!Number.isFinite(value)) return;
    for (const property of xmp.find(`GPano:${name}`)) property.text = String(Math.round(value));
  };
  if (AXES.every(({ side, Side }) => read(`CroppedAreaImage${Side}Pixels`) === change[side])) {
    return;
  }
  // All of the old picture, in shares of the new one.
  const old = moveWhole(WHOLE, change.reframings);
  for (const { side, start, Side, Start } of AXES) {
    const pixels = change[side];
    const factor = old[side] * pixels / read(`CroppedAreaImage${Side}Pixels`);
    if (!Number.isFinite(factor)) continue;
    const cut = -old[start] * pixels;
    write(`CroppedAreaImage${Side}Pixels`, pixels);
    write(`FullPano${Side}Pixels`, Math.max(pixels, factor * read(`FullPano${Side}Pixels`)));
    write(`CroppedArea${Start}Pixels`, factor * read(`CroppedArea${Start}Pixels`) + cut);
    const from = factor * read(`LargestValidInteriorRect${Start}`) - cut;
    const to = Math.min(pixels, from + factor * read(`LargestValidInteriorRect${Side}`));
    write(`LargestValidInteriorRect${Start}`, Math.max(0, from));
    write(`LargestValidInteriorRect${Side}`, Math.max(0, to - Math.max(0, from)));
  }
}
