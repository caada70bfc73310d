import type { Arena } from "../../_core/arena.ts";
import { findMarker } from "../_format/segments.ts";
import type { Kernels } from "./_wasm/decoder.generated.ts";

/** The kernel notices the end of the data after each MCU, which is at most this long. */
const MOST_MCU_BYTES = 64 * 256;
const WINDOW_BYTES = 2 ** 16;

/**
 * Gives the kernel a scan's entropy-coded data, a window at a time. A copy of the whole file would
 * leave the cache, and fresh memory is slow to get.
 */
export class BitFeeder {
  /** Room that is free between scans. */
  readonly scratch: number;
  readonly #arena: Arena<Kernels>;
  readonly #bytes: Uint8Array;
  readonly #window: number;
  readonly #top: number;
  /** The part of the file that is in the window. */
  #start = 0;
  #end = 0;
  /** The first byte that the kernel has not been given. */
  #offset = 0;
  #hasMore = false;

  constructor(arena: Arena<Kernels>, bytes: Uint8Array) {
    this.#arena = arena;
    this.#bytes = bytes;
    this.#window = arena.allocate(WINDOW_BYTES);
    const size = WINDOW_BYTES + 3 * MOST_MCU_BYTES;
    this.scratch = arena.allocate(size);
    this.#top = this.scratch + size;
  }

  /** The bits that the kernel must have in hand before it starts on an MCU. */
  get reserve(): number {
    return this.#hasMore ? 8 * MOST_MCU_BYTES : 0;
  }

  /** Starts on the segment at `offset`, which runs to the next marker. */
  start(offset: number): void {
    this.#offset = offset;
    this.#hasMore = true;
    this.#arena.kernels.startSegment(this.#top);
    this.#arena.kernels.resetScanState();
    this.topUp();
  }

  /** Gives the kernel its reserve, or all that is left. */
  topUp(): void {
    const { kernels } = this.#arena;
    while (this.#hasMore && kernels.bitsLeft() < this.reserve) {
      // Whether a window's last byte starts a marker shows only in the next.
      if (this.#offset < this.#start || this.#offset >= this.#end - 1) this.#moveWindow();
      const origin = this.#window - this.#start;
      const stop = kernels.loadBytes(origin + this.#offset, origin + this.#end) >>> 0;
      this.#offset = stop - origin;
      this.#hasMore = this.#offset >= this.#end - 1 && this.#end < this.#bytes.length;
    }
  }

  /** Where the segment ends, and how many of its bytes were not read. */
  finish(): { end: number; unread: number } {
    const marker = this.#hasMore ? findMarker(this.#bytes, this.#offset) : this.#offset;
    const end = marker < 0 ? this.#bytes.length : marker;
    return { end, unread: Math.floor(this.#arena.kernels.bitsLeft() / 8) + end - this.#offset };
  }

  #moveWindow(): void {
    const piece = this.#bytes.subarray(this.#offset, this.#offset + WINDOW_BYTES);
    this.#arena.bytes.set(piece, this.#window);
    this.#start = this.#offset;
    this.#end = this.#offset + piece.length;
  }
}
