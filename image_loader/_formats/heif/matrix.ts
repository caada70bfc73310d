// From a file's samples to RGB, or to JPEG's YCbCr, as one matrix (ITU-T H.273, 8.3).
import { type CodePoints, lumaWeightsOf } from "../../_colour/code_points.ts";

type Matrix = number[][];

/** MatrixCoefficients that are no pair of luma weights. */
const IDENTITY = 0;
const YCGCO = 8;
/** Reversible YCgCo, by how many more bits its samples have than red, green and blue. */
const EXTRA_BITS: Record<number, number> = { 16: 2, 17: 1 };
/** Those whose weights follow from the primaries. */
const FROM_PRIMARIES = [12, 13];
const CONSTANT_LUMINANCE = [10, 13];
/** KR and KB. JPEG's are those of BT.601, which is also taken where a file does not say. */
const BT601 = [0.299, 0.114];
const BT2020 = [0.2627, 0.0593];
const WEIGHTS: Record<number, number[]> = {
  1: [0.2126, 0.0722],
  2: BT601,
  4: [0.3, 0.11],
  5: BT601,
  6: BT601,
  7: [0.212, 0.087],
  9: BT2020,
  10: BT2020,
};
/** The kernels bring samples to 15 bits, and give 32nds of a level. */
const INPUT_BITS = 15;
const FULL_LEVEL = 255 * 32;
const MIDDLE_LEVEL = 128 * 32;

/** KR and KB, of a matrix that has them. */
export function weightsOf({ matrix, primaries }: CodePoints): number[] | undefined {
  return FROM_PRIMARIES.includes(matrix) ? lumaWeightsOf(primaries) : WEIGHTS[matrix];
}

/** Whether the samples can be brought to RGB. */
export function isKnownMatrix(colour: CodePoints): boolean {
  const { matrix } = colour;
  return [IDENTITY, YCGCO].includes(matrix) || matrix in EXTRA_BITS || Boolean(weightsOf(colour));
}

/** If so, "rgb" is only Y, Cb and Cr at their full range: see `constant_luminance.ts`. */
export function isConstantLuminance({ matrix }: CodePoints): boolean {
  return CONSTANT_LUMINANCE.includes(matrix);
}

function toRgb(colour: CodePoints, bitDepth: number): Matrix {
  const { matrix } = colour;
  if (isConstantLuminance(colour)) return [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
  if (matrix === IDENTITY) return [[0, 0, 1], [1, 0, 0], [0, 1, 0]];
  if (matrix === YCGCO) return [[1, -1, 1], [1, 1, 0], [1, -1, -1]];
  if (matrix in EXTRA_BITS) {
    const gain = (2 ** bitDepth - 1) / (2 ** (bitDepth - EXTRA_BITS[matrix]) - 1);
    return [[-1, 1], [1, 0], [-1, -1]].map(([cg, co]) => [gain, gain * cg / 2, gain * co / 2]);
  }
  const [kr, kb] = weightsOf(colour)!;
  const kg = 1 - kr - kb;
  const red = 2 * (1 - kr);
  const blue = 2 * (1 - kb);
  return [[1, 0, red], [1, -blue * kb / kg, -red * kr / kg], [1, blue, 0]];
}

function toJpeg(rgb: Matrix): Matrix {
  const [kr, kb] = BT601;
  const [red, green, blue] = rgb;
  const luma = red.map((_, i) => kr * red[i] + (1 - kr - kb) * green[i] + kb * blue[i]);
  const difference = (row: number[], weight: number): number[] =>
    row.map((value, i) => (value - luma[i]) / (2 * (1 - weight)));
  return [luma, difference(blue, kb), difference(red, kr)];
}

/** The sample that stands for 0, and how far from it 1 is. */
function rangeOf(
  isChroma: boolean,
  isFullRange: boolean,
  bitDepth: number,
): { zero: number; span: number } {
  const step = 2 ** (bitDepth - 8);
  if (isFullRange) return { zero: isChroma ? 128 * step : 0, span: 2 ** bitDepth - 1 };
  return isChroma ? { zero: 128 * step, span: 224 * step } : { zero: 16 * step, span: 219 * step };
}

/** For each output channel: three factors in 15 bits, and what is added. Each fills a vector. */
export function factorsFor(
  colour: CodePoints,
  bitDepth: number,
  output: "grey" | "rgb" | "ycbcr",
): Int16Array {
  const rgb = output === "grey" ? [[1, 0, 0]] : toRgb(colour, bitDepth);
  const isCentred = output === "ycbcr" || isConstantLuminance(colour);
  const ranges = [0, 1, 2].map((i) =>
    rangeOf(i > 0 && colour.matrix !== IDENTITY, colour.isFullRange, bitDepth)
  );
  const factors = (output === "ycbcr" ? toJpeg(rgb) : rgb).flatMap((row, channel) => {
    const perSample = row.map((weight, i) => FULL_LEVEL * weight / ranges[i].span);
    const middle = isCentred && channel > 0 ? MIDDLE_LEVEL : 0;
    // Reversible YCgCo's is exactly 1, which 15 bits fall just short of.
    const fractions = perSample.map((factor) =>
      Math.min(Math.round(factor * 2 ** (15 + bitDepth - INPUT_BITS)), 2 ** 15 - 1)
    );
    // Rounded as the kernels round, so that grey is the same in all three channels.
    const atZero = fractions.map((factor, i) =>
      Math.round(factor * ranges[i].zero / 2 ** bitDepth)
    );
    return [...fractions, atZero.reduce((bias, product) => bias - product, middle)];
  });
  return Int16Array.from(factors.flatMap((factor) => new Array(8).fill(factor)));
}

/** Whether samples are JPEG's own YCbCr already. */
export function isAsJpeg({ matrix, isFullRange }: CodePoints, bitDepth: number): boolean {
  return WEIGHTS[matrix] === BT601 && isFullRange && bitDepth === 8;
}
