// HEIF and PNG may name their colour space by the code points of ITU-T H.273. JPEG has only ICC
// profiles, so this writes the profile that says the same.
import { D50, writeMatrixProfile } from "./icc_writer.ts";
import { lightOf } from "./light.ts";

/** What samples mean, in the code points of ITU-T H.273. */
export interface CodePoints {
  primaries: number;
  transfer: number;
  matrix: number;
  isFullRange: boolean;
}

type Matrix = number[][];

/** ColourPrimaries (H.273 table 2). */
const PRIMARIES_OF = {
  BT709: 1,
  BT470_BG: 5,
  BT601: 6,
  SMPTE_240: 7,
  BT2020: 9,
  DCI_P3: 11,
  DISPLAY_P3: 12,
};
/** TransferCharacteristics (H.273 table 3). */
const TRANSFER_OF = { GAMMA_22: 4, GAMMA_28: 5, LINEAR: 8, SRGB: 13, PQ: 16, HLG: 18 };

const D65 = [0.3127, 0.329];
const P3 = [0.68, 0.32, 0.265, 0.69, 0.15, 0.06];
const SMPTE_C = [0.63, 0.34, 0.31, 0.595, 0.155, 0.07, ...D65];
/** The x and y of red, green, blue and white. */
const PRIMARIES: Record<number, number[]> = {
  [PRIMARIES_OF.BT709]: [0.64, 0.33, 0.3, 0.6, 0.15, 0.06, ...D65],
  [PRIMARIES_OF.BT470_BG]: [0.64, 0.33, 0.29, 0.6, 0.15, 0.06, ...D65],
  [PRIMARIES_OF.BT601]: SMPTE_C,
  [PRIMARIES_OF.SMPTE_240]: SMPTE_C,
  [PRIMARIES_OF.BT2020]: [0.708, 0.292, 0.17, 0.797, 0.131, 0.046, ...D65],
  [PRIMARIES_OF.DCI_P3]: [...P3, 0.314, 0.351],
  [PRIMARIES_OF.DISPLAY_P3]: [...P3, ...D65],
};
const BRADFORD = [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]];

const HLG_SCREEN_POWER = 1.2;

/** Signal to light, in which 1 is white. Viewers show the video curves, which are not listed, as sRGB. */
const TRANSFERS: Record<number, (signal: number) => number> = {
  [TRANSFER_OF.GAMMA_22]: (v) => v ** 2.2,
  [TRANSFER_OF.GAMMA_28]: (v) => v ** 2.8,
  [TRANSFER_OF.LINEAR]: (v) => v,
  [TRANSFER_OF.SRGB]: lightOf,
  [TRANSFER_OF.PQ]: (v) => { // PQ, whose 203 of 10000 nits are reference white
    const root = v ** (32 / 2523);
    const ratio = Math.max(root - 107 / 128, 0) / (2413 / 128 - 2392 / 128 * root);
    return ratio ** (8192 / 1305) * 10000 / 203;
  },
  [TRANSFER_OF.HLG]: (v) => { // HLG, on a screen of 1000 nits
    const scene = v <= 0.5
      ? v * v / 3
      : (Math.exp((v - 0.55991073) / 0.17883277) + 0.28466892) / 12;
    return scene ** HLG_SCREEN_POWER * 1000 / 203;
  },
};

function apply(matrix: Matrix, vector: number[]): number[] {
  return matrix.map((row) => row.reduce((sum, value, i) => sum + value * vector[i], 0));
}

/** The vector that `matrix` maps to `result`, by Cramer's rule. */
function solve(matrix: Matrix, result: number[]): number[] {
  const determinant = ([[a, b, c], [d, e, f], [g, h, i]]: Matrix): number =>
    a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g);
  return [0, 1, 2].map((column) =>
    determinant(matrix.map((row, y) => row.with(column, result[y]))) / determinant(matrix)
  );
}

/** The XYZ of red, green, blue and white at a Y of 1; and the Y that the first three have in white. */
function mixtureOf(xy: number[]): { colours: Matrix; strengths: number[] } {
  const colours = [0, 2, 4, 6]
    .map((at) => [xy[at] / xy[at + 1], 1, (1 - xy[at] - xy[at + 1]) / xy[at + 1]]);
  const [red, green, blue, white] = colours;
  return { colours, strengths: solve([0, 1, 2].map((i) => [red[i], green[i], blue[i]]), white) };
}

/** KR and KB of these primaries. */
export function lumaWeightsOf(primaries: number): number[] {
  const [red, _green, blue] =
    mixtureOf(PRIMARIES[primaries] ?? PRIMARIES[PRIMARIES_OF.BT709]).strengths;
  return [red, blue];
}

/** From a signal to the light that a camera saw, both 0 to 1. An unknown curve is that of BT.709. */
export function sceneLightOf(transfer: number): (signal: number) => number {
  const toLight = TRANSFERS[transfer];
  if (!toLight) return (v) => v < 0.081 ? v / 4.5 : ((v + 0.099) / 1.099) ** (1 / 0.45);
  const power = transfer === TRANSFER_OF.HLG ? 1 / HLG_SCREEN_POWER : 1;
  return (v) => (toLight(v) / toLight(1)) ** power;
}

