// Constants of the decoder's kernels.
import {
  permutation,
  q15,
  splats,
  table,
  tabulate,
  ZERO_BYTE,
} from "../../../_core/_generators/emit.ts";
import { cosine, LUMA, ZIGZAG } from "./definitions.ts";

function fixed(factor: number): number {
  return Math.round(Math.SQRT2 * factor * 2 ** 13);
}

/**
 * The weight of frequency `k` in outputs 0 to 3 of the inverse DCT. It is worked out through
 * Loeffler's factorisation, as libjpeg computes it, so that we round to the very same pixels.
 */
function fullSizeWeights(k: number): number[] {
  const [c1, c2, c3, c5, c6, c7] = [1, 2, 3, 5, 6, 7].map(cosine);
  const [x0, x1, x2, x3, x4, x5, x6, x7] = tabulate(8, (i) => +(i === k));
  const turn = (x2 + x6) * fixed(c6);
  const wide = turn + x2 * fixed(c2 - c6);
  const narrow = turn - x6 * fixed(c2 + c6);
  const sum = (x0 + x4) * 2 ** 13;
  const difference = (x0 - x4) * 2 ** 13;
  const shared = (x1 + x3 + x5 + x7) * fixed(c3);
  const z17 = (x1 + x7) * fixed(c7 - c3);
  const z35 = -(x3 + x5) * fixed(c1 + c3);
  const z37 = shared - (x3 + x7) * fixed(c3 + c5);
  const z15 = shared + (x1 + x5) * fixed(c5 - c3);
  return [
    sum + wide + x1 * fixed(c1 + c3 - c5 - c7) + z17 + z15,
    difference + narrow + x3 * fixed(c1 + c3 + c5 - c7) + z35 + z37,
    difference - narrow + x5 * fixed(c1 + c3 - c5 + c7) + z35 + z15,
    sum - wide + x7 * fixed(c3 + c5 - c1 - c7) + z17 + z37,
  ];
}

/** The weight of frequency `k` in the mean of the `j`th group of `group` outputs. */
function shrunkWeight(k: number, j: number, group: number): number {
  if (k === 0) return 2 ** 13;
  const samples = tabulate(group, (i) => cosine((2 * (j * group + i) + 1) * k));
  return fixed(samples.reduce((a, b) => a + b) / group) + 0;
}

/** The frequencies that one multiplying instruction takes together: even ones, then odd ones. */
const PAIRS = [[0, 4], [2, 6], [1, 3], [5, 7]];

/** The weight of frequency `k` in output `j` of `size`. */
function weightOf(k: number, j: number, size: number): number {
  return size === 8 ? fullSizeWeights(k)[j] : shrunkWeight(k, j % size, 8 / size);
}

/** For each output in the first half, and each pair: its two weights, four times. */
function columnWeights(size: number): number[] {
  const forOutput = (j: number): number[] =>
    PAIRS.flatMap((pair) => tabulate(8, (lane) => weightOf(pair[lane & 1], j, size)));
  return tabulate(size / 2, forOutput).flat();
}

/** For each pair: its two weights in each of the first four outputs. */
function rowWeights(size: number): number[] {
  return PAIRS.flatMap((pair) => tabulate(8, (lane) => weightOf(pair[lane & 1], lane >> 1, size)));
}

/** Zig-zag positions, for each pair of rows: side by side, in the columns' order of `PAIRS`. */
const PAIRED_ORDER = PAIRS.flatMap((rows) =>
  PAIRS.flat().flatMap((column) => rows.map((row) => ZIGZAG.indexOf(8 * row + column)))
);

/** The source of `_wasm/decoder_tables.generated.ts`. */
export function decoderTables(): string {
  const { red, blue } = LUMA;
  const green = 1 - red - blue;
  // JFIF gives these two to five places.
  const [cbInGreen, crInGreen] = [blue, red]
    .map((share) => Math.round(+(2 * share * (1 - share) / green).toFixed(5) * 65536));
  const interleave = (vector: number, channel: number): number[] =>
    tabulate(16, (byte) => 16 * vector + byte)
      .map((at) => at % 3 === channel ? Math.floor(at / 3) : ZERO_BYTE);
  return [
    permutation("pairRows", PAIRED_ORDER),
    table("PAIRED_PLACES", "u8", tabulate(64, (k) => 2 * PAIRED_ORDER.indexOf(k))),
    ...[8, 4, 2].flatMap((size) => [
      table(`COLUMN_WEIGHTS_${size}`, "i16", columnWeights(size)),
      table(`ROW_WEIGHTS_${size}`, "i16", rowWeights(size)),
    ]),
    table("MIRROR_HALVES", "u8", tabulate(16, (byte) => byte & 4 ? byte ^ 3 : byte)),
    table("FIRST_PASS_BIAS", "i32", tabulate(4, () => 2 ** 10)),
    table("SECOND_PASS_BIAS", "i32", tabulate(4, () => 2 ** 17 + 128 * 2 ** 18)),
    splats("CR_IN_RED_MINUS_1", q15(2 * (1 - red) - 1)),
    splats("CB_IN_BLUE_MINUS_1", q15(2 * (1 - blue) - 1)),
    table("CHROMA_IN_GREEN", "i16", tabulate(8, (i) => i & 1 ? 65536 - crInGreen : -cbInGreen)),
    table("INTERLEAVE", "u8", tabulate(9, (i) => interleave(Math.floor(i / 3), i % 3)).flat()),
  ].join("\n");
}
