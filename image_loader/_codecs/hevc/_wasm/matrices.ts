// The weights of the inverse DCTs (H.265 8.6.4.2). They are worked out at the start, as that takes
// fewer bytes than the tables.
import { COSINES } from "./tables.generated";

export const DCT_4: usize = memory.data(32, 16);
export const DCT_8: usize = memory.data(8 * 8, 16);
export const DCT_16: usize = memory.data(16 * 16, 16);
export const DCT_32: usize = memory.data(32 * 32, 16);

/** The weight of frequency `k` at sample `n`. */
function weightOf(side: i32, k: i32, n: i32): i32 {
  if (k == 0) return 64;
  const turn = (2 * n + 1) * k * 32 / side & 127;
  const angle = min(turn, 128 - turn);
  return angle <= 32 ? load<u8>(angle - 1, COSINES) : -<i32> load<u8>(63 - angle, COSINES);
}

/**
 * For each four samples of the first half, and each four frequencies: the even pair at each of the
 * samples, and then the odd pair.
 */
function fillMatrix(to: usize, side: i32): void {
  for (let first = 0; 2 * first < side; first += 4) {
    for (let i = 0; i < 4 * side; i++, to += 2) {
      const k = 4 * (i >> 4) + 2 * (i & 1) + (i >> 3 & 1);
      store<i16>(to, weightOf(side, k, first + (i >> 1 & 3)));
    }
  }
}

fillMatrix(DCT_4, 4);
fillMatrix(DCT_8, 8);
fillMatrix(DCT_16, 16);
fillMatrix(DCT_32, 32);
