// The zlib format (RFC 1950), around the DEFLATE kernel.
import type { Arena } from "../../../_core/arena.ts";
import { concatBytes, dataView } from "../../../_core/bytes.ts";
import { TRUNCATED } from "../../error.ts";

/** What a kernel module exports if it includes this codec. */
export interface InflateKernels {
  memory: WebAssembly.Memory;
  outputPosition(): number;
  startInflate(input: number): void;
  feedInflate(moved: number, end: number, isLast: boolean): void;
  inflate(window: number, from: number, wanted: number): number;
  inputPosition(): number;
  adler32(checksum: number, from: number, end: number): number;
}

/** CM, the low half of the header's first byte, and FDICT in its second (section 2.2). */
const CM_DEFLATE = 8;
const FDICT = 0x20;
/** How far back DEFLATE may refer. */
const HISTORY = 2 ** 15;
/** How far the kernel may run past its input's end, or its output's. */
const OVERRUN = 1024;
/** Input goes through a window too: fresh memory for all of it would be slow to get. */
const INPUT_BYTES = 2 ** 16;
const Status = { paused: 0, done: 1, hungry: 2, truncated: 3, corrupt: 4 } as const;

/** Decompresses a zlib stream through a window that is small enough to stay in the cache. */
export class ZlibReader {
  readonly #input: number;
  #inputEnd: number;
  /** What has not been given to the kernel, the last first. */
  readonly #parts: Uint8Array[];
  readonly #window: number;
  #start: number;
  #end: number;
  #checksum = 1;
  #isDone = false;
  readonly #arena: Arena<InflateKernels>;
  readonly #largestRead: number;
  readonly #damaged: (reason: string) => Error;

  /** `largestRead` bounds what is asked for at a time. `damaged` makes the format's error. */
  constructor(
    arena: Arena<InflateKernels>,
    parts: Uint8Array[],
    largestRead: number,
    damaged: (reason: string) => Error,
  ) {
    this.#arena = arena;
    this.#largestRead = largestRead;
    this.#damaged = damaged;
    this.#parts = parts.filter((part) => part.length > 0).reverse();
    const input = arena.allocate(INPUT_BYTES + OVERRUN);
    this.#input = input;
    this.#inputEnd = input;
    arena.kernels.startInflate(input + 2);
    this.#feed(0);
    const [method, flags] = arena.view(input, 2);
    if (this.#inputEnd - input < 2) throw this.#damaged(TRUNCATED);
    if ((method & 15) !== CM_DEFLATE || flags & FDICT) {
      throw this.#damaged("the compressed data has a bad header");
    }
    this.#window = arena.allocate(HISTORY + largestRead + 2 * OVERRUN);
    this.#start = this.#window;
    this.#end = this.#window;
  }

  /** The address of the next `size` bytes, which stay there until the next read. */
  read(size: number): number {
    const status = this.#fill(size);
    if (status === Status.corrupt) throw this.#damaged("the compressed data is corrupt");
    if (status === Status.truncated || this.#end - this.#start < size) {
      throw this.#damaged(TRUNCATED);
    }
    this.#start += size;
    return this.#start - size;
  }

  /** Returns what is left, up to `limit` bytes, and verifies the checksum. */
  finish(limit: number): Uint8Array {
    const rest: Uint8Array[] = [];
    for (let length = 0; !this.#isDone;) {
      const hadSurplus = length > 0 || this.#end > this.#start;
      const status = this.#fill(this.#largestRead);
      // A stream that stops right after its last needed byte is whole enough.
      if (status === Status.truncated && !hadSurplus && rest.length === 0) return new Uint8Array();
      length += this.#end - this.#start;
      if (status >= Status.truncated || length > limit) {
        throw this.#damaged("the compressed data is corrupt");
      }
      rest.push(this.#arena.bytes.slice(this.#start, this.#end));
      this.#start = this.#end;
    }
    if (this.#parts.length > 0) this.#feed(this.#usedInput());
    const at = this.#arena.kernels.inputPosition() >>> 0;
    if (at + 4 <= this.#inputEnd && dataView(this.#arena.bytes).getInt32(at) !== this.#checksum) {
      throw this.#damaged("the picture data does not match its checksum");
    }
    return concatBytes(rest);
  }

  #usedInput(): number {
    return (this.#arena.kernels.inputPosition() >>> 0) - this.#input;
  }

  /** Drops the first `used` bytes of the input's window, and fills it up. */
  #feed(used: number): void {
    const { kernels, bytes } = this.#arena;
    const parts = this.#parts;
    bytes.copyWithin(this.#input, this.#input + used, this.#inputEnd);
    this.#inputEnd -= used;
    while (parts.length > 0 && this.#inputEnd < this.#input + INPUT_BYTES) {
      const part = parts.pop()!;
      const room = this.#input + INPUT_BYTES - this.#inputEnd;
      if (part.length > room) parts.push(part.subarray(room));
      bytes.set(part.length > room ? part.subarray(0, room) : part, this.#inputEnd);
      this.#inputEnd += Math.min(part.length, room);
    }
    bytes.fill(0, this.#inputEnd, this.#inputEnd + OVERRUN);
    kernels.feedInflate(used, this.#inputEnd, parts.length === 0);
  }

  #fill(size: number): number {
    const { kernels, bytes } = this.#arena;
    const surplus = this.#start - this.#window - HISTORY;
    if (surplus > 0) {
      bytes.copyWithin(this.#window, this.#window + surplus, this.#end);
      this.#start -= surplus;
      this.#end -= surplus;
    }
    const from = this.#end;
    let status: number;
    while (true) {
      status = kernels.inflate(this.#window, this.#end, this.#start + size);
      this.#end = kernels.outputPosition() >>> 0;
      if (status !== Status.hungry) break;
      if (this.#parts.length === 0) return Status.truncated;
      this.#feed(this.#usedInput());
    }
    this.#checksum = kernels.adler32(this.#checksum, from, this.#end);
    this.#isDone ||= status === Status.done;
    return status;
  }
}
