// Spells the networks of butterflies twice: as code for eight 16-bit lanes, and as tables for the
// interpreter that works on 32 bits.
import { table, tabulate } from "../../../../_core/_generators/emit.ts";
import {
  adst,
  type Butterfly,
  cos128,
  dct,
  type Network,
  oddRest,
  oddStart,
  sin128,
} from "./butterflies.ts";

const DCT_SIZES = [4, 8, 16, 32, 64];
const ADST_SIZES = [8, 16];
const LEAST_SPLIT = 16;
/** A coded block has no more rows or columns. */
const MOST_INPUTS = 32;
const STEP = { SUMS: 0, ROTATE: 1, ROTATE_AND_FLIP: 2 };
const NEGATED = 0x80;

/** The vectors that the code multiplies by. Each is a pair of factors, four times. */
class Factors {
  readonly #pairs: string[] = [];

  /** The expression for one. */
  of(first: number, second: number): string {
    const pair = `${first},${second}`;
    if (!this.#pairs.includes(pair)) this.#pairs.push(pair);
    return `FACTORS + ${16 * this.#pairs.indexOf(pair)}`;
  }

  get source(): string {
    const values = this.#pairs.flatMap((pair) => tabulate(4, () => pair.split(",").map(Number)));
    return table("FACTORS", "i16", values.flat());
  }
}

/** For each of a rotation's results: its element, and the factors of `a` and `b`. */
function resultsOf({ a, b, angle, flips }: Butterfly): number[][] {
  const [cos, sin] = [cos128(angle!), sin128(angle!)];
  return [[flips ? b : a, cos, -sin], [flips ? a : b, sin, cos]];
}

function stepCode(step: Butterfly, factors: Factors): string {
  const [a, b] = [`t${step.a}`, `t${step.b}`];
  if (step.angle === undefined) {
    return `low = i16x8.add_sat_s(${a}, ${b}); ${b} = i16x8.sub_sat_s(${a}, ${b}); ${a} = low;`;
  }
  const results = resultsOf(step)
    .map(([element, ofA, ofB]) => `t${element} = weigh(low, high, ${factors.of(ofA, ofB)});`);
  return `low = zipLow(${a}, ${b}); high = zipHigh(${a}, ${b}); ${results.join(" ")}`;
}

function input(index: number): string {
  return `v128.load(from + ${index} * step)`;
}

/** A first rotation, one of whose inputs is zero. */
function sparseCode(step: Butterfly, inputs: number[], factors: Factors): string {
  const isFirst = inputs[step.a] < inputs[step.b];
  const results = resultsOf(step).map(([element, ofA, ofB]) => {
    const q15 = 8 * (isFirst ? ofA : ofB);
    return `t${element} = scale(low, ${factors.of(q15, q15)});`;
  });
  return `low = ${input(inputs[isFirst ? step.a : step.b])}; ${results.join(" ")}`;
}

/** Loads the inputs and takes the first rotations: if the second half of the inputs is zero, and if not. */
function startCode(start: Butterfly[], inputs: number[], factors: Factors): string[][] {
  const sparse = start.map((step) => sparseCode(step, inputs, factors));
  const full = start.flatMap((step) => [
    ...[step.a, step.b].map((element) => `t${element} = ${input(inputs[element])};`),
    stepCode(step, factors),
  ]);
  return [sparse, full];
}

function eitherWay([sparse, full]: string[][]): string[] {
  return ["if (isSparse) {", ...sparse, "} else {", ...full, "}"];
}

function functionOf(name: string, size: number, body: string[]): string {
  const variables = ["low", "high", ...tabulate(size, (i) => `t${i}`)];
  return [
    `export function ${name}(from: i32, step: i32, isSparse: bool): void {`,
    `let ${variables.map((variable) => `${variable}: v128`).join(", ")};`,
    ...body,
    "}",
  ].join("\n");
}

function wholeCode(name: string, { inputs, steps, outputs }: Network, factors: Factors): string {
  const isFirstOn = (step: Butterfly): boolean =>
    steps.find(({ a, b }) => a === step.a || b === step.a) === step;
  const stores = outputs.map(({ element, isNegated }, i) => {
    const value = isNegated ? `i16x8.sub_sat_s(i16x8.splat(0), t${element})` : `t${element}`;
    return `v128.store(RESULTS + ${16 * i}, ${value});`;
  });
  return functionOf(name, inputs.length, [
    ...eitherWay(startCode(steps.filter(isFirstOn), inputs, factors)),
    ...steps.filter((step) => !isFirstOn(step)).map((step) => stepCode(step, factors)),
    ...stores,
  ]);
}

/** A large DCT leaves its even inputs to the next smaller one. */
function splitCode(size: number, factors: Factors): string {
  const half = size / 2;
  const { inputs } = dct(size);
  const start = size > MOST_INPUTS
    ? oddStart(size).map((step) => sparseCode(step, inputs, factors))
    : eitherWay(startCode(oddStart(size), inputs, factors));
  const sums = tabulate(half, (i) => {
    const [even, odd] = [`RESULTS + ${16 * i}`, `t${size - 1 - i}`];
    return `low = v128.load(${even}); v128.store(${even}, i16x8.add_sat_s(low, ${odd})); ` +
      `v128.store(RESULTS + ${16 * (size - 1 - i)}, i16x8.sub_sat_s(low, ${odd}));`;
  });
  return functionOf(`dct${size}`, size, [
    `dct${half}(from, 2 * step, isSparse);`,
    ...start,
    ...oddRest(size).map((step) => stepCode(step, factors)),
    ...sums,
  ]);
}

/** The source of `_wasm/butterflies.generated.ts`. */
export function narrowTransforms(): string {
  const factors = new Factors();
  const functions = [
    ...DCT_SIZES.map((size) =>
      size < LEAST_SPLIT ? wholeCode(`dct${size}`, dct(size), factors) : splitCode(size, factors)
    ),
    ...ADST_SIZES.map((size) => wholeCode(`adst${size}`, adst(size), factors)),
  ];
  return [
    'import { scale, zipHigh, zipLow } from "../../../../_core/_wasm/vectors";',
    'import { RESULTS, weigh } from "./arithmetic";',
    factors.source,
    ...functions,
  ].join("\n");
}

/** The number of steps, the inputs, four bytes for each step, and the outputs. */
function programOf({ inputs, steps, outputs }: Network): number[] {
  const bytes = steps.flatMap(({ a, b, angle, flips }) => {
    const rotation = flips ? STEP.ROTATE_AND_FLIP : STEP.ROTATE;
    return [angle === undefined ? STEP.SUMS : rotation, a, b, angle ?? 0];
  });
  const ends = outputs.map(({ element, isNegated }) => isNegated ? element + NEGATED : element);
  return [steps.length & 0xff, steps.length >> 8, ...inputs, ...bytes, ...ends];
}

/** The tables of `_wasm/wide_transform.ts`. */
export function wideTransforms(): string[] {
  const programs = [...DCT_SIZES.map(dct), ...ADST_SIZES.map(adst)].map(programOf);
  return [
    ...Object.entries({ ...STEP, NEGATED }).map(([name, value]) =>
      `export const ${name}: i32 = ${value};`
    ),
    table("PROGRAMS", "u8", programs.flat()),
    table("PROGRAM_STARTS", "u16", programs.map((_, i) => programs.slice(0, i).flat().length)),
    table("SINES", "i16", tabulate(192, sin128)),
  ];
}
