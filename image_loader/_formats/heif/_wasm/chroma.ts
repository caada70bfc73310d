// Brings chroma to luma's size, with 15 bits a sample. Each is 3/4 of its nearest and 1/4 of the next.
import { loadEight, zipHigh, zipLow } from "../../../../_core/_wasm/vectors";

// @inline
function blendAs<T>(near: i32, far: i32, count: i32, shift: i32, to: i32): void {
  for (let x = 0; x < count; x += 8) {
    const nearest = loadEight<T>(near + x * sizeof<T>());
    const sum = i16x8.add(
      i16x8.add(nearest, nearest),
      i16x8.add(nearest, loadEight<T>(far + x * sizeof<T>())),
    );
    v128.store(to + 2 * x, i16x8.shl(sum, shift));
  }
}

/** Down the picture. */
export function blendRows(near: i32, far: i32, count: i32, bitDepth: i32, to: i32): void {
  if (bitDepth == 8) blendAs<u8>(near, far, count, 13 - 8, to);
  else blendAs<u16>(near, far, count, 13 - bitDepth, to);
}

/** Across. Unless it is `smooth`, samples are repeated. */
export function doubleRow(from: i32, count: i32, smooth: bool, to: i32): void {
  store<u16>(from - 2, load<u16>(from));
  store<u16>(from + 2 * count, load<u16>(from + 2 * count - 2));
  const reach = smooth ? 2 : 0;
  for (const end = from + 2 * count; from < end; from += 16, to += 32) {
    const own = v128.load(from);
    const left = i16x8.avgr_u(own, i16x8.avgr_u(own, v128.load(from - reach)));
    const right = i16x8.avgr_u(own, i16x8.avgr_u(own, v128.load(from + reach)));
    v128.store(to, zipLow(left, right));
    v128.store(to, zipHigh(left, right), 16);
  }
}
