import { DROP_FOURTH } from "../../../../_core/_wasm/byte_masks.generated";
import { pick } from "../../../../_core/_wasm/vectors";

/** A quarter turn reads down columns. Tiles this wide reuse each cache line before it is evicted. */
const TILE: usize = 16;

/**
 * Copies `rows` rows of `width` pixels of 1 or 3 channels. Pixel (x, y) comes from
 * `origin + x * stepX + y * stepY`, which covers every turn and mirroring; steps may be negative.
 */
export function gather(
  origin: usize,
  stepX: usize,
  stepY: usize,
  width: usize,
  rows: usize,
  channels: usize,
  to: usize,
): void {
  for (let left: usize = 0; left < width; left += TILE) {
    for (let y: usize = 0; y < rows; y++) {
      let from = origin + left * stepX + y * stepY;
      let at = to + (y * width + left) * channels;
      const end = at + min(TILE, width - left) * channels;
      for (; channels == 3 && at + 12 <= end; at += 12, from += 4 * stepX) {
        const two = v128.load32_lane(from + stepX, v128.load32_zero(from), 1);
        const three = v128.load32_lane(from + 2 * stepX, two, 2);
        const packed = pick(v128.load32_lane(from + 3 * stepX, three, 3), DROP_FOURTH);
        v128.store64_lane(at, packed, 0);
        v128.store32_lane(at + 8, packed, 2);
      }
      for (; at < end; at += channels, from += stepX) {
        store<u8>(at, load<u8>(from));
        if (channels == 3) store<u16>(at, load<u16>(from, 1), 1);
      }
    }
  }
}
