// Scaling lists (H.265 7.3.4, 7.4.5): how much more coarsely each frequency is quantised.
import { type BitReader, damaged } from "./bit_reader.ts";
import { coefficientIndex, SCAN, scanOrder } from "./scan_order.ts";

/** Up to 64 factors in diagonal order, and for larger blocks, the one for DC. */
interface List {
  factors: number[];
  dc: number;
}

const FLAT = 16;
/** Table 7-6, for intra blocks. */
// deno-fmt-ignore
const DEFAULT_8X8 = [
  16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 17, 16, 17, 16, 17, 18, 17, 18, 18, 17, 18, 21, 19, 20,
  21, 20, 19, 21, 24, 22, 22, 24, 24, 22, 22, 24, 25, 25, 27, 30, 27, 25, 25, 29, 31, 35, 35, 31,
  29, 36, 41, 44, 41, 36, 47, 54, 54, 47, 65, 70, 65, 88, 88, 115,
];
const SIZE_IDS = [0, 1, 2, 3];
/** Each component has this much. A block size's factors start at their own number. */
const COMPONENT_BYTES = 2048;

function defaultList(sizeId: number): List {
  return { factors: sizeId === 0 ? new Array(16).fill(FLAT) : DEFAULT_8X8, dc: FLAT };
}

/** ScalingFactor of the intra blocks, in the kernels' order. */
function expand(listOf: (sizeId: number, component: number) => List): Uint8Array {
  const table = new Uint8Array(3 * COMPONENT_BYTES);
  for (const sizeId of SIZE_IDS) {
    const side = 4 << sizeId;
    const repeats = Math.max(1, side / 8);
    const places = scanOrder(side / repeats, SCAN.DIAGONAL);
    for (let component = 0; component < 3; component++) {
      const { factors, dc } = listOf(sizeId, component);
      const block = table.subarray(component * COMPONENT_BYTES + side * side);
      places.forEach(([x, y], i) => {
        for (let row = y * repeats; row < (y + 1) * repeats; row++) {
          for (let column = x * repeats; column < (x + 1) * repeats; column++) {
            block[coefficientIndex(column, row, side)] = factors[i];
          }
        }
      });
      if (repeats > 1) block[0] = dc;
    }
  }
  return table;
}

let defaults: Uint8Array | undefined;

/** The factors of a stream that turns scaling lists on, and gives none. */
export function defaultScalingFactors(): Uint8Array {
  return defaults ??= expand(defaultList);
}

function readList(reader: BitReader, sizeId: number, earlier: List[]): List {
  const isExplicit = reader.flag();
  if (!isExplicit) {
    const distance = reader.unsigned(earlier.length);
    return distance === 0 ? defaultList(sizeId) : earlier[earlier.length - distance];
  }
  const dc = sizeId > 1 ? 8 + reader.signed(247) : 8;
  if (dc < 1) throw damaged("a scaling list is malformed");
  const factors = [];
  for (let i = 0, factor = dc; i < (sizeId === 0 ? 16 : 64); i++) {
    factor = factor + reader.signed(128) & 255;
    factors.push(factor);
  }
  return { factors, dc };
}

/** Reads scaling_list_data. Each size has lists for Y, Cb and Cr, and then as many for inter blocks. */
export function readScalingFactors(reader: BitReader): Uint8Array {
  const lists = SIZE_IDS.map((sizeId) => {
    const ofSize: List[] = [];
    while (ofSize.length < (sizeId === 3 ? 2 : 6)) ofSize.push(readList(reader, sizeId, ofSize));
    return ofSize;
  });
  // 32x32 has lists for luma alone. At 4:4:4, chroma takes those of 16x16.
  return expand((sizeId, component) =>
    lists[component > 0 ? Math.min(sizeId, 2) : sizeId][component]
  );
}
