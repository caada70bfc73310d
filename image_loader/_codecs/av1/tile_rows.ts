// Decodes a frame's blocks one row of superblocks at a time, across all its tiles (AV1 5.11.1, 8.2.4).
import type { Arena } from "../../../_core/arena.ts";
import { CORRUPT, TRUNCATED } from "../../error.ts";
import type { Kernels } from "./_wasm/av1.generated.ts";
import { damaged } from "./bit_reader.ts";
import type { CodedFrame } from "./coded_frame.ts";

/** The symbol decoder reads this many zeros at the end of its data, again and again. */
const PADDING = 4;

/** A tile's data in the kernels' memory. */
interface TileData {
  start: number;
  end: number;
  /** The place of its last bit that is set, which must be where its symbols end. */
  trailingBit: number;
}

function trailingBitOf(data: Uint8Array): number {
  const last = data.findLastIndex((byte) => byte !== 0);
  if (last < 0) throw damaged(TRUNCATED);
  return 8 * last + Math.clz32(data[last] & -data[last]) - 24;
}

/** The tiles of a frame. */
export class TileRows {
  readonly #arena: Arena<Kernels>;
  readonly #frame: CodedFrame;
  readonly #tiles: TileData[];
  /** For each column of tiles, where its state is kept while the others are decoded. */
  readonly #states: number[];

  constructor(arena: Arena<Kernels>, frame: CodedFrame) {
    const { TILE_BYTES, CDF_BYTES } = arena.kernels;
    this.#arena = arena;
    this.#frame = frame;
    this.#tiles = frame.tiles.map((data) => {
      const start = arena.allocate(data.length + PADDING);
      const end = start + data.length;
      arena.write(start, data);
      arena.bytes.fill(0, end, end + PADDING);
      return { start, end, trailingBit: trailingBitOf(data) };
    });
    const columns = frame.header.tileInfo.colStarts.slice(1);
    this.#states = columns.map(() => arena.allocate(TILE_BYTES + CDF_BYTES));
  }

  /** Decodes the superblocks that start at `row`, which counts units of four samples. */
  decode(row: number): void {
    const { kernels } = this.#arena;
    const { colStarts, rowStarts } = this.#frame.header.tileInfo;
    const superblock4 = 1 << this.#frame.sequence.log2Superblock4;
    const tileRow = rowStarts.findLastIndex((start) => start <= row);
    const [rowStart, rowEnd] = rowStarts.slice(tileRow);
    for (const [column, state] of this.#states.entries()) {
      const { start, end, trailingBit } = this.#tiles[tileRow * this.#states.length + column];
      const [colStart, colEnd] = colStarts.slice(column);
      if (row === rowStart) kernels.startTile(start, end, colStart, colEnd, rowStart, rowEnd);
      else this.#restore(state);
      kernels.startTileRow();
      let position = 0;
      for (let col = colStart; col < colEnd; col += superblock4) {
        position = kernels.decodeSuperblock(row, col);
        if (position < 0 || position > trailingBit) throw damaged(CORRUPT);
      }
      // Any bits decode to something, so this is what shows damage.
      if (row + superblock4 >= rowEnd && position !== trailingBit) throw damaged(CORRUPT);
      this.#save(state);
    }
  }

  #save(state: number): void {
    const { bytes, kernels: { TILE, TILE_BYTES, CDFS, CDF_BYTES } } = this.#arena;
    bytes.copyWithin(state, TILE, TILE + TILE_BYTES);
    bytes.copyWithin(state + TILE_BYTES, CDFS, CDFS + CDF_BYTES);
  }

  #restore(state: number): void {
    const { bytes, kernels: { TILE, TILE_BYTES, CDFS, CDF_BYTES } } = this.#arena;
    bytes.copyWithin(TILE, state, state + TILE_BYTES);
    bytes.copyWithin(CDFS, state + TILE_BYTES, state + TILE_BYTES + CDF_BYTES);
  }
}
