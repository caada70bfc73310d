// The patches of noise from which film grain is cut, and how strong it is at each level (AV1 7.18.3.2
// to 7.18.3.4).
import { GAUSSIAN_SEQUENCE } from "./gaussian.generated.ts";
import type { GrainParams } from "./grain_params.ts";
import type { Sequence } from "./sequence_header.ts";

/** The values from one row of a template to the next. */
export const TEMPLATE_STRIDE = 82;
const LUMA_ROWS = 73;
/** A template's size where chroma is halved. */
const HALVED = { columns: 44, rows: 38 };
/** The filter leaves this many values at the top and at the sides. */
const MARGIN = 3;
/** What each plane's seed differs by. */
const SEED_MASKS = [0, 0xb524, 0x49d8];

/** Round2. */
export function round2(value: number, bits: number): number {
  return value + (1 << bits >> 1) >> bits;
}

/** Clip3. */
export function clip(least: number, most: number, value: number): number {
  return Math.min(Math.max(value, least), most);
}

/** get_random_number, from a register that starts as `seed`. */
export function randomNumbers(seed: number): (bits: number) => number {
  let register = seed;
  return (bits) => {
    const bit = (register ^ register >> 1 ^ register >> 3 ^ register >> 12) & 1;
    register = register >> 1 | bit << 15;
    return register >> 16 - bits;
  };
}

function lumaAverageAt(luma: Int16Array, x: number, y: number, { subX, subY }: Sequence): number {
  const at = TEMPLATE_STRIDE * ((y - MARGIN << subY) + MARGIN) + (x - MARGIN << subX) + MARGIN;
  const below = at + TEMPLATE_STRIDE * subY;
  return round2(luma[at] + luma[at + subX] + luma[below] + luma[below + subX], 2);
}

/** LumaGrain, CbGrain or CrGrain. Chroma's may depend on luma's. */
export function templateOf(
  plane: number,
  params: GrainParams,
  sequence: Sequence,
  luma?: Int16Array,
): Int16Array {
  const { lag, coefficientShift } = params;
  const { coefficients } = params.planes[plane]!;
  const columns = plane > 0 && sequence.subX ? HALVED.columns : TEMPLATE_STRIDE;
  const rows = plane > 0 && sequence.subY ? HALVED.rows : LUMA_ROWS;
  const most = 2 ** (sequence.bitDepth - 1) - 1;
  const shift = 12 - sequence.bitDepth + params.grainScaleShift;
  const random = randomNumbers(params.seed ^ SEED_MASKS[plane]);
  const side = 2 * lag + 1;
  const offsets = Array.from(
    { length: lag * (side + 1) },
    (_, i) => TEMPLATE_STRIDE * (Math.floor(i / side) - lag) + i % side - lag,
  );
  const grain = new Int16Array(TEMPLATE_STRIDE * rows);
  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < columns; x++) {
      const at = TEMPLATE_STRIDE * y + x;
      grain[at] = round2(GAUSSIAN_SEQUENCE[random(11)], shift);
      if (y < MARGIN || x < MARGIN || x >= columns - MARGIN) continue;
      let sum = luma ? coefficients[offsets.length] * lumaAverageAt(luma, x, y, sequence) : 0;
      for (let i = 0; i < offsets.length; i++) sum += coefficients[i] * grain[at + offsets[i]];
      grain[at] = clip(-most - 1, most, grain[at] + round2(sum, coefficientShift));
    }
  }
  return grain;
}

/** scale_lut, for every level of a depth. */
export function scalingOf(points: number[][], bitDepth: number): Uint8Array {
  const coarse = new Uint8Array(257).fill(points[0]?.[1] ?? 0);
  points.forEach(([level, scaling], i) => {
    coarse.fill(scaling, level);
    const [nextLevel, nextScaling] = points[i + 1] ?? [level, scaling];
    const slope = (nextScaling - scaling) * Math.round(65536 / (nextLevel - level));
    for (let x = level; x < nextLevel; x++) coarse[x] = scaling + round2((x - level) * slope, 16);
  });
  const shift = bitDepth - 8;
  return new Uint8Array(2 ** bitDepth).map((_, level) => {
    const below = coarse[level >> shift];
    return below + round2((coarse[(level >> shift) + 1] - below) * (level % 2 ** shift), shift);
  });
}
