// Derives the HEVC kernels' tables from the standard's definitions. `deno task build` runs this.
import { laneMask, table, tabulate } from "../../../../_core/_generators/emit.ts";
import { coefficientIndex, type Place, scanOrder } from "../scan_order.ts";
import * as standard from "./definitions.ts";

const CONTEXT_BYTES = 8;
const SCANS = [0, 1, 2];

/** The address of each syntax element's first context. */
function contexts(): string[] {
  const all = Object.values(standard.INIT_VALUES).flat();
  let count = 0;
  const addresses = Object.entries(standard.INIT_VALUES).map(([name, values]) => {
    count += values.length;
    return `export const ${name}: usize = CONTEXTS + ${CONTEXT_BYTES * (count - values.length)};`;
  });
  return [
    table("INIT_VALUES", "u8", all),
    `export const CONTEXT_COUNT: i32 = ${all.length};`,
    `export const CONTEXTS: usize = memory.data(${CONTEXT_BYTES * all.length}, 16);`,
    ...addresses,
  ];
}

/** For sides of 1 to 8 and each scan: 64 places as `y << 3 | x`, and then the index of each place. */
function scans(): number[] {
  return [1, 2, 4, 8].flatMap((side) =>
    SCANS.flatMap((scanIdx) => {
      const places = scanOrder(side, scanIdx).map(([x, y]) => y << 3 | x);
      const indexes = tabulate(64, (place) => Math.max(0, places.indexOf(place)));
      return [...tabulate(64, (i) => places[i] ?? 0), ...indexes];
    })
  );
}

/** For each coefficient of a sub-block as it is stored, its place in a scan. */
function placesByStored(scanIdx: number): number[] {
  const stored = scanOrder(4, scanIdx).map(([x, y]) => coefficientIndex(x, y, 4));
  return tabulate(16, (index) => stored.indexOf(index));
}

/** sigCtx (9.3.4.2.5), by which of the sub-blocks to the right and below are coded; last for 4x4. */
const SIG_CTX: ((place: Place) => number)[] = [
  ([x, y]) => Number(x + y === 0) + Number(x + y < 3),
  ([, y]) => Math.max(0, 2 - y),
  ([x]) => Math.max(0, 2 - x),
  () => 2,
  ([x, y]) => standard.CTX_IDX_MAP[4 * y + x],
];

/** The weights of frequencies `k` and `k + 2`, paired, at each of four samples. */
function sinePairs(k: number): number[] {
  return tabulate(4, (n) => [standard.DST[k][n], standard.DST[k + 2][n]]).flat();
}

function angleOf(mode: number): number {
  const distance = mode < 18 ? 10 - mode : mode - 26;
  return mode < 2 ? 0 : Math.sign(distance) * standard.ANGLES[Math.abs(distance)] || 0;
}

function betaOf(q: number): number {
  if (q < 16) return 0;
  return q <= 28 ? q - 10 : 2 * q - 38;
}

/** The source of `_wasm/tables.generated.ts`. */
export function hevcTables(): string {
  return [
    table("TRANS_IDX_LPS", "u8", standard.TRANS_IDX_LPS),
    table("RANGE_TAB_LPS", "u8", standard.RANGE_TAB_LPS),
    ...contexts(),
    table("SCANS", "u8", scans()),
    table("SCAN_TO_STORED", "u8", SCANS.flatMap(placesByStored)),
    table(
      "SIG_CTX",
      "u8",
      SIG_CTX.flatMap((sigCtx) => SCANS.flatMap((i) => scanOrder(4, i).map(sigCtx))),
    ),
    table("RANK_BITS", "u16", tabulate(16, (rank) => 0x8000 >> rank)),
    table("SPLIT_BYTES", "u8", tabulate(16, (byte) => 2 * (byte % 8) + (byte >> 3))),
    table("COSINES", "u8", standard.COSINES),
    table("DST_4", "i16", [0, 1].flatMap(sinePairs)),
    table("LEVEL_SCALE", "u8", standard.LEVEL_SCALE),
    table("ANGLE", "i8", tabulate(35, angleOf)),
    table(
      "INVERSE_ANGLE",
      "i16",
      tabulate(35, (mode) => Math.round(8192 / (Math.abs(angleOf(mode)) || 1))),
    ),
    table("MODE_422", "u8", standard.MODE_422),
    table("CHROMA_QP", "u8", standard.CHROMA_QP),
    table("BETA", "u8", tabulate(52, betaOf)),
    table("TC", "u8", tabulate(54, (q) => standard.TC_FROM_18[q - 18] ?? 0)),
    table("RAMP", "i16", tabulate(64, (i) => i + 1)),
    table("REVERSE_HIGH_LANES", "u8", laneMask([0, 1, 2, 3, 7, 6, 5, 4])),
    table("ZIP_HALVES", "u8", laneMask([0, 4, 1, 5, 2, 6, 3, 7])),
    table("FIRST_LINES", "u8", laneMask([0, 0, 0, 0, 4, 4, 4, 4])),
    table("LAST_LINES", "u8", laneMask([3, 3, 3, 3, 7, 7, 7, 7])),
  ].join("\n");
}
