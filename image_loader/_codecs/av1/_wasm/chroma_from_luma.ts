// Predicts chroma from the detail of its luma (AV1 7.11.5). Such a block has one transform block.
import { lanes } from "../../../../_core/_wasm/vectors";
import { choose, clipSamples, multiplyRounded, prefixMask, sumOfLanes } from "./arithmetic";
import { plane, planeAt } from "./parameters";
import { block, tx } from "./state";

/** Luma at chroma's size, with three more bits. U and V share it. */
const LUMA: usize = memory.data(32 * 64, 16);
const LUMA_STRIDE: i32 = 64;
let lumaAverage: i32 = 0;

/** Eight samples of chroma's size from the luma at an address. `below` is 0 unless rows are halved. */
// @inline
function subsampled(at: usize, below: i32): v128 {
  if (plane.subX == 0) return i16x8.shl(v128.load(at), 3);
  const low = i16x8.add(v128.load(at), v128.load(at + below));
  const high = i16x8.add(v128.load(at, 16), v128.load(at + below, 16));
  const twos = lanes(2);
  return i16x8.narrow_i32x4_s(i32x4.dot_i16x8_s(low, twos), i32x4.dot_i16x8_s(high, twos));
}

function gatherLuma(width: i32, height: i32): void {
  const luma = planeAt(0);
  const below = plane.subY * luma.stride;
  const step = luma.stride << plane.subY;
  const first = luma.origin + 4 * tx.y4 * step + (8 * tx.x4 << plane.subX);
  // Past the frame's end, the last luma that was decoded is repeated.
  const columns = (4 * block.lumaEndX4 >> plane.subX) - 4 * tx.x4;
  const lastRow = (4 * block.lumaEndY4 >> plane.subY) - 4 * tx.y4 - 1;
  const counted = v128.and(lanes(1), prefixMask(min(2 * width, 16)));
  let sums = i32x4.splat(0);
  for (let x = 0; x < width; x += 8) {
    const from = first + (2 * x << plane.subX);
    const isCut = min(x + 8, width) > columns;
    for (let y = 0, to = LUMA + 2 * x; y < height; y++, to += LUMA_STRIDE) {
      let samples = subsampled(from + min(y, lastRow) * step, below);
      v128.store(to, samples);
      if (isCut) {
        const last = v128.load16_splat(to + 2 * (columns - x - 1));
        samples = choose(prefixMask(2 * max(columns - x, 0)), samples, last);
        v128.store(to, samples);
      }
      sums = i32x4.add(sums, i32x4.dot_i16x8_s(samples, counted));
    }
  }
  const log2Count = 4 + tx.log2W4 + tx.log2H4;
  lumaAverage = sumOfLanes(sums) + (1 << log2Count - 1) >> log2Count;
}

export function predictFromLuma(width: i32, height: i32, dc: i32): void {
  if (plane.index == 1) gatherLuma(width, height);
  const alpha = select(block.cflAlphaU, block.cflAlphaV, plane.index == 1);
  const factor = lanes(abs(alpha) << 15 - 6);
  const alphaSign = lanes(alpha >> 31);
  const average = lanes(lumaAverage);
  const stride = plane.stride;
  for (let x = 0; x < 2 * width; x += 16) {
    for (let y = 0, to = tx.at + x; y < height; y++, to += stride) {
      // Round2Signed(alpha * detail, 6)
      const detail = i16x8.sub(v128.load(LUMA_STRIDE * y + x, LUMA), average);
      const sign = v128.xor(i16x8.shr_s(detail, 15), alphaSign);
      const scaled = i16x8.sub(v128.xor(multiplyRounded(i16x8.abs(detail), factor), sign), sign);
      v128.store(to, clipSamples(i16x8.add(lanes(dc), scaled)));
    }
  }
}
