// Puts a quantisation in the forms that the kernels take.
import { DCT_SCALE, ZIGZAG } from "../_format/tables.generated.ts";
import type { Quantisation } from "./quantisation.ts";

/** The values of a block that are not its tail. */
const HEAD_VALUES = 16;
/** A zone that no value gets past. */
const UNREACHABLE = 32767;

/**
 * For the quantising kernel, 64 of each: fine factors, coarse ones, dead zones, the tail's zones,
 * biases, those negated, and the tail's zones by columns. One 15-bit reciprocal of a large step would have too few digits, so a
 * second factor near 1 corrects it.
 */
export function divisionTable({ steps, deadZones, gains, leaning }: Quantisation): Int16Array {
  const table = new Int16Array(7 * 64);
  const { tail = 0, bias = 0 } = leaning ?? {};
  steps.forEach((step, position) => {
    const size = step * DCT_SCALE[position] / (gains?.[position] ?? 1);
    const coarse = Math.ceil(32768 / size);
    const zone = deadZones?.[position] ?? 0;
    const shrinkage = Math.round(size * Math.max(bias, 0));
    table[position] = Math.min(32767, Math.round(32768 * 32768 / size / coarse));
    table[64 + position] = coarse;
    table[2 * 64 + position] = size * zone;
    table[3 * 64 + position] = size * (zone + tail);
    table[4 * 64 + position] = shrinkage;
    table[5 * 64 + position] = -shrinkage;
    const byColumns = 8 * (ZIGZAG[position] & 7) + (ZIGZAG[position] >> 3);
    table[6 * 64 + byColumns] = position < HEAD_VALUES ? UNREACHABLE : table[3 * 64 + position];
  });
  // DC comes out as zero, so what is left of a block tells whether it is flat.
  if (deadZones) table[2 * 64] = UNREACHABLE;
  return table;
}

/** For offsetting luma: half the steps of each component at the DCT's scale, as 64 whole parts and 64 fractions. */
export function stepSizeTable(components: Quantisation[]): Int16Array {
  const table = new Int16Array(128 * components.length);
  components.forEach(({ steps }, component) =>
    steps.forEach((step, position) => {
      // DC is not divided yet.
      const size = (position === 0 ? 1 : step * DCT_SCALE[position]) / 2;
      table[128 * component + position] = size;
      table[128 * component + 64 + position] = size % 1 * 32768;
    })
  );
  return table;
}

/** For settling DC values: see `TABLE` in `settle_dc.ts`. Each number is there for four lanes. */
export function dcTable(components: Quantisation[]): Float32Array {
  const { fromLeft, fromAbove, pull, cbInCr, rgbRounding } = components[0].dc!;
  // A DC value is eight times its block's level. No flat block moves by less than a level.
  const byComponent = components.flatMap((
    { steps: [step] },
  ) => [step / 8, 8 / step, pull * Math.max(step / 8, 1)]);
  const numbers = [...byComponent, fromLeft, fromAbove, cbInCr, rgbRounding];
  return Float32Array.from(numbers.flatMap((number) => [number, number, number, number]));
}
