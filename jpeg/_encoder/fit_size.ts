import { JpegError } from "../error.ts";

/** A file this close to its limit is not worth another try. */
const CLOSE_ENOUGH = 0.99;
const MOST_TRIES = 14;

/** A file, and the quality that gave it. */
export interface Fitted {
  file: Uint8Array;
  quality: number;
}

/** The file of the highest quality, up to `top`, that has at most `maxBytes`. It bisects. */
export function fitSize(
  encodeAt: (quality: number) => Uint8Array,
  top: number,
  maxBytes: number,
): Fitted {
  let best: Fitted | undefined;
  let tooHigh = top;
  let quality = top;
  for (let tries = 1;; tries++) {
    const file = encodeAt(quality);
    if (file.length <= maxBytes) {
      best = { file, quality };
      if (quality === top || file.length >= CLOSE_ENOUGH * maxBytes) return best;
    } else if (quality === 1) {
      const reason =
        `even the lowest quality takes ${file.length} bytes, and the limit is ${maxBytes}`;
      throw new JpegError("does_not_fit", "encode", reason);
    } else {
      tooHigh = quality;
    }
    if (best && tries >= MOST_TRIES) return best;
    quality = !best && tooHigh < 3 ? 1 : ((best?.quality ?? 1) + tooHigh) / 2;
  }
}
