import type { EncoderArena } from "./_encoder_arena.ts";
import { codesOf, optimalTable } from "./_huffman.ts";
import { Marker, type ScanTables } from "./_markers.ts";

/** Tokens are written in batches of this many bytes, so that their bits stay in the cache. */
const BATCH_BYTES = 2 ** 15;
/** A token of 2 bytes gives at most 26 bits. */
const BITS_BYTES = 2 * BATCH_BYTES;
const CHUNK_BYTES = 2 ** 16;

/** The tables that each instance holds codes for, so that the standard ones are set up once. */
const tablesInUse = new WeakMap<object, ScanTables>();

/** Collects the tokens of one scan, and turns them into its bytes. */
export class ScanWriter implements Disposable {
  /** Where the next token goes. Call `reserve` first. */
  end: number;
  readonly #bits: number;
  readonly #chunk: number;
  readonly #tokens: number;
  #counted: number;
  #restarts: number[] = [];
  #restartCount = 0;

  /** Nothing else may be allocated from `arena` until the writer is disposed of. */
  constructor(private readonly arena: EncoderArena) {
    this.#bits = arena.allocate(BITS_BYTES);
    this.#chunk = arena.allocate(CHUNK_BYTES + 2 * BITS_BYTES);
    this.#tokens = this.end = this.#counted = arena.allocate(0);
    arena.kernels.clearCounts();
    arena.kernels.resetPredictions();
    arena.kernels.resetBits();
  }

  /** Makes room for the tokens of `blocks` more blocks: at most two for each coefficient. */
  reserve(blocks: number): void {
    this.arena.extend(this.end + blocks * 256);
  }

  /** Puts a restart marker after the tokens so far. */
  restart(): void {
    this.#restarts.push(this.end);
    this.arena.kernels.resetPredictions();
  }

  /** Counts the new tokens, which is cheapest while they are in the cache. */
  count(): void {
    this.arena.kernels.countTokens(this.#counted, this.end);
    this.#counted = this.end;
  }

  /** The best tables for the counted tokens. */
  fitTables(): ScanTables {
    const { kernels, bytes } = this.arena;
    kernels.countSymbols();
    const [ac0, ac1, dc0, dc1] = [0, 1, 2, 3].map((index) => {
      const counts = new Uint32Array(bytes.buffer, Number(kernels.SYMBOLS) + 1024 * index, 256);
      return counts.some((count) => count > 0) ? optimalTable(counts) : undefined;
    });
    return { dc: [dc0, dc1], ac: [ac0, ac1] };
  }

  /** Chooses the codes that `flush` writes. */
  useTables(tables: ScanTables): void {
    const { kernels } = this.arena;
    if (tablesInUse.get(kernels) === tables) return;
    [...tables.ac, ...tables.dc].forEach((table, index) => {
      if (table) this.arena.write(Number(kernels.SYMBOLS) + 1024 * index, codesOf(table));
    });
    kernels.assignCodes(+(this.#counted > this.#tokens));
    tablesInUse.set(kernels, tables);
  }

  /** Yields the bytes of the tokens so far, and forgets them. */
  *flush(isLast: boolean): Generator<Uint8Array> {
    const { kernels, bytes } = this.arena;
    const top = this.#bits + BITS_BYTES;
    let at = this.#tokens, to = this.#chunk;
    for (let next = 0; next <= this.#restarts.length;) {
      const isRestart = next < this.#restarts.length;
      const stop = isRestart ? this.#restarts[next] : this.end;
      const end = Math.min(stop, at + BATCH_BYTES);
      const pad = end === stop && (isRestart || isLast);
      to = kernels.stuffBytes(kernels.writeBits(at, end, top, +pad), top, to) >>> 0;
      at = end;
      if (end === stop) next++;
      if (end === stop && isRestart) {
        bytes[to++] = 0xff;
        bytes[to++] = Marker.firstRestart + this.#restartCount++ % 8;
      }
      if (to - this.#chunk >= CHUNK_BYTES) {
        yield bytes.slice(this.#chunk, to);
        to = this.#chunk;
      }
    }
    if (to > this.#chunk) yield bytes.slice(this.#chunk, to);
    this.end = this.#counted = this.#tokens;
    this.#restarts = [];
  }

  [Symbol.dispose](): void {
    this.arena.freeFrom(this.#bits);
  }
}
