import { host, startWorker } from "../../_host/mod.ts";
import { nameOf, readInput } from "../../image_loader/internal.ts";
import type { ImageInput } from "../../image_loader/mod.ts";
import { asConvertError } from "../_failure.ts";
import { type ConvertOptions, doubtsAbout } from "../call.ts";
import type { Converted } from "../image/pipeline.ts";
import {
  convertedOf,
  failedBy,
  type Job,
  type JobResult,
  type JobRunner,
  misplacedOption,
} from "../job.ts";
import { type OptionSpec, resolveOptions } from "../option_spec.ts";
import { resolveImageOptions } from "../options.ts";
import { Threads } from "./threads.ts";

/** Options for a {@linkcode Pool}. */
export interface PoolOptions {
  /** How many images are converted at once. The default is one for each core. */
  jobs?: number;
  /**
   * Large images wait while together they would need more bytes than this. One always runs.
   * @default {2000000000}
   */
  maxMemory?: number;
  /**
   * Seconds after which an image is given up. One that needs over 250 MB gets more, in proportion.
   * @default {60}
   */
  timeLimit?: number;
}

/** For what a user should know, and is no result. */
export interface NoticeOptions {
  /** Hears that a decoder is being downloaded, say, or that subfolders were left out. */
  onNotice?: (message: string) => void;
}

/** The declarations of {@linkcode PoolOptions}. */
export const POOL_OPTIONS: Readonly<Record<keyof PoolOptions, OptionSpec>> = {
  jobs: {
    type: "integer",
    range: [1, 1024],
    short: "j",
    help: "How many images to convert at once. The default is one per core",
  },
  maxMemory: {
    type: "size",
    default: 2e9,
    help: "Convert fewer large images at once, to stay within this memory",
  },
  timeLimit: {
    type: "number",
    range: [0.1, Infinity],
    default: 60,
    placeholder: "SECONDS",
    help: "Fail an image that takes longer than this",
  },
};

const threadsByPool = new WeakMap<Pool, Threads>();

/** A pool's threads, for a job that runs beside them. This is not public. */
export function threadsOf(pool: Pool): Threads {
  return threadsByPool.get(pool)!;
}

/**
 * Converts images on worker threads, which start as they are needed. A decoder that hangs or
 * crashes costs one image: its thread is replaced. Threads that have no image help with a HEIC,
 * or with a very large picture.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { Pool } from "./pool.ts";
 *
 * const pool = new Pool({ jobs: 2 });
 * const png = await Deno.readFile("examples/sample/sunset.png");
 * const { data, height } = await pool.convert(png, { maxWidth: 48 });
 * pool.close();
 * assert.deepEqual([data[0], height], [0xff, 32]);
 * ```
 */
export class Pool implements JobRunner {
  /** The number of threads. */
  readonly capacity: number;
  readonly #threads: Threads;

  /** Makes a pool. No thread starts until there is a job for it. */
  constructor(options: PoolOptions & NoticeOptions = {}) {
    const { jobs, maxMemory, timeLimit } = resolveOptions(POOL_OPTIONS, options) as Required<
      PoolOptions
    >;
    this.capacity = jobs ?? host.cores();
    const { onNotice } = options;
    this.#threads = new Threads({
      jobs: this.capacity,
      maxMemory,
      timeLimit,
      startWorker: () => this.startWorker(),
      onNotice,
    });
    threadsByPool.set(this, this.#threads);
  }

  /** Runs a job when a thread is free. `signal` stops it, waiting or running. */
  async run(
    job: Omit<Job, "source"> & { source: string | ImageInput },
    signal?: AbortSignal,
  ): Promise<JobResult> {
    try {
      return misplacedOption(job) ?? await this.#threads.run(job, { signal });
    } catch (error) {
      return failedBy(asConvertError(error));
    }
  }

  /**
   * Does what {@linkcode convert} does, when a thread is free.
   *
   * @throws {ConvertError} As `convert` does, and if it takes too long or crashes.
   */
  async convert(input: ImageInput, options: ConvertOptions = {}): Promise<Converted> {
    try {
      const job = {
        // To a job, text would be a path. Reading it gives the error that says so.
        source: typeof input === "string" ? await readInput(input) : input,
        name: options.name ?? nameOf(input),
        options: resolveImageOptions(options),
      };
      const converted = convertedOf(await this.#threads.run(job, options));
      converted.warnings.push(...doubtsAbout(options));
      options.onProgress?.(1);
      return converted;
    } catch (error) {
      throw asConvertError(error);
    }
  }

  /** Starts the worker behind one thread. Override it to narrow the worker's permissions, say. */
  protected startWorker(): Worker {
    return startWorker();
  }

  /** Stops all threads. Jobs that have not finished fail with the code `"cancelled"`. */
  close(): void {
    this.#threads.close();
  }

  /** The same as `close`. */
  [Symbol.asyncDispose](): Promise<void> {
    this.close();
    return Promise.resolve();
  }
}
