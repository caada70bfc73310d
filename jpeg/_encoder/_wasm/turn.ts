// Turns quantised blocks. Transposing a block transposes its coefficients, and mirroring it changes
// the sign of those with an odd frequency in that direction. So nothing is lost.
import { BLOCK } from "../../_format/_wasm/blocks";
import { transposeZigzag } from "./encoder_tables.generated";

/**
 * Copies `count` blocks that lie `fromStep` bytes apart to places `toStep` apart, which may be
 * negative. `signs` is a block of 1 and -1, to multiply them by once they are transposed.
 */
export function turnBlocks(
  from: usize,
  fromStep: usize,
  count: usize,
  to: usize,
  toStep: isize,
  transposes: bool,
  signs: usize,
): void {
  for (; count > 0; count--, from += fromStep, to += toStep) {
    if (transposes) transposeZigzag(from, to);
    const source = transposes ? to : from;
    for (let at: usize = 0; at < BLOCK; at += 16) {
      v128.store(to + at, i16x8.mul(v128.load(source + at), v128.load(signs + at)));
    }
  }
}
