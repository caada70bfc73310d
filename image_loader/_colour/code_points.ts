// HEIF and PNG may name their colour space by the code points of ITU-T H.273. JPEG has only ICC
// profiles, so this writes the profile that says the same.
import { concatBytes, latin1 } from "../../_core/bytes.ts";

type Matrix = number[][];

const D65 = [0.3127, 0.329];
const P3 = [0.68, 0.32, 0.265, 0.69, 0.15, 0.06];
const SMPTE_C = [0.63, 0.34, 0.31, 0.595, 0.155, 0.07, ...D65];
/** The x and y of red, green, blue and white. */
const PRIMARIES: Record<number, number[]> = {
  1: [0.64, 0.33, 0.3, 0.6, 0.15, 0.06, ...D65],
  5: [0.64, 0.33, 0.29, 0.6, 0.15, 0.06, ...D65],
  6: SMPTE_C,
  7: SMPTE_C,
  9: [0.708, 0.292, 0.17, 0.797, 0.131, 0.046, ...D65],
  11: [...P3, 0.314, 0.351],
  12: [...P3, ...D65],
};
/** The white of the ICC's connection space. */
const D50 = [0.9642, 1, 0.8249];
const BRADFORD = [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]];

/** Fits light above HDR's reference white (1) into the range of an ordinary screen. */
function rollOff(light: number): number {
  return light <= 0.5 ? light : 1 - 0.25 / light;
}

/** Signal to light. Viewers show the video curves, which are not listed, as sRGB. */
const TRANSFERS: Record<number, (signal: number) => number> = {
  4: (v) => v ** 2.2,
  5: (v) => v ** 2.8,
  8: (v) => v,
  13: (v) => v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4,
  16: (v) => { // PQ, whose 203 of 10000 nits are reference white
    const root = v ** (32 / 2523);
    const ratio = Math.max(root - 107 / 128, 0) / (2413 / 128 - 2392 / 128 * root);
    return rollOff(ratio ** (8192 / 1305) * 10000 / 203);
  },
  18: (v) => { // HLG, on a screen of 1000 nits
    const scene = v <= 0.5
      ? v * v / 3
      : (Math.exp((v - 0.55991073) / 0.17883277) + 0.28466892) / 12;
    return rollOff(scene ** 1.2 * 1000 / 203);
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

/** The XYZ of full red, green and blue, adapted to D50. */
function colorants(xy: number[]): Matrix {
  const [red, green, blue, white] = [0, 2, 4, 6]
    .map((at) => [xy[at] / xy[at + 1], 1, (1 - xy[at] - xy[at + 1]) / xy[at + 1]]);
  const strengths = solve([0, 1, 2].map((i) => [red[i], green[i], blue[i]]), white);
  const from = apply(BRADFORD, white);
  const to = apply(BRADFORD, D50);
  return [red, green, blue].map((colour, c) =>
    solve(BRADFORD, apply(BRADFORD, colour).map((cone, i) => cone * strengths[c] * to[i] / from[i]))
  );
}

function words(...values: number[]): number[] {
  return values.flatMap((value) => [24, 16, 8, 0].map((shift) => value >> shift & 255));
}

function fixedPoint(values: number[]): number[] {
  return words(...values.map((value) => Math.round(value * 65536)));
}

/** An ICC version 2 profile for these code points, or `undefined` if they mean sRGB. */
export function profileFromCodePoints(primaries: number, transfer: number): Uint8Array | undefined {
  if (!(primaries in PRIMARIES)) primaries = 1;
  if (!(transfer in TRANSFERS)) transfer = 13;
  if (primaries === 1 && transfer === 13) return undefined;

  const element = (type: string, ...parts: ArrayLike<number>[]): Uint8Array =>
    concatBytes([latin1(type), words(0), ...parts]);
  const name = `H.273 primaries ${primaries}, transfer ${transfer}\0`;
  const lights = Array.from(
    { length: 256 },
    (_, i) => Math.round(65535 * TRANSFERS[transfer](i / 255)),
  );
  const curve = element("curv", words(256), lights.flatMap((light) => [light >> 8, light & 255]));
  const tags: [string, Uint8Array][] = [
    ["desc", element("desc", words(name.length), latin1(name), new Uint8Array(78))],
    ["cprt", element("text", latin1("No copyright\0"))],
    ["wtpt", element("XYZ ", fixedPoint(D50))],
    ...colorants(PRIMARIES[primaries]).flatMap((xyz, i): [string, Uint8Array][] => [
      [`${"rgb"[i]}XYZ`, element("XYZ ", fixedPoint(xyz))],
      [`${"rgb"[i]}TRC`, curve],
    ]),
  ];
  const padded = tags.map(([, data]) => concatBytes([data, new Uint8Array(-data.length & 3)]));
  let size = 132 + 12 * tags.length;
  const table = tags.map(([signature, data], i) => {
    size += padded[i].length;
    return [...latin1(signature), ...words(size - padded[i].length, data.length)];
  });
  const header = new Uint8Array(128);
  const firstOfJanuary2000 = words(2000 << 16 | 1, 1 << 16, 0);
  header.set([
    ...words(size, 0, 0x02100000),
    ...latin1("mntrRGB XYZ "),
    ...firstOfJanuary2000,
    ...latin1("acsp"),
  ]);
  header.set(fixedPoint(D50), 68);
  return concatBytes([header, words(tags.length), ...table, ...padded]);
}

/** Whether a profile is one of ours for HDR. Few viewers would show such pixels well by it. */
export function isHdrProfile(icc: Uint8Array): boolean {
  return /H\.273 primaries \d+, transfer 1[68]\0/.test(
    String.fromCharCode(...icc.subarray(240, 320)),
  );
}
