// Decides how coarsely each coefficient is kept.
import { DCT_SCALE, STANDARD_STEPS, ZIGZAG } from "../_format/tables.generated.ts";
import type { Effort } from "./options.ts";
import {
  type DcTuning,
  type EffortTuning,
  KNOTS,
  type LayoutTuning,
  type Leaning,
  SIZE_QUALITIES,
  type StepTuning,
} from "./tuning.ts";
import { TUNING } from "./tuning_values.ts";

/** How DC values are chosen at one quality. `rgbRounding` is the share of it that luma makes up for. */
type Settling = Omit<DcTuning, "pullGrowth"> & { rgbRounding: number };

/** How one component is quantised. Its lists are in zig-zag order. */
export interface Quantisation {
  steps: number[];
  /** Values under this many steps become zero. */
  deadZones?: number[];
  /** What each coefficient is multiplied by first. */
  gains?: number[];
  /** Set if DC is left to `settleDc`. */
  dc?: Settling;
  leaning?: Leaning;
  /** See `pruningTable`. */
  pruning?: Float32Array;
}

/** Baseline gives a step one byte. */
const LARGEST_STEP = 255;
/** The frequency of a block's last coefficient. */
const HIGHEST = 14;
/** With more, a colour would run on in a streak. */
const MOST_PULL = 0.25;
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
  const next = Math.max(1, knots.findLastIndex((knot, i) => knot < at && i < knots.length - 1) + 1);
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

/**
 * What blocks hold: samples of pixels; the same, of a picture whose chroma was halved before; or
 * another JPEG's coefficients. What decoders do to chroma is part of how the second kind should
 * look, and all that they do is part of the third.
 */
export type Content = "samples" | "halved samples" | "coefficients";

/** What a quantisation is made for. */
export interface Purpose {
  quality: number;
  effort: Effort;
  /** How many an MCU has: 1, 2 or 4. */
  lumaBlocks: number;
  content: Content;
}

const SIZE_KNOTS = SIZE_QUALITIES.map(coarsenessOf);

/** The logarithm of a perceptual step. */
function tunedStep(
  { curves, diagonal, growth, size }: StepTuning,
  component: number,
  position: number,
  coarseness: number,
): number {
  const frequency = FREQUENCIES[position];
  const lesser = Math.min(ZIGZAG[position] >> 3, ZIGZAG[position] & 7);
  const slant = frequency === 0 ? 0 : diagonal[component] * 2 * lesser / frequency;
  const atQuality90 = along(KNOTS, curves[component], frequency) + slant;
  const grown = coarseness * along([0, 2, HIGHEST], growth[component], frequency);
  return atQuality90 + grown + along(SIZE_KNOTS, size, coarseness);
}

/** A number that is tuned for 4:4:4 and for 4:2:0, at the subsampling of a `purpose`. */
function tunedFor({ effort, lumaBlocks }: Purpose, pick: (tuning: LayoutTuning) => number): number {
  const { full, halved } = tuningOf(effort);
  return between(pick(full), pick(halved), Math.log2(lumaBlocks) / 2);
}

function tuningOf(effort: Effort): EffortTuning {
  return effort === "best" ? TUNING.best : TUNING.balanced;
}

/**
 * For the pruning kernel: by position, what turns a coefficient into steps and how the worth of a
 * bit varies; the bits of each run of zeros; then the weights of the block's measures, and costs.
 */
function pruningTable(
  steps: number[],
  gains: number[] | undefined,
  component: number,
  quality: number,
): Float32Array {
  const share = tunedShare(quality);
  const { base, growth, tilt, busy, bright } = TUNING.best.worth[component];
  const { sizeClass, one, run, last } = TUNING.best.bits;
  return Float32Array.of(
    ...steps.map((step, position) => (gains?.[position] ?? 1) / (step * DCT_SCALE[position])),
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

/** One component's steps: the standard's example (T.81 K.1), moved by `share` toward ours. */
function stepsFor(component: number, purpose: Purpose, share: number): number[] {
  const { quality } = purpose;
  const coarseness = coarsenessOf(quality);
  return STANDARD_STEPS[kindOf(component)].map((example, position) => {
    let step = example * percentFor(quality) / 100;
    if (share > 0) {
      const tuned = tunedFor(
        purpose,
        ({ steps }) => tunedStep(steps, component, position, coarseness),
      );
      step = 2 ** between(Math.log2(step), tuned, share);
    }
    if (!Number.isInteger(quality)) step *= stagger(position);
    return Math.min(LARGEST_STEP, Math.max(1, Math.round(step)));
  });
}

/** What the balanced effort adds to a component's steps. */
function leaningFor(kind: number, share: number): Pick<Quantisation, "deadZones" | "leaning"> {
  const { deadZone: [low, high], tail, bias } = TUNING.balanced.leaning[kind];
  const zoneAt = (frequency: number): number => between(low, high, frequency / HIGHEST);
  return {
    deadZones: FREQUENCIES.map((frequency) => between(0.5, zoneAt(frequency), share)),
    leaning: { tail: share * tail, bias: share * bias },
  };
}

function dcFor(purpose: Purpose, share: number): Settling {
  const tuned = (name: keyof DcTuning): number => share * tunedFor(purpose, ({ dc }) => dc[name]);
  const pull = tuned("pull") + tuned("pullGrowth") * coarsenessOf(purpose.quality);
  return {
    fromLeft: tuned("fromLeft"),
    fromAbove: tuned("fromAbove"),
    pull: between(0, MOST_PULL, pull / MOST_PULL),
    cbInCr: tuned("cbInCr"),
    rgbRounding: purpose.content === "coefficients" ? 0 : 1,
  };
}

/** Averaging pairs, and a decoder's spreading of them, leave this much of frequency `k`. */
function halvingResponse(k: number): number {
  return (3 + Math.cos(k * Math.PI / 8)) / 4;
}

function gainsFor({ effort, lumaBlocks }: Purpose, share: number): number[] {
  return ZIGZAG.map((index) => {
    const down = lumaBlocks === 4 ? halvingResponse(index >> 3) : 1;
    return (halvingResponse(index & 7) * down) ** (-share * tuningOf(effort).sharpening);
  });
}

function quantisationOf(purpose: Purpose): Quantisation[] {
  const { quality, effort, lumaBlocks, content } = purpose;
  const share = effort === "fast" ? 0 : tunedShare(quality);
  return [0, 1, 2].map((component) => {
    const steps = stepsFor(component, purpose, share);
    if (share === 0) return { steps };
    const gains = component > 0 && lumaBlocks > 1 && content === "samples"
      ? gainsFor(purpose, share)
      : undefined;
    const lowering = effort === "best"
      ? { pruning: pruningTable(steps, gains, component, quality) }
      : leaningFor(kindOf(component), share);
    return { steps, gains, dc: dcFor(purpose, share), ...lowering };
  });
}

/** The latest result of {@linkcode quantisationFor}, which the next picture mostly wants too. */
export const LATEST: Map<string, Quantisation[]> = new Map();

/** The quantisation of Y, Cb and Cr. A search for a size may give a `quality` between whole numbers. */
export function quantisationFor(purpose: Purpose): Quantisation[] {
  const key = JSON.stringify(purpose);
  const quantisations = LATEST.get(key) ?? quantisationOf(purpose);
  LATEST.clear();
  LATEST.set(key, quantisations);
  return quantisations;
}
