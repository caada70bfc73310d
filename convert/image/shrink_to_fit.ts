// Trades pixels for quality, when a picture must fit a number of bytes.
import { joinStrips } from "../../_core/pixels.ts";
import type { Raster } from "../../image_loader/internal.ts";
import { fitInside, resize } from "./steps/resize.ts";

/** Below this quality, fewer pixels look better than coarser ones. docs/performance.md has the figures. */
export const CROSSOVER_QUALITY = 70;
/** A photo's bytes grow a little slower than its pixels: about as its width to this power. */
const GROWTH = 1.7;
/** A picture that takes this share of the limit is not worth another try. */
const CLOSE_ENOUGH = 0.9;
const MOST_TRIES = 6;
/** Metadata that leaves room for less than this is the cause, and shrinking no cure. */
const SHORTEST_SIDE = 16;

/** The largest version of a picture for which `sizeOf` is at most `maxBytes`; or the smallest tried. */
export function shrinkToFit(
  image: Raster,
  maxBytes: number,
  sizeOf: (picture: Raster) => number,
): Raster {
  const whole: Raster = { ...image, shrunk: 1, strips: [joinStrips(image)] };
  const fullSide = Math.max(whole.width, whole.height);
  const atSide = (side: number): Raster =>
    side === fullSide ? whole : resize(whole, whole, fitInside(whole, side, side));

  let fits = 0;
  let tooLarge = fullSide + 1;
  let side = fullSide;
  for (let tries = 1;; tries++) {
    const share = sizeOf(atSide(side)) / maxBytes;
    if (share <= 1) fits = side;
    else tooLarge = side;
    const isGoodEnough = fits === side && share >= CLOSE_ENOUGH || fits + 1 === tooLarge;
    if (fits > 0 && (isGoodEnough || tries >= MOST_TRIES)) return atSide(fits);
    if (fits === 0 && side <= SHORTEST_SIDE) return atSide(side);
    const aim = (1 + CLOSE_ENOUGH) / 2;
    const guess = Math.floor(side * (aim / share) ** (1 / GROWTH));
    side = Math.min(Math.max(guess, fits + 1, SHORTEST_SIDE), tooLarge - 1);
  }
}
