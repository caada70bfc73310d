// The inverse DCT and ADST as networks of butterflies (AV1 7.13.2).
import { tabulate } from "../../../../_core/_generators/emit.ts";

/**
 * A step on elements `a` and `b`. With an angle it is the standard's B, whose two results change
 * places if it `flips`. Without one it is H: their sum, and their difference.
 */
export interface Butterfly {
  a: number;
  b: number;
  angle?: number;
  flips?: boolean;
}

/** A whole transform. */
export interface Network {
  /** Which input each element starts as. */
  inputs: number[];
  steps: Butterfly[];
  /** Which element each output is, and whether it is negated. */
  outputs: { element: number; isNegated: boolean }[];
}

/** 4096 times the cosine of an angle in 128ths of pi. */
export function cos128(angle: number): number {
  return Math.round(4096 * Math.cos(angle * Math.PI / 128)) + 0;
}

/** Likewise the sine. */
export function sin128(angle: number): number {
  return cos128(angle - 64);
}

/** An index below `size`, with its bits in reverse order. */
export function reversed(index: number, size: number): number {
  return size === 1 ? 0 : (index & 1) * size / 2 + reversed(index >> 1, size / 2);
}

function each(count: number, stepsOf: (index: number) => Butterfly | Butterfly[]): Butterfly[] {
  return tabulate(count, stepsOf).flat();
}

/** The rotations with which the odd inputs of a DCT start. They are its upper half of elements. */
export function oddStart(size: number): Butterfly[] {
  return each(size / 4, (i) => {
    const a = size / 2 + i;
    return { a, b: size - 1 - i, angle: 64 - 64 / size * reversed(a, size) };
  });
}

/** The rotations between the two quarters, after the sums within runs of `span` elements. */
function oddRotations(size: number, span: number): Butterfly[] {
  const half = size / 2;
  const rotation = (place: number, angle: number): Butterfly => (
    { a: size - 1 - place, b: half + place, angle, flips: true }
  );
  if (2 * span === half) return each(span / 2, (i) => rotation(span / 2 + i, 32));
  const groups = half / (4 * span);
  return each(groups, (group) => {
    const angle = 64 - 16 / groups * (1 + 4 * reversed(group, groups));
    const first = 2 * span * group + span / 2;
    return each(span, (i) => rotation(first + i, i < span / 2 ? angle : angle + 64));
  });
}

/** What follows `oddStart`. */
export function oddRest(size: number): Butterfly[] {
  const half = size / 2;
  const steps = [];
  for (let span = 2; span < half; span *= 2) {
    const sums = each(half / span, (run) =>
      each(span / 2, (i) => {
        const [low, high] = [half + run * span + i, half + (run + 1) * span - 1 - i];
        return run % 2 === 0 ? { a: low, b: high } : { a: high, b: low };
      }));
    steps.push(...sums, ...oddRotations(size, span));
  }
  return steps;
}

/** A DCT is one of half the size on its even inputs, a network on its odd ones, and their sums. */
function dctSteps(size: number): Butterfly[] {
  if (size === 2) return [{ a: 0, b: 1, angle: 32, flips: true }];
  const sums = each(size / 2, (i) => ({ a: i, b: size - 1 - i }));
  return [...dctSteps(size / 2), ...oddStart(size), ...oddRest(size), ...sums];
}

/** The inverse DCT of 4 to 64 values. */
export function dct(size: number): Network {
  return {
    inputs: tabulate(size, (i) => reversed(i, size)),
    steps: dctSteps(size),
    outputs: tabulate(size, (element) => ({ element, isNegated: false })),
  };
}

/** The rotations of the `span` elements from `first`, after sums over that distance. */
function adstRotations(first: number, span: number): Butterfly[] {
  if (span === 2) return [{ a: first, b: first + 1, angle: 32, flips: true }];
  return each(span / 4, (i) => {
    const turn = 64 / span + 32 * i;
    const [lower, upper] = [first + 2 * i, first + span / 2 + 2 * i];
    return [
      { a: lower, b: lower + 1, angle: 64 - turn, flips: true },
      { a: upper + 1, b: upper, angle: turn, flips: true },
    ];
  });
}

/** The inverse ADST of 8 or 16 values. That of 4 is no network. */
export function adst(size: number): Network {
  const steps = each(
    size / 2,
    (i) => ({ a: 2 * i, b: 2 * i + 1, angle: 64 - 32 / size * (1 + 4 * i), flips: true }),
  );
  for (let span = size / 2; span >= 2; span /= 2) {
    for (let first = 0; first < size; first += 2 * span) {
      steps.push(...each(span, (i) => ({ a: first + i, b: first + span + i })));
      steps.push(...adstRotations(first + span, span));
    }
  }
  return {
    inputs: tabulate(size, (i) => i % 2 === 1 ? i - 1 : size - 1 - i),
    steps,
    outputs: tabulate(size, (i) => ({ element: reversed(i ^ i >> 1, size), isNegated: i % 2 > 0 })),
  };
}
