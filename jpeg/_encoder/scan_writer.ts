import { codesOf, optimalTable } from "../_format/huffman.ts";
import { MARKER, type ScanTables } from "../_format/markers.ts";
import type { EncoderArena } from "./kernels.ts";

/** Tokens are written in batches of this many bytes, so that their bits stay in the cache. */
const BATCH_BYTES = 2 ** 15;
/** A token of 2 bytes gives at most 26 bits. */
const BITS_BYTES = 2 * BATCH_BYTES;
/** Of one block: each coefficient takes at most two tokens, and a few more end it. */
const MOST_TOKEN_BYTES = 272;
/** Of the counts or the codes of one table, in the kernels' memory. */
const TABLE_BYTES = 256 * 4;
const CHUNK_BYTES = 2 ** 16;

/** The tables that each instance holds codes for, so that the standard ones are set up once. */
const tablesInUse = new WeakMap<object, ScanTables>();

/** Collects the tokens of one scan, and turns them into its bytes. */
export class ScanWriter implements Disposable {
  #end: number;
  readonly #bits: number;
  readonly #chunk: number;
  readonly #tokens: number;
  #counted: number;
  #restarts: number[] = [];
  #restartCount = 0;
  #untilRestart: number;
  readonly #arena: EncoderArena;
  readonly #restartInterval: number;

  /** Nothing else may be allocated from `arena` until the writer is disposed of. */
  constructor(arena: EncoderArena, restartInterval: number) {
    this.#arena = arena;
    this.#restartInterval = restartInterval;
    this.#untilRestart = restartInterval || Infinity;
    this.#bits = arena.allocate(BITS_BYTES);
    this.#chunk = arena.allocate(CHUNK_BYTES + 2 * BITS_BYTES);
    this.#tokens = arena.allocate(0);
    this.#end = this.#tokens;
    this.#counted = this.#tokens;
    arena.kernels.clearCounts();
    arena.kernels.resetBits();
    this.#forgetBlocks();
  }

  /** Adds a row of units. `tokenise` writes the tokens of some of them at `to`, and returns their end. */
  addRow(
    units: number,
    unitBlocks: number,
    tokenise: (from: number, end: number, to: number) => number,
  ): void {
    this.#arena.extend(this.#end + units * unitBlocks * MOST_TOKEN_BYTES);
    for (let from = 0; from < units;) {
      if (this.#untilRestart === 0) {
        this.#restarts.push(this.#end);
        this.#untilRestart = this.#restartInterval;
        this.#forgetBlocks();
      }
      const count = Math.min(this.#untilRestart, units - from);
      this.#end = tokenise(from, from + count, this.#end) >>> 0;
      from += count;
      this.#untilRestart -= count;
    }
  }

  #forgetBlocks(): void {
    this.#arena.kernels.resetPredictions();
    this.#arena.kernels.endRun();
  }

  /** Counts the new tokens, which is cheapest while they are in the cache. */
  count(): void {
    this.#arena.kernels.countTokens(this.#counted, this.#end);
    this.#counted = this.#end;
  }

  /** The best tables for the counted tokens, and how many bits the tokens take with them. */
  fitTables(): { tables: ScanTables; bits: number } {
    const { kernels, bytes } = this.#arena;
    let bits = kernels.countSymbols();
    const [ac0, ac1, dc0, dc1] = [0, 1, 2, 3].map((index) => {
      const counts = new Uint32Array(
        bytes.buffer,
        kernels.SYMBOLS + TABLE_BYTES * index,
        256,
      );
      const table = optimalTable(counts);
      if (!table) return undefined;
      const codes = codesOf(table);
      for (const symbol of table.symbols) bits += counts[symbol] * (codes[symbol] & 31);
      return table;
    });
    return { tables: { dc: [dc0, dc1], ac: [ac0, ac1] }, bits };
  }

  /** Chooses the codes that `flush` writes. */
  useTables(tables: ScanTables): void {
    const { kernels } = this.#arena;
    if (tablesInUse.get(kernels) === tables) return;
    [...tables.ac, ...tables.dc].forEach((table, index) => {
      if (table) this.#arena.write(kernels.SYMBOLS + TABLE_BYTES * index, codesOf(table));
    });
    kernels.assignCodes(this.#counted > this.#tokens);
    tablesInUse.set(kernels, tables);
  }

  /** Yields the bytes of the tokens so far, and forgets them. */
  *flush(isLast: boolean): Generator<Uint8Array> {
    const { kernels, bytes } = this.#arena;
    const top = this.#bits + BITS_BYTES;
    let at = this.#tokens;
    let to = this.#chunk;
    for (let next = 0; next <= this.#restarts.length;) {
      const isRestart = next < this.#restarts.length;
      const stop = isRestart ? this.#restarts[next] : this.#end;
      const end = Math.min(stop, at + BATCH_BYTES);
      const pad = end === stop && (isRestart || isLast);
      to = kernels.stuffBytes(kernels.writeBits(at, end, top, pad), top, to) >>> 0;
      at = end;
      if (end === stop) next++;
      if (end === stop && isRestart) {
        bytes[to++] = 0xff;
        bytes[to++] = MARKER.RST0 + this.#restartCount++ % 8;
      }
      if (to - this.#chunk >= CHUNK_BYTES) {
        yield bytes.slice(this.#chunk, to);
        to = this.#chunk;
      }
    }
    if (to > this.#chunk) yield bytes.slice(this.#chunk, to);
    this.#end = this.#tokens;
    this.#counted = this.#tokens;
    this.#restarts = [];
  }

  [Symbol.dispose](): void {
    this.#arena.freeFrom(this.#bits);
  }
}
