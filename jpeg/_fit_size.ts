import { JpegError } from "./error.ts";

/** A file this close to its limit is not worth another try. */
const CLOSE_ENOUGH = 0.99;
const MOST_TRIES = 14;

/** The file of the highest quality, up to `top`, that has at most `maxBytes`. */
export function fitSize(
  encodeAt: (quality: number) => Uint8Array,
  top: number,
  maxBytes: number,
): Uint8Array {
  let best: Uint8Array | undefined, low = 1, high = top, quality = top;
  for (let tries = 1;; tries++) {
    const file = encodeAt(quality), fits = file.length <= maxBytes;
    if (fits && (quality === top || file.length >= CLOSE_ENOUGH * maxBytes)) return file;
    if (!fits && quality === 1) {
      throw new JpegError(
        "does_not_fit",
        "encode",
        `even the lowest quality takes ${file.length} bytes, and the limit is ${maxBytes}`,
      );
    }
    if (fits) [best, low] = [file, quality];
    else high = quality;
    if (best && tries >= MOST_TRIES) return best;
    quality = !best && high < 3 ? 1 : (low + high) / 2;
  }
}
