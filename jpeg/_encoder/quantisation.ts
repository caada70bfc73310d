// Decides how coarsely each coefficient is kept, and puts that in the form that the kernels take.
import { DCT_SCALE, STANDARD_STEPS, ZIGZAG } from "../_format/tables.generated.ts";
import type { Effort } from "./options.ts";
import { KNOTS, type Leaning, type StepChange, type StepTuning } from "./tuning.ts";
import { TUNING } from "./tuning_values.ts";

/** How one component is quantised. Its lists are in zig-zag order. */
export interface Quantisation {
  steps: number[];
  /** Values under this many steps become zero. */
  deadZones?: number[];
  leaning?: Leaning;
  /** See `pruningTable`. */
  pruning?: Float32Array;
}

/** Baseline gives a step one byte. */
const LARGEST_STEP = 255;
/** The frequency of a block's last coefficient. */
const HIGHEST = 14;
/** Row + column, for each zig-zag position. */
const FREQUENCIES = ZIGZAG.map((index) => (index >> 3) + (index & 7));

/** 0 for luma, and 1 for chroma. */
function kindOf(component: number): number {
  return Math.min(component, 1);
}

function between(from: number, to: number, share: number): number {
  return from + (to - from) * Math.min(Math.max(share, 0), 1);
}

function along(knots: number[], values: number[], at: number): number {
  const next = Math.max(1, knots.findIndex((knot) => knot >= at));
  return between(
    values[next - 1],
    values[next],
    (at - knots[next - 1]) / (knots[next] - knots[next - 1]),
  );
}

/** libjpeg's quality scale: the percentage of the standard's example steps. */
function percentFor(quality: number): number {
  return quality < 50 ? Math.floor(5000 / quality) : 200 - 2 * quality;
}

/** How many times libjpeg's steps have doubled since quality 90. */
function coarsenessOf(quality: number): number {
  return Math.log2(percentFor(quality) / percentFor(90));
}

/**
 * How much of the tuning applies. Near 100 people want every pixel, not what merely looks the same;
 * near 1 they want the smallest file. At both ends we give way to libjpeg's tables.
 */
function tunedShare(quality: number): number {
  return Math.min(between(0, 1, (98 - quality) / 3), between(0, 1, (quality - 1) / 19));
}

/** An effort's steps at 4:4:4, and how a subsampling changes them. */
interface Shape {
  steps: StepTuning;
  change: StepChange;
  /** 0 for 4:4:4 and 1 for 4:2:0, which are the two that were tuned. 4:2:2 lies half-way. */
  part: number;
}

/** The logarithm of a perceptual step. */
function tunedStep(
  component: number,
  position: number,
  quality: number,
  { steps: { curves, growth, size }, change, part }: Shape,
): number {
  const kind = kindOf(component);
  const frequency = FREQUENCIES[position];
  const coarseness = coarsenessOf(quality);
  const base = size.all + along(KNOTS, curves[component], frequency) +
    coarseness * (size.growth + along([0, 2, HIGHEST], growth[kind], frequency));
  const slope = frequency === 0 ? change.dc[kind] : change.tilt[kind] * frequency / HIGHEST;
  return base + part * (change.all + kind * change.chroma + slope + change.growth * coarseness);
}

/**
 * For the pruning kernel: by position, what turns a coefficient into steps and how the worth of a
 * bit varies; the bits of each run of zeros; then the weights of the block's measures, and costs.
 */
function pruningTable(steps: number[], component: number, quality: number): Float32Array {
  const share = tunedShare(quality);
  const { base, growth, tilt, busy, bright } = TUNING.best.worth[component];
  const { sizeClass, one, run, last } = TUNING.best.bits;
  return Float32Array.of(
    ...steps.map((step, position) => 1 / (step * DCT_SCALE[position])),
    ...FREQUENCIES.map((frequency) => share * 2 ** (tilt * (frequency / HIGHEST - 0.25))),
    ...steps.map((_, zeros) => run * Math.log2(1 + zeros)),
    ...[base + growth * coarsenessOf(quality), ...busy, bright, sizeClass, one, last],
  );
}

/**
 * A factor near 1 that differs by position. Between two whole qualities, equal steps would all
 * round up at once, and the size would jump past its target.
 */
