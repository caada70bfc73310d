// The Wiener filter (AV1 7.17.4). It goes down eight columns at a time, with seven rows in hand.
import { clampLanes, lanes, zipHigh, zipLow } from "../../../../_core/_wasm/vectors";
import { clipSamples } from "./arithmetic";
import { reach } from "./counters";
import { outputColumn, rows, storeOutput } from "./output";
import { frame } from "./parameters";
import { RESTORATION_TOOL } from "./tables.generated";

const FILTER_BITS: i32 = 7;
/** Of each pass: the outer two taps, the inner two, and what is added before the shift. */
const ACROSS: usize = memory.data(3 * 16, 16);
const DOWN: usize = memory.data(3 * 16, 16);

function setTaps(pass: usize, taps: usize, bias: i32): void {
  const outer = <i32> load<i8>(taps);
  const second = <i32> load<i8>(taps, 1);
  const third = <i32> load<i8>(taps, 2);
  const middle = (1 << FILTER_BITS) - 2 * (outer + second + third);
  v128.store(pass, i32x4.splat(second << 16 | outer & 0xffff));
  v128.store(pass, i32x4.splat(middle << 16 | third & 0xffff), 16);
  v128.store(pass, i32x4.splat(bias), 32);
}

/** Weighs the sums of the samples that share each tap. */
// @inline
function convolve(
  pass: usize,
  shift: i32,
  outer: v128,
  second: v128,
  third: v128,
  middle: v128,
): v128 {
  const low = i32x4.add(
    i32x4.dot_i16x8_s(zipLow(outer, second), v128.load(pass)),
    i32x4.dot_i16x8_s(zipLow(third, middle), v128.load(pass + 16)),
  );
  const high = i32x4.add(
    i32x4.dot_i16x8_s(zipHigh(outer, second), v128.load(pass)),
    i32x4.dot_i16x8_s(zipHigh(third, middle), v128.load(pass + 16)),
  );
  const bias = v128.load(pass + 32);
  return i16x8.narrow_i32x4_s(
    i32x4.shr_s(i32x4.add(low, bias), shift),
    i32x4.shr_s(i32x4.add(high, bias), shift),
  );
}

export function filterWiener(unit: usize, left: i32, right: i32): void {
  reach(RESTORATION_TOOL, 0);
  const firstShift = frame.bitDepth == 12 ? 5 : 3;
  const secondShift = 2 * FILTER_BITS - firstShift;
  // The values between the passes are centred on 0, so that the sum of two fits 16 bits.
  const offset = 1 << frame.bitDepth + FILTER_BITS - firstShift - 1;
  const most = lanes(2 * offset - 1);
  setTaps(ACROSS, unit + 3, (1 << firstShift - 1) - (offset << firstShift));
  setTaps(DOWN, unit, (1 << secondShift - 1) + (offset << FILTER_BITS));
  for (let x = left; x < right; x += 8) {
    let from = rows.from - 3 * rows.fromStride + 2 * (x - 3);
    let to = outputColumn(x);
    let r0 = most;
    let r1 = most;
    let r2 = most;
    let r3 = most;
    let r4 = most;
    let r5 = most;
    for (let y = -6; y < rows.count; y++, from += rows.fromStride) {
      const across = convolve(
        ACROSS,
        firstShift,
        i16x8.add(v128.load(from), v128.load(from, 12)),
        i16x8.add(v128.load(from, 2), v128.load(from, 10)),
        i16x8.add(v128.load(from, 4), v128.load(from, 8)),
        v128.load(from, 6),
      );
      const r6 = clampLanes(across, v128.not(most), most);
      if (y >= 0) {
        const outer = i16x8.add(r0, r6);
        const down = convolve(DOWN, secondShift, outer, i16x8.add(r1, r5), i16x8.add(r2, r4), r3);
        storeOutput(to, clipSamples(down));
        to += rows.toStride;
      }
      r0 = r1;
      r1 = r2;
      r2 = r3;
      r3 = r4;
      r4 = r5;
      r5 = r6;
    }
  }
}
