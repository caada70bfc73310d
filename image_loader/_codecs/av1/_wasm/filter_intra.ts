// Recursive intra prediction: each 4x2 samples are a filter of the seven beside them (AV1 7.11.2.3).
import { clipSamples } from "./arithmetic";
import { reach } from "./counters";
import { plane } from "./parameters";
import { ABOVE_ROW, cornerSample, LEFT_COL } from "./references";
import { block, tx } from "./state";
import { FILTER_INTRA_TAPS, FILTER_INTRA_TOOL } from "./tables.generated";

const INTRA_FILTER_SCALE_BITS: i32 = 4;
const ROW_TAPS_BYTES: i32 = 4 * 16;

/** One row of four. Each vector has a pair of neighbours, four times. */
// @inline
function filterRow(taps: usize, nearAbove: v128, farAbove: v128, left: v128, corner: v128): v128 {
  const above = i32x4.add(
    i32x4.dot_i16x8_s(nearAbove, v128.load(taps)),
    i32x4.dot_i16x8_s(farAbove, v128.load(taps, 16)),
  );
  const rest = i32x4.add(above, i32x4.dot_i16x8_s(corner, v128.load(taps, 48)));
  const half = i32x4.splat(1 << INTRA_FILTER_SCALE_BITS - 1);
  const sums = i32x4.add(i32x4.add(rest, half), i32x4.dot_i16x8_s(left, v128.load(taps, 32)));
  return i32x4.shr_s(sums, INTRA_FILTER_SCALE_BITS);
}

export function predictRecursive(width: i32, height: i32): void {
  reach(FILTER_INTRA_TOOL, block.filterMode);
  store<u16>(LEFT_COL - 2, cornerSample());
  const taps = FILTER_INTRA_TAPS + 2 * ROW_TAPS_BYTES * block.filterMode;
  const stride = plane.stride;
  for (let y = 0, to = tx.at; y < height; y += 2, to += 2 * stride) {
    const aboveRow = y == 0 ? ABOVE_ROW : to - stride;
    let corner = v128.load16_splat(2 * y, LEFT_COL - 2);
    let left = v128.load32_splat(2 * y, LEFT_COL);
    for (let x = 0; x < 2 * width; x += 8) {
      const near = v128.load32_splat(aboveRow + x);
      const far = v128.load32_splat(aboveRow + x, 4);
      const upper = filterRow(taps, near, far, left, corner);
      const lower = filterRow(taps + ROW_TAPS_BYTES, near, far, left, corner);
      const samples = clipSamples(i16x8.narrow_i32x4_s(upper, lower));
      v128.store64_lane(to + x, samples, 0);
      v128.store64_lane(to + stride + x, samples, 1);
      left = v128.shuffle<i16>(samples, samples, 3, 7, 3, 7, 3, 7, 3, 7);
      corner = i32x4.shr_u(far, 16);
    }
  }
}