function stagger(position: number): number {
  return 1 + (position * 5 % 8 - 3.5) / 100;
}

/** One component's table for DQT: the standard's example (T.81 K.1), moved by `share` toward ours. */
function stepsFor(
  component: number,
  quality: number,
  share: number,
  shape: Shape,
): number[] {
  return STANDARD_STEPS[kindOf(component)].map((example, position) => {
    let step = example * percentFor(quality) / 100;
    if (share > 0) {
      const tuned = tunedStep(component, position, quality, shape);
      step = 2 ** between(Math.log2(step), tuned, share);
    }
    if (!Number.isInteger(quality)) step *= stagger(position);
    return Math.min(LARGEST_STEP, Math.max(1, Math.round(step)));
  });
}

/** What the balanced effort adds to a component's steps. DC has no dead zone. */
function leaningFor(kind: number, share: number): Omit<Quantisation, "steps"> {
  const { deadZone: [low, high], tail, bias } = TUNING.balanced.leaning[kind];
  const zoneAt = (frequency: number): number => share * between(low, high, frequency / HIGHEST);
  return {
    deadZones: FREQUENCIES.map((frequency) => frequency === 0 ? 0 : zoneAt(frequency)),
    leaning: { tail: share * tail, bias: share * bias },
  };
}

function quantisationOf(quality: number, effort: Effort, lumaBlocks: number): Quantisation[] {
  const share = effort === "fast" ? 0 : tunedShare(quality);
  const { steps, subsampled } = effort === "best" ? TUNING.best : TUNING.balanced;
  const shape = { steps, change: subsampled, part: Math.log2(lumaBlocks) / 2 };
  return [0, 1, 2].map((component) => {
    const steps = stepsFor(component, quality, share, shape);
    if (share === 0) return { steps };
    if (effort === "best") return { steps, pruning: pruningTable(steps, component, quality) };
    return { steps, ...leaningFor(kindOf(component), share) };
  });
}

/** The latest result of {@linkcode quantisationFor}, which the next picture mostly wants too. */
export const LATEST: Map<string, Quantisation[]> = new Map();

/** The quantisation of Y, Cb and Cr. A search for a size may give a `quality` between whole numbers. */
export function quantisationFor(
  quality: number,
  effort: Effort,
  lumaBlocks: number,
): Quantisation[] {
  const key = [quality, effort, lumaBlocks].join();
  const quantisations = LATEST.get(key) ?? quantisationOf(quality, effort, lumaBlocks);
  LATEST.clear();
  LATEST.set(key, quantisations);
  return quantisations;
}

/**
 * For the quantising kernel, 64 of each: fine factors, coarse ones, dead zones, the tail's zones,
 * biases, and those negated. One 15-bit reciprocal of a large step would have too few digits, so a
 * second factor near 1 corrects it.
 */
export function divisionTable({ steps, deadZones, leaning }: Quantisation): Int16Array {
  const table = new Int16Array(6 * 64);
  const { tail = 0, bias = 0 } = leaning ?? {};
  steps.forEach((step, position) => {
    const size = step * DCT_SCALE[position];
    const coarse = Math.ceil(32768 / size);
    const zone = deadZones?.[position] ?? 0;
    const shrinkage = position === 0 ? 0 : Math.round(size * Math.max(bias, 0));
    table[position] = Math.min(32767, Math.round(32768 * 32768 / size / coarse));
    table[64 + position] = coarse;
    table[2 * 64 + position] = size * zone;
    table[3 * 64 + position] = size * (zone + tail);
    table[4 * 64 + position] = shrinkage;
    table[5 * 64 + position] = -shrinkage;
  });
  return table;
}

/** For offsetting luma: the steps of each component at the DCT's scale, as 64 whole parts and 64 fractions. */
export function stepSizeTable(components: Quantisation[]): Int16Array {
  const table = new Int16Array(128 * components.length);
  components.forEach(({ steps }, component) =>
    steps.forEach((step, position) => {
      const size = step * DCT_SCALE[position];
      table[128 * component + position] = size;
      table[128 * component + 64 + position] = size % 1 * 32768;
    })
  );
  return table;
}
