import type { Arena } from "../../../_core/arena.ts";
import { TRUNCATED } from "../../error.ts";

/** What a kernel module exports if it includes this codec. */
export interface LzwKernels {
  memory: WebAssembly.Memory;
  lzwOutput(): number;
  startLzw(from: number, length: number, rootBits: number, isTiff: boolean, to: number): void;
  decodeLzw(wanted: number): number;
}

/** The longest string, and a vector. */
const OVERRUN = 4096 + 16;
const CORRUPT = 2;

/** Decompresses an LZW stream piece by piece. Its strings refer to all earlier output, which is kept. */
export class LzwReader {
  readonly #kernels: LzwKernels;
  readonly #damaged: (reason: string) => Error;
  #start: number;

  /** `size` is all that will be read. `damaged` makes the format's error. */
  constructor(
    arena: Arena<LzwKernels>,
    parts: Uint8Array[],
    { size, rootBits, isTiff }: { size: number; rootBits: number; isTiff: boolean },
    damaged: (reason: string) => Error,
  ) {
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    const input = arena.allocate(length);
    let end = input;
    for (const part of parts) {
      arena.bytes.set(part, end);
      end += part.length;
    }
    this.#start = arena.allocate(size + OVERRUN);
    this.#kernels = arena.kernels;
    this.#damaged = damaged;
    arena.kernels.startLzw(input, length, rootBits, isTiff, this.#start);
  }

  /** The address of the next `size` bytes, which must not be changed. */
  read(size: number): number {
    const status = this.#kernels.decodeLzw(this.#start + size);
    if (status === CORRUPT) throw this.#damaged("the compressed data is corrupt");
    if (this.#kernels.lzwOutput() >>> 0 < this.#start + size) throw this.#damaged(TRUNCATED);
    this.#start += size;
    return this.#start - size;
  }
}
