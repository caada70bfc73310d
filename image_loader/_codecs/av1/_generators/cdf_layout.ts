// Where each CDF lies in a tile's state, and the packed defaults from which `symbols.ts` fills it.
import { table, tabulate } from "../../../../_core/_generators/emit.ts";
import { type Cdfs, COEFFICIENT_CDFS, MODE_CDFS } from "./default_cdfs.ts";

/** The bytes of one CDF, for each way of reading it. */
const FLAG = 4;
const TOKEN = 8;
const SHORT = 16;
const LONG = 32;
const Q_CONTEXTS = 4;
/** The block sizes up to 32x32 in the standard's order, with gaps for the larger ones. */
const BLOCK_SIZES =
  "4x4 4x8 8x4 8x8 8x16 16x8 16x16 16x32 32x16 32x32 - - - - - - 4x16 16x4 8x32 32x8";

/** Its name in the kernels, the bytes of each of its CDFs, and the tables that it joins. */
type Group = [name: string, stride: number, parts: Cdfs[]];

function repeated(count: number, cdfs: Cdfs): Cdfs[] {
  return tabulate(count, () => cdfs);
}

/** By the logarithms of a block's width and height, in place of its number. */
function bySides([symbols, values]: Cdfs): Cdfs {
  const names = tabulate(16, (i) => `${4 << (i >> 2)}x${4 << (i & 3)}`);
  return [symbols, names.map((name) => values[Math.max(0, BLOCK_SIZES.split(" ").indexOf(name))])];
}

function modeGroups(): Group[] {
  const named = (pattern: RegExp): Cdfs[] =>
    Object.entries(MODE_CDFS).filter(([name]) => pattern.test(name)).map(([, cdfs]) => cdfs);
  const plain = (name: string): Group => {
    const [symbols] = MODE_CDFS[name];
    const vectors = symbols > 8 ? LONG : SHORT;
    return [name.toUpperCase(), symbols === 2 ? FLAG : vectors, [MODE_CDFS[name]]];
  };
  const alone = "Intra_Frame_Y_Mode Uv_Mode_Cfl_Not_Allowed Uv_Mode_Cfl_Allowed Angle_Delta " +
    "Intrabc Txfm_Split Filter_Intra_Mode Segment_Id Skip Mv_Joint Mv_Class Palette_Y_Size " +
    "Palette_Uv_Size Palette_Y_Mode Palette_Uv_Mode Delta_Q Intra_Tx_Type_Set1 Intra_Tx_Type_Set2 " +
    "Inter_Tx_Type_Set1 Inter_Tx_Type_Set2 Inter_Tx_Type_Set3 Cfl_Sign Cfl_Alpha Use_Wiener " +
    "Use_Sgrproj Restoration_Type";
  return [
    ...alone.split(" ").map(plain),
    ["PARTITION", LONG, named(/^Partition/)],
    ["TX_DEPTH", SHORT, named(/^Tx_/)],
    ["PALETTE_COLOR", SHORT, named(/_Color$/)],
    ["FILTER_INTRA", FLAG, [bySides(MODE_CDFS.Filter_Intra)]],
    // One for all filters, and one for each of the four.
    ["DELTA_LF", SHORT, repeated(5, MODE_CDFS.Delta_Lf)],
    ["MV_SIGN", FLAG, repeated(2, MODE_CDFS.Mv_Sign)],
    ["MV_CLASS0_BIT", FLAG, repeated(2, MODE_CDFS.Mv_Class0_Bit)],
    ["MV_BIT", FLAG, repeated(2, MODE_CDFS.Mv_Bit)],
  ];
}

function coefficientGroups(qContext: number): Group[] {
  const part = (name: string): Cdfs => {
    const [symbols, values] = COEFFICIENT_CDFS[name];
    const length = values.length / Q_CONTEXTS;
    return [symbols, values.slice(qContext * length, (qContext + 1) * length)];
  };
  return [
    ["TXB_SKIP", FLAG, [part("Txb_Skip")]],
    ["EOB_PT", LONG, tabulate(7, (i) => part(`Eob_Pt_${16 << i}`))],
    ["EOB_EXTRA", FLAG, [part("Eob_Extra")]],
    ["DC_SIGN", FLAG, [part("Dc_Sign")]],
    ["COEFF_BASE_EOB", SHORT, [part("Coeff_Base_Eob")]],
    ["COEFF_BASE", TOKEN, [part("Coeff_Base")]],
    ["COEFF_BR", TOKEN, [part("Coeff_Br")]],
  ];
}

function countOf([symbols, values]: Cdfs): number {
  return values.length / (symbols - 1);
}

/** The steps between a CDF's values, which compress better than they do. */
function stepsOf([symbols, values]: Cdfs): number[] {
  return values.map((value, i) => i % (symbols - 1) === 0 ? value : value - values[i - 1]);
}

function valuesOf(groups: Group[]): number[] {
  return groups.flatMap(([, , parts]) => parts.flatMap(stepsOf));
}

/** The source of `_wasm/cdfs.generated.ts`. */
export function cdfLayout(): string {
  const groups = [...modeGroups(), ...coefficientGroups(0)];
  let size = 0;
  const places = groups.map(([name, stride, parts]) => {
    const place = `export const ${name}_CDF: usize = CDFS + ${size};`;
    for (const part of parts) size += stride * countOf(part);
    return place;
  });
  const runs = groups.flatMap(([, stride, parts]) =>
    parts.flatMap((part) => [countOf(part), part[0], stride])
  );
  const quarters = tabulate(Q_CONTEXTS, (qContext) => valuesOf(coefficientGroups(qContext)));
  const values = [...valuesOf(modeGroups()), ...quarters.flat()];
  return [
    ...Object.entries({
      FLAG,
      TOKEN,
      SHORT,
      LONG,
      CDF_BYTES: size,
      MODE_VALUES: valuesOf(modeGroups()).length,
      COEFFICIENT_VALUES: quarters[0].length,
    }).map(([name, value]) => `export const ${name}: i32 = ${value};`),
    `export const CDFS: usize = memory.data(${size}, 16);`,
    ...places,
    table("CDF_RUNS", "u16", runs),
    table("DEFAULT_HIGH_BYTES", "u8", values.map((value) => value >> 8)),
    table("DEFAULT_LOW_BYTES", "u8", values.map((value) => value & 0xff)),
  ].join("\n");
}
