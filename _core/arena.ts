// Working memory for WebAssembly kernels.

import { instantiate, type KernelModule } from "./kernel_module.ts";

const PAGE_BYTES = 65536;
/** Kernels keep tables and scratch space below this address, in their initial memory. */
const HEAP_START = 16 * PAGE_BYTES;
/** Vector loads and stores may reach this far past either end of an allocation. */
const SLACK = 64;
/** Wasm memory never shrinks, so an instance that grew past this is left to the collector. */
const LARGEST_KEPT = 128 * 2 ** 20;
const MOST_KEPT = 3;

/** What every kernel module exports. */
interface HasMemory {
  memory: WebAssembly.Memory;
}

/** Where the fields of a kernel's `@unmanaged` class are. `deno task build` gets it from the compiler. */
export interface RecordLayout<Fields> {
  size: number;
  fields: { [Name in keyof Fields]: [offset: number, bytes: number] };
}

/**
 * One instance of a kernel module, on loan for one image, and a bump allocator over its memory.
 * Disposing of it hands the instance, with its memory as it is, to the next borrower.
 */
export class Arena<Kernels extends HasMemory> implements Disposable {
  /** The instance's exports. */
  readonly kernels: Kernels;
  readonly #home: Kernels[];
  readonly #tooLarge: (reason: string) => Error;
  #bytes: Uint8Array;
  #top = HEAP_START + SLACK;

  /** `tooLarge` makes the borrower's own error for when memory runs out. */
  constructor(module: KernelModule<Kernels>, tooLarge: (reason: string) => Error) {
    this.#home = module.idle;
    this.#tooLarge = tooLarge;
    this.kernels = module.idle.pop() ?? instantiate(module);
    this.#bytes = new Uint8Array(this.kernels.memory.buffer);
  }

  /** All of memory. Allocating may detach it, and every view of it. */
  get bytes(): Uint8Array {
    return this.#bytes;
  }

  /** The address of `size` bytes, which hold whatever an earlier image left there. */
  allocate(size: number): number {
    const address = this.#top;
    this.extend(address + size);
    return address;
  }

  /** Makes the latest allocation end at `end`. */
  extend(end: number): void {
    this.#top = Math.ceil(end / SLACK + 1) * SLACK;
    const missing = this.#top - this.#bytes.length;
    if (missing <= 0) return;
    try {
      // Each growth costs a system call, so take a little more than is needed.
      this.kernels.memory.grow(Math.ceil(missing / PAGE_BYTES) + 16);
    } catch {
      const megabytes = Math.round(this.#top / 1e6);
      throw this.#tooLarge(`${megabytes} MB of working memory is too much`);
    }
    this.#bytes = new Uint8Array(this.kernels.memory.buffer);
  }

  /** Frees the allocation at `address` and all later ones. */
  freeFrom(address: number): void {
    this.#top = address;
  }

  /** The address of a new copy of `values`. */
  copyIn(values: ArrayBufferView): number {
    const address = this.allocate(values.byteLength);
    this.write(address, values);
    return address;
  }

  /** Copies `values` to `address`. */
  write(address: number, values: ArrayBufferView): void {
    this.#bytes.set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength), address);
  }

  /** Writes a record at `address`. Members of `values` that are not its fields are ignored. */
  writeRecord<Fields>(
    address: number,
    layout: RecordLayout<Fields>,
    values: NoInfer<Fields>,
  ): void {
    for (const name in layout.fields) {
      const [offset, bytes] = layout.fields[name];
      const value = Number(values[name]);
      for (let i = 0; i < bytes; i++) this.#bytes[address + offset + i] = value >> 8 * i;
    }
  }

  /** A view of `size` bytes at `address`. */
  view(address: number, size: number): Uint8Array {
    return this.#bytes.subarray(address, address + size);
  }

  [Symbol.dispose](): void {
    if (this.#bytes.length <= LARGEST_KEPT && this.#home.length < MOST_KEPT) {
      this.#home.push(this.kernels);
    }
  }
}
