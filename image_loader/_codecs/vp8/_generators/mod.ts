// Derives the VP8 kernels' tables from the standard's definitions. `deno task build` runs this.
import { table, tabulate, ZERO_BYTE } from "../../../../_core/_generators/emit.ts";
import * as standard from "./definitions.ts";
import { directionMasks } from "./directions.ts";
import { tokenTables } from "./token_states.ts";

/** 11.2. A whole macroblock's modes take the numbers of the first four, which are their likes. */
const MODES = ["DC", "TM", "VE", "HE", "LD", "RD", "VR", "VL", "HD", "HU", "B"];
const LEAF = 128;

/** A leaf's name, or the subtrees for 0 and for 1. */
type Tree = string | [Tree, Tree];

const KF_YMODE_TREE: Tree = ["B", [["DC", "VE"], ["HE", "TM"]]];
const UV_MODE_TREE: Tree = ["DC", ["VE", ["HE", "TM"]]];
// deno-fmt-ignore
const BMODE_TREE: Tree = ["DC", ["TM", ["VE", [["HE", ["RD", "VR"]], ["LD", ["VL", ["HD", "HU"]]]]]]];
const SEGMENT_TREE: Tree = [["0", "1"], ["2", "3"]];

/** Two bytes for each node, depth first, which is the order of its probabilities. */
function flatten(tree: Tree, leaves: string[]): number[] {
  const bytes: number[] = [];
  function visit(node: Tree): number {
    if (typeof node === "string") return LEAF + leaves.indexOf(node);
    const at = bytes.push(0, 0) - 2;
    node.forEach((child, bit) => bytes[at + bit] = visit(child));
    return at / 2;
  }
  visit(tree);
  return bytes;
}

/** For each half of a block, the masks that take its coefficients from each half of the zigzag. */
function unzigzag(): number[] {
  return tabulate(64, (byte) => {
    const place = 8 * (byte >> 5) + (byte >> 1 & 7);
    const position = standard.ZIGZAG.indexOf(place);
    return position >> 3 === (byte >> 4 & 1) ? 2 * (position & 7) + (byte & 1) : ZERO_BYTE;
  });
}

/** The source of `_wasm/tables.generated.ts`. */
export function vp8Tables(): string {
  return [
    ...MODES.map((name, mode) => `export const ${name}_PRED: i32 = ${mode};`),
    `export const LEAF: i32 = ${LEAF};`,
    table("KF_YMODE_TREE", "u8", flatten(KF_YMODE_TREE, MODES)),
    table("KF_YMODE_PROBS", "u8", [145, 156, 163, 128]),
    table("UV_MODE_TREE", "u8", flatten(UV_MODE_TREE, MODES)),
    table("KF_UV_MODE_PROBS", "u8", [142, 114, 183]),
    table("BMODE_TREE", "u8", flatten(BMODE_TREE, MODES)),
    table("KF_BMODE_PROBS", "u8", standard.KF_BMODE_PROBS),
    table("SEGMENT_TREE", "u8", flatten(SEGMENT_TREE, [..."0123"])),
    table("COEFF_UPDATE_PROBS", "u8", standard.COEFF_UPDATE_PROBS),
    table("DEFAULT_COEFF_PROBS", "u8", standard.DEFAULT_COEFF_PROBS),
    table("COEFF_BANDS", "u8", standard.COEFF_BANDS),
    table("DC_QLOOKUP", "u16", standard.DC_QLOOKUP),
    table("AC_QLOOKUP", "u16", standard.AC_QLOOKUP),
    table("UNZIGZAG", "u8", unzigzag()),
    table("TRANSPOSE_BLOCK", "u8", tabulate(16, (byte) => 4 * (byte & 3) + (byte >> 2))),
    ...directionMasks(),
    ...tokenTables(),
  ].join("\n");
}
