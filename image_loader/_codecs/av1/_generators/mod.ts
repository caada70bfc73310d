// Derives the AV1 decoder's tables from the standard's definitions. `deno task build` runs this.
import { table, tabulate, ZERO_BYTE } from "../../../../_core/_generators/emit.ts";
import { cdfLayout } from "./cdf_layout.ts";
import * as standard from "./definitions.ts";
import { FUNDAMENTAL_MATRICES } from "./fundamental_matrices.ts";
import { MODES, PARTITIONS, TOOLS, TRANSFORMS } from "./tools.ts";
import { narrowTransforms, wideTransforms } from "./transforms.ts";

/** 5.11.47: Tx_Type_Intra_Inv_Set1 and 2, and Tx_Type_Inter_Inv_Set1 to 3. D, A, F and I are `TRANSFORMS`. */
const TX_SETS = {
  INTRA_SET1: "II DD DI ID AA AD DA",
  INTRA_SET2: "II DD AA AD DA",
  INTER_SET1: "II DI ID AI IA FI IF DD AD DA FD DF AA FF AF FA",
  INTER_SET2: "II DI ID DD AD DA FD DF AA FF AF FA",
  INTER_SET3: "II DD",
};
const MODE_TO_TXFM = "DD AD DA DD AA AD DA DA AD AA AD DA AA DD";
/** 7.15.3: for each direction, the row and the column of its two taps. */
const CDEF_DIRECTIONS = [
  [-1, 1, -2, 2],
  [0, 1, -1, 2],
  [0, 1, 0, 2],
  [0, 1, 1, 2],
  [1, 1, 2, 2],
  [1, 0, 2, 1],
  [1, 0, 2, 0],
  [1, 0, 2, -1],
];
/** The character for a difference of zero, in a table that is packed as text. */
const ZERO_CHARACTER = 0x4f;

function constants(names: string[]): string[] {
  return names.map((name, value) => `export const ${name}: i32 = ${value};`);
}

function txTypes(names: string): number[] {
  const initials = TRANSFORMS.map((name) => name[0]);
  return names.split(" ").map(([columns, rows]) =>
    4 * initials.indexOf(columns) + initials.indexOf(rows)
  );
}

/** For each mode and each of two rows: four vectors of pairs of taps, as `filter_intra.ts` takes them. */
function filterIntraTaps(): number[] {
  const pairs = [[1, 2], [3, 4], [5, 6], [0]];
  return tabulate(5 * 2 * 4 * 8, (i) => {
    const tap = pairs[i >> 3 & 3][i & 1];
    const sample = 4 * (i >> 5) + (i >> 1 & 3);
    return tap === undefined ? 0 : standard.INTRA_FILTER_TAPS[7 * sample + tap];
  });
}

/** For each set and pass: s of 7.17.3, or 0 if the pass is left out. */
function selfGuidedScales(): number[] {
  return tabulate(32, (i) => {
    const [radius, eps] = standard.SGR_PARAMS.slice(2 * i);
    return radius === 0 ? 0 : Math.round(2 ** 20 / ((2 * radius + 1) ** 4 * eps));
  });
}

/** Each step of a quantiser's index adds a little, which compresses better. */
function quantiserSteps(): number[] {
  const values = [...standard.DC_QLOOKUP, ...standard.AC_QLOOKUP];
  return values.map((value, i) => i % 256 === 0 ? value : value - values[i - 1]);
}

function counters(): string[] {
  const lengths = Object.values(TOOLS).map(({ length }) => length);
  const startOf = (i: number): number => lengths.slice(0, i).reduce((a, b) => a + b, 0);
  return [
    ...Object.keys(TOOLS).map((name, i) => `export const ${name}_TOOL: i32 = ${startOf(i)};`),
    `export const TOOL_CASES: i32 = ${startOf(lengths.length)};`,
  ];
}

function kernelTables(): string {
  return [
    ...constants(MODES.map((name) => `${name}_PRED`)),
    ...constants(PARTITIONS.map((name) => `PARTITION_${name}`)),
    ...constants(TRANSFORMS),
    ...counters(),
    ...Object.entries(TX_SETS).map(([name, types]) => table(name, "u8", txTypes(types))),
    table("MODE_TO_TXFM", "u8", txTypes(MODE_TO_TXFM)),
    table("INTRA_MODE_CONTEXT", "u8", [0, 1, 2, 3, 4, 4, 4, 4, 3, 0, 1, 2, 0]),
    table("MODE_TO_ANGLE", "u8", [0, 90, 180, 45, 135, 113, 157, 203, 67]),
    table("QUANTISER_STEPS", "u16", quantiserSteps()),
    table("SM_WEIGHTS", "u8", standard.SM_WEIGHTS),
    table("DR_INTRA_DERIVATIVE", "u16", standard.DR_INTRA_DERIVATIVE),
    table("FILTER_INTRA_TAPS", "i16", filterIntraTaps()),
    table("CDEF_DIRECTIONS", "i8", CDEF_DIRECTIONS.flat()),
    table("UPSCALE_FILTER", "i16", standard.UPSCALE_FILTER),
    table("SELF_GUIDED_SCALES", "u16", selfGuidedScales()),
    table("PREFIX_MASKS", "u8", tabulate(32, (i) => i < 16 ? 0xff : 0)),
    table("SHIFT_MASKS", "u8", tabulate(48, (i) => i >= 16 && i < 32 ? i - 16 : ZERO_BYTE)),
    ...wideTransforms(),
  ].join("\n");
}

/** Each value as a character: its difference from the one before. */
function packedMatrices(): string {
  const texts = FUNDAMENTAL_MATRICES.map((values) =>
    String.fromCharCode(
      ...values.map((value, i) => value - (values[i - 1] ?? 0) + ZERO_CHARACTER & 0xff),
    )
  );
  return `export const ZERO_CHARACTER = ${ZERO_CHARACTER};\n` +
    `export const PACKED_MATRICES: string[] = ${JSON.stringify(texts, undefined, 2)};`;
}

/** The generated sources, by their paths within the decoder's folder. */
export function av1Tables(): Record<string, string> {
  return {
    "_wasm/tables.generated.ts": kernelTables(),
    "_wasm/cdfs.generated.ts": cdfLayout(),
    "_wasm/butterflies.generated.ts": narrowTransforms(),
    "matrices.generated.ts": packedMatrices(),
    "gaussian.generated.ts":
      `export const GAUSSIAN_SEQUENCE: number[] = [${standard.GAUSSIAN_SEQUENCE}];`,
  };
}
