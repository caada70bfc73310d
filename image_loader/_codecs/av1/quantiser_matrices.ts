// Samples the quantiser matrices of every size from the two fundamental ones (AV1 9.5.2). It is loaded
// only for a frame that has them.
import { PACKED_MATRICES, ZERO_CHARACTER } from "./matrices.generated.ts";

const SIDES = [4, 8, 16, 32];
const LARGEST = 32;
/** The values of the square one, which has only its lower triangle stored. The 32x16 one follows. */
const TRIANGLE = LARGEST * (LARGEST + 1) / 2;

function unpack(text: string): Uint8Array {
  const values = new Uint8Array(text.length);
  for (let i = 0, value = 0; i < text.length; i++) {
    value += text.charCodeAt(i) - ZERO_CHARACTER;
    values[i] = value;
  }
  return values;
}

/** Which of a fundamental matrix's `length` rows or columns stands for number `i` of `count`. */
function sampled(i: number, count: number, length: number): number {
  const ratio = length / count;
  return ratio * i + (ratio - 1 >> 1);
}

function placeOf(row: number, column: number, width: number, height: number): number {
  if (width < height) return placeOf(column, row, height, width);
  const x = sampled(column, width, LARGEST);
  if (width > height) return TRIANGLE + LARGEST * sampled(row, height, LARGEST / 2) + x;
  const y = sampled(row, height, LARGEST);
  const longer = Math.max(x, y);
  return longer * (longer + 1) / 2 + Math.min(x, y);
}

/** A matrix for each width and height, in the order that coefficients have in `_wasm/scans.ts`. */
export function matricesOf(level: number, isChroma: boolean): Uint8Array {
  const fundamental = unpack(PACKED_MATRICES[2 * level + Number(isChroma)]);
  const matrices = new Uint8Array(SIDES.length ** 2 * LARGEST ** 2);
  let start = 0;
  for (const width of SIDES) {
    for (const height of SIDES) {
      for (let row = 0; row < height; row++) {
        const first = start + 8 * LARGEST * (row >> 3) + (row & 7);
        for (let column = 0; column < width; column++) {
          matrices[first + 8 * column] = fundamental[placeOf(row, column, width, height)];
        }
      }
      start += LARGEST ** 2;
    }
  }
  return matrices;
}
