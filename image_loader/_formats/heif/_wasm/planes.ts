// Shrinks and turns a plane of 8-bit or 16-bit samples. A stride may be negative.
import { REVERSE_LANES } from "../../../../_core/_wasm/byte_masks.generated";
import { lanes, loadEight, pick, storeEight, transposeInto } from "../../../../_core/_wasm/vectors";

/** The sums of neighbouring pairs among 16 samples. */
// @inline
function pairSums<T>(at: i32): v128 {
  if (sizeof<T>() == 1) return i16x8.extadd_pairwise_i8x16_u(v128.load(at));
  const low = i32x4.extadd_pairwise_i16x8_s(v128.load(at));
  return i16x8.narrow_i32x4_s(low, i32x4.extadd_pairwise_i16x8_s(v128.load(at, 16)));
}

// @inline
function halveAs<T>(plane: i32, stride: i32, width: i32, height: i32): void {
  const half = lanes(2);
  const size = <i32> sizeof<T>();
  for (let y = 0; y < height; y++) {
    const from = plane + 2 * y * stride;
    const to = plane + y * stride;
    let x = 0;
    for (; x + 8 <= width; x += 8) {
      const sums = i16x8.add(
        pairSums<T>(from + 2 * x * size),
        pairSums<T>(from + stride + 2 * x * size),
      );
      storeEight<T>(to + x * size, i16x8.shr_u(i16x8.add(sums, half), 2));
    }
    for (; x < width; x++) {
      const at = from + 2 * x * size;
      const upper = <i32> load<T>(at) + <i32> load<T>(at + size);
      const lower = <i32> load<T>(at + stride) + <i32> load<T>(at + stride + size);
      store<T>(to + x * size, upper + lower + 2 >> 2);
    }
  }
}

/** Averages each 2x2 samples, in place. `width` and `height` are the result's. */
export function halve(plane: i32, stride: i32, width: i32, height: i32, sampleBytes: i32): void {
  if (sampleBytes == 1) halveAs<u8>(plane, stride, width, height);
  else halveAs<u16>(plane, stride, width, height);
}

// @inline
function mirrorRow<T>(from: i32, to: i32, width: i32): void {
  const size = <i32> sizeof<T>();
  let x = 0;
  for (; x + 8 <= width; x += 8) {
    storeEight<T>(to + x * size, pick(loadEight<T>(from + (width - 8 - x) * size), REVERSE_LANES));
  }
  for (; x < width; x++) store<T>(to + x * size, load<T>(from + (width - 1 - x) * size));
}

// deno-fmt-ignore
export function copyPlane(
  from: i32, fromStride: i32, to: i32, toStride: i32,
  width: i32, height: i32, mirrors: bool, sampleBytes: i32,
): void {
  for (let y = 0; y < height; y++, from += fromStride, to += toStride) {
    if (!mirrors) memory.copy(to, from, width * sampleBytes);
    else if (sampleBytes == 1) mirrorRow<u8>(from, to, width);
    else mirrorRow<u16>(from, to, width);
  }
}

function transposeAs<T>(
  from: i32,
  fromStride: i32,
  to: i32,
  toStride: i32,
  width: i32,
  height: i32,
): void {
  const size = <i32> sizeof<T>();
  if (width < 8 || height < 8) {
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        store<T>(to + y * toStride + x * size, load<T>(from + x * fromStride + y * size));
      }
    }
    return;
  }
  // The last blocks overlap those before them.
  for (let left = 0; left < width; left += 8) {
    const x = min(left, width - 8);
    for (let top = 0; top < height; top += 8) {
      const y = min(top, height - 8);
      transposeInto<T>(
        from + x * fromStride + y * size,
        fromStride,
        to + y * toStride + x * size,
        toStride,
      );
    }
  }
}

/** `width` and `height` are the result's. */
export function transposePlane(
  from: i32,
  fromStride: i32,
  to: i32,
  toStride: i32,
  width: i32,
  height: i32,
  sampleBytes: i32,
): void {
  if (sampleBytes == 1) transposeAs<u8>(from, fromStride, to, toStride, width, height);
  else transposeAs<u16>(from, fromStride, to, toStride, width, height);
}