/** The XYZ of full red, green and blue, adapted to D50. */
function colorants(xy: number[]): Matrix {
  const { colours: [red, green, blue, white], strengths } = mixtureOf(xy);
  const from = apply(BRADFORD, white);
  const to = apply(BRADFORD, D50);
  return [red, green, blue].map((colour, c) =>
    solve(BRADFORD, apply(BRADFORD, colour).map((cone, i) => cone * strengths[c] * to[i] / from[i]))
  );
}

/** Up to this, an ordinary screen shows HDR's light as it is. */
const KNEE = 0.5;

/** Fits light up to `peak` into the range of an ordinary screen. With a peak of 1, nothing changes. */
export function rollOff(light: number, peak = Infinity): number {
  if (light <= KNEE) return light;
  const excess = (light - KNEE) / (1 - KNEE);
  const most = (peak - KNEE) / (1 - KNEE);
  return Math.min(1, KNEE + (1 - KNEE) * excess * (1 + excess / most ** 2) / (1 + excess));
}

/** Whether TransferCharacteristics are PQ or HLG. */
export function isHdrTransfer(transfer: number): boolean {
  return transfer === TRANSFER_OF.PQ || transfer === TRANSFER_OF.HLG;
}

/** An ICC version 2 profile for these code points, or `undefined` if they mean sRGB. */
export function profileFromCodePoints(
  primaries: number,
  transfer: number,
  grey = false,
): Uint8Array | undefined {
  if (grey || !(primaries in PRIMARIES)) primaries = PRIMARIES_OF.BT709;
  if (!(transfer in TRANSFERS)) transfer = TRANSFER_OF.SRGB;
  if (primaries === PRIMARIES_OF.BT709 && transfer === TRANSFER_OF.SRGB) return undefined;
  const toLight = TRANSFERS[transfer];
  return writeMatrixProfile({
    name: `H.273 primaries ${primaries}, transfer ${transfer}`,
    colorants: grey ? undefined : colorants(PRIMARIES[primaries]),
    toLight: isHdrTransfer(transfer) ? (signal) => rollOff(toLight(signal)) : toLight,
  });
}

/** Writers round these numbers, and mean sRGB by a power of 2.2. */
const NEAR = { chromaticity: 0.001, power: 0.05 };
const SRGB_POWER = 2.2;

/**
 * The profile for a power, and the x and y of red, green, blue and white. sRGB's stand in for what is
 * missing or impossible. It is `undefined` if they mean sRGB.
 */
export function profileFromPower(
  power: number | undefined,
  xy: number[] | undefined,
  grey: boolean,
): Uint8Array | undefined {
  const srgb = PRIMARIES[PRIMARIES_OF.BT709];
  const isPossible = xy && colorants(xy).flat().every((value) => Math.abs(value) < 2);
  const hasOwnColours = !grey && isPossible &&
    xy.some((value, i) => Math.abs(value - srgb[i]) > NEAR.chromaticity);
  const isUsable = power !== undefined && power > 0.1 && power < 10;
  const hasOwnCurve = isUsable && Math.abs(power - SRGB_POWER) > NEAR.power;
  if (!hasOwnColours && !hasOwnCurve) return undefined;
  return writeMatrixProfile({
    name: isUsable ? `Gamma ${power.toFixed(2)}` : "sRGB's curve",
    colorants: grey ? undefined : colorants(hasOwnColours ? xy : srgb),
    toLight: isUsable ? power : lightOf,
  });
}

/** A profile for the colours of Adobe RGB (1998). */
export function adobeRgbProfile(): Uint8Array {
  return writeMatrixProfile({
    name: "Compatible with Adobe RGB (1998)",
    colorants: colorants([0.64, 0.33, 0.21, 0.71, 0.15, 0.06, ...D65]),
    toLight: 563 / 256,
  });
}

/** What HDR's signals mean. */
export interface HdrSpace {
  /** From a signal, 0 to 1, to light, in which 1 is white. */
  toLight(signal: number): number;
  /** Full red, green and blue, each in sRGB's. */
  toSrgb: Matrix;
}

/** Colours that are given as XYZ under D50, each as the light of sRGB's red, green and blue. */
export function inSrgbLight(colours: Matrix): Matrix {
  const srgb = colorants(PRIMARIES[PRIMARIES_OF.BT709]);
  const srgbToXyz = [0, 1, 2].map((i) => srgb.map((xyz) => xyz[i]));
  return colours.map((xyz) => solve(srgbToXyz, xyz));
}

/** The space of these code points. */
export function hdrSpaceOf(primaries: number, transfer: number): HdrSpace {
  const own = colorants(PRIMARIES[primaries] ?? PRIMARIES[PRIMARIES_OF.BT709]);
  return { toLight: TRANSFERS[transfer], toSrgb: inSrgbLight(own) };
}
