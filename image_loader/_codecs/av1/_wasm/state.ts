// What the kernels know of the current tile, block and transform block.

/** With the CDFs, this is all that must be kept of a tile between its rows of superblocks. */
// @unmanaged
export class Tile {
  /** SymbolValue in the top 16 bits, and below it the next bits of the data, inverted. */
  window!: u64;
  /** SymbolRange. */
  range!: u32;
  /** How many bits below SymbolValue are valid. */
  spareBits!: i32;
  /** The tile's data, which zeros follow, and the first byte that is not in the window. */
  start!: i32;
  end!: i32;
  next!: i32;
  colStart!: i32;
  colEnd!: i32;
  rowStart!: i32;
  rowEnd!: i32;
  /** CurrentQIndex. */
  qIndex!: i32;
  /** DeltaLF, a signed byte each. */
  deltaLfs!: i32;
  readsDeltas!: bool;
  /** Whether the data has broken a rule. Decoding goes on safely to the superblock's end. */
  isDamaged!: bool;
}

/** For each plane, a `RestorationUnit` from which the next is predicted. */
const REFERENCE_UNITS_AT: i32 = 64;
export const TILE_BYTES: i32 = REFERENCE_UNITS_AT + 3 * 16;
export const TILE: usize = memory.data(TILE_BYTES, 16);
export const REFERENCE_UNITS: usize = TILE + REFERENCE_UNITS_AT;
// @inline
export const tile: Tile = changetype<Tile>(TILE);

/** A block's place, in units of 4x4 luma samples, and its modes. */
// @unmanaged
export class Block {
  col!: i32;
  row!: i32;
  log2W4!: i32;
  log2H4!: i32;
  /** The `neighbours.ts` records of the blocks above and to the left. */
  above!: i32;
  left!: i32;
  segmentId!: i32;
  yMode!: i32;
  uvMode!: i32;
  yAngleDelta!: i32;
  uvAngleDelta!: i32;
  /** filter_intra_mode, or -1. */
  filterMode!: i32;
  cflAlphaU!: i32;
  cflAlphaV!: i32;
  yPaletteSize!: i32;
  uvPaletteSize!: i32;
  txLog2W4!: i32;
  txLog2H4!: i32;
  /** How many luma transform blocks a tree of sizes has given, or 0 if all are of one size. */
  leafCount!: i32;
  /** MaxLumaW and MaxLumaH. */
  lumaEndX4!: i32;
  lumaEndY4!: i32;
  hasChroma!: bool;
  skips!: bool;
  isLossless!: bool;
  /** use_intrabc. */
  isCopy!: bool;
  /** Whether the chroma above or to the left has a smooth mode. */
  isUvBesideSmooth!: bool;
}

const BLOCK: usize = memory.data(offsetof<Block>(), 16);
// @inline
export const block: Block = changetype<Block>(BLOCK);

/** A transform block, in units of 4x4 samples of its plane. */
// @unmanaged
export class TransformBlock {
  x4!: i32;
  y4!: i32;
  log2W4!: i32;
  log2H4!: i32;
  /** The address of its first sample. */
  at!: i32;
  type!: i32;
  /** How many of its coefficients are not zero. */
  count!: i32;
  /** All their places, ORed: see `scans.ts`. */
  places!: i32;
  /** The sum of their magnitudes. */
  magnitude!: u32;
}

const TX: usize = memory.data(offsetof<TransformBlock>(), 16);
// @inline
export const tx: TransformBlock = changetype<TransformBlock>(TX);
