// Where an upload waits. The C library's heap would keep a burst's memory long after it was freed;
// a resizable buffer has pages of its own, which go back to the system at once.
import { handOver } from "../../convert/extra_internal.ts";

/** No kernel could take a larger file. */
export const LARGEST_UPLOAD = 2 ** 31 - 1;

/** One upload's bytes. Disposing of it frees them. */
export class UploadStore implements Disposable {
  readonly #buffer: ArrayBuffer;

  /** Takes address space for `maxBytes`, but no memory yet. */
  constructor(maxBytes: number) {
    this.#buffer = new ArrayBuffer(0, { maxByteLength: maxBytes });
  }

  /** Takes the upload in, and gives a view of all of it. */
  async fill(chunks: AsyncIterable<Uint8Array> | Uint8Array[]): Promise<Uint8Array> {
    for await (const chunk of chunks) {
      const end = this.#buffer.byteLength;
      this.#buffer.resize(end + chunk.length);
      new Uint8Array(this.#buffer).set(chunk, end);
    }
    return handOver(new Uint8Array(this.#buffer, 0, this.#buffer.byteLength));
  }

  [Symbol.dispose](): void {
    // It is empty, and cannot be resized, if a thread has taken it.
    if (this.#buffer.byteLength > 0) this.#buffer.resize(0);
  }
}
