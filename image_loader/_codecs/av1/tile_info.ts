// How a frame is cut into tiles, and where their data is (AV1 5.9.15, 5.11.1).
import { CORRUPT, TRUNCATED } from "../../error.ts";
import { BitReader, damaged, OUT_OF_RANGE } from "./bit_reader.ts";

/** A frame's tiles. */
export interface TileInfo {
  /** MiColStarts and MiRowStarts, which end with the frame's end. */
  colStarts: number[];
  rowStarts: number[];
  /** The bits of a tile's number, and the bytes of its size. */
  numberBits: number;
  sizeBytes: number;
}

/** Both in units of 4x4 samples. */
const MAX_TILE_WIDTH = 4096 / 4;
const MAX_TILE_AREA = 4096 * 2304 / 16;
/** MAX_TILE_COLS and MAX_TILE_ROWS. */
const MOST_TILES = 64;

/** The sizes of the tiles along one side, in superblocks, and the logarithm that stands for their number. */
interface Division {
  sizes: number[];
  log2: number;
}

function tileLog2(size: number, target: number): number {
  let log2 = 0;
  while (size << log2 < target) log2++;
  return log2;
}

function divide(length: number, sizeOf: (rest: number) => number): number[] {
  const sizes = [];
  for (let rest = length; rest > 0; rest -= sizes.at(-1)!) sizes.push(Math.min(sizeOf(rest), rest));
  if (sizes.length > MOST_TILES) throw damaged(OUT_OF_RANGE);
  return sizes;
}

function readUniform(reader: BitReader, length: number, leastLog2: number): Division {
  let log2 = leastLog2;
  while (log2 < tileLog2(1, Math.min(length, MOST_TILES)) && reader.flag()) log2++;
  return { sizes: divide(length, () => Math.ceil(length / 2 ** log2)), log2 };
}

function readSizes(reader: BitReader, length: number, largest: number): Division {
  const sizes = divide(length, (rest) => reader.below(Math.min(rest, largest)) + 1);
  return { sizes, log2: tileLog2(1, sizes.length) };
}

/** Reads tile_info. */
export function readTileInfo(
  reader: BitReader,
  miCols: number,
  miRows: number,
  log2Superblock4: number,
): TileInfo {
  const superblock4 = 1 << log2Superblock4;
  const across = Math.ceil(miCols / superblock4);
  const down = Math.ceil(miRows / superblock4);
  const widest = MAX_TILE_WIDTH / superblock4;
  const leastLog2Columns = tileLog2(widest, across);
  const leastLog2ByArea = tileLog2(MAX_TILE_AREA / superblock4 ** 2, across * down);
  const leastLog2 = Math.max(leastLog2Columns, leastLog2ByArea);
  const isUniform = reader.flag();
  const columns = isUniform
    ? readUniform(reader, across, leastLog2Columns)
    : readSizes(reader, across, widest);
  const largestArea = across * down >> (leastLog2 > 0 ? leastLog2 + 1 : 0);
  const tallest = Math.max(Math.floor(largestArea / Math.max(...columns.sizes)), 1);
  const rows = isUniform
    ? readUniform(reader, down, Math.max(leastLog2 - columns.log2, 0))
    : readSizes(reader, down, tallest);
  const numberBits = columns.log2 + rows.log2;
  const _contextUpdateTileId = reader.bits(numberBits);
  const startsOf = ({ sizes }: Division, end: number): number[] =>
    sizes.reduce((starts, size, i) => [...starts, Math.min(starts[i] + size * superblock4, end)], [
      0,
    ]);
  return {
    colStarts: startsOf(columns, miCols),
    rowStarts: startsOf(rows, miRows),
    numberBits,
    sizeBytes: numberBits > 0 ? reader.bits(2) + 1 : 0,
  };
}

/** How many tiles a frame has. */
export function tileCountOf({ colStarts, rowStarts }: TileInfo): number {
  return (colStarts.length - 1) * (rowStarts.length - 1);
}

/** The data of a tile group's tiles, whose first must be number `first`. */
export function readTileGroup(payload: Uint8Array, info: TileInfo, first: number): Uint8Array[] {
  const reader = new BitReader(payload);
  const count = tileCountOf(info);
  const isPart = count > 1 && reader.flag();
  const start = isPart ? reader.bits(info.numberBits) : 0;
  const last = isPart ? reader.bits(info.numberBits) : count - 1;
  if (start !== first || last < start || last >= count) throw damaged(CORRUPT);
  const tiles = [];
  let { rest } = reader;
  for (let number = start; number < last; number++) {
    const sizeField = rest.subarray(0, info.sizeBytes);
    const end = info.sizeBytes + sizeField.reduceRight((size, byte) => 256 * size + byte, 0) + 1;
    if (end > rest.length) throw damaged(TRUNCATED);
    tiles.push(rest.subarray(info.sizeBytes, end));
    rest = rest.subarray(end);
  }
  return [...tiles, rest];
}
