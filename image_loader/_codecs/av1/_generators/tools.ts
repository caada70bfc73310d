// What the debug build of the kernels counts, so that a test can show that its streams reach it all.
import { tabulate } from "../../../../_core/_generators/emit.ts";

/** The prediction modes, in the standard's order. */
export const MODES: string[] = [
  "DC",
  "V",
  "H",
  "D45",
  "D135",
  "D113",
  "D157",
  "D203",
  "D67",
  "SMOOTH",
  "SMOOTH_V",
  "SMOOTH_H",
  "PAETH",
  "UV_CFL",
];
/** The partitions, in the standard's order. */
export const PARTITIONS: string[] = "NONE HORZ VERT SPLIT HORZ_A HORZ_B VERT_A VERT_B HORZ_4 VERT_4"
  .split(" ");
/** The transforms of one dimension. A transform type is four times that of the columns, plus that of the rows. */
export const TRANSFORMS: string[] = ["DCT", "ADST", "FLIPADST", "IDENTITY"];

function sizeName(index: number): string | undefined {
  const [width, height] = [4 << Math.floor(index / 5), 4 << index % 5];
  return width > 4 * height || height > 4 * width ? undefined : `${width}x${height}`;
}

/** By counter: the names of its cases. One that is `undefined` cannot occur. */
export const TOOLS: Record<string, (string | undefined)[]> = {
  SUPERBLOCK: ["64", "128"],
  PARTITION: PARTITIONS,
  Y_MODE: MODES.slice(0, -1),
  UV_MODE: MODES,
  FILTER_INTRA: ["0", "1", "2", "3", "4"],
  EDGE_FILTER: ["none", "1", "2", "3", "upsampled"],
  PALETTE: ["luma", "chroma", "cached colour", "V as deltas", "V as values"],
  BLOCK_COPY: ["whole samples", "half samples", "split transform"],
  SEGMENT: ["predicted", "read"],
  DELTA: ["quantiser", "loop filter"],
  TX_SIZE: tabulate(25, sizeName),
  TX_TYPE: TRANSFORMS.flatMap((columns) => TRANSFORMS.map((rows) => `${columns}_${rows}`)),
  COEFFICIENT: ["Golomb", "quantiser matrix"],
  TRANSFORM: ["DC only", "16 bits", "32 bits", "lossless"],
  DEBLOCK: ["4 taps", "6 taps", "8 taps", "14 taps"],
  CDEF: ["primary", "secondary", "4 wide"],
  RESTORATION: ["Wiener", "self-guided 5x5", "self-guided 3x3", "super-resolution"],
};
