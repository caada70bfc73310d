import { host } from "../../_host/mod.ts";
import { asConvertError } from "../_failure.ts";
import { ConvertError } from "../error.ts";
import { failedBy, type Job, type JobResult, type JobRunner } from "../job.ts";
import { type OptionSpec, resolveOptions } from "../option_spec.ts";
import { Budget } from "./budget.ts";
import { Thread } from "./thread.ts";
import { LARGE_JOB, secondsFor } from "./time_limit.ts";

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
    help: "Images to convert at once; by default, one per core",
  },
  maxMemory: {
    type: "size",
    default: 2e9,
    help: "Large images take turns to stay within this memory",
  },
  timeLimit: {
    type: "number",
    range: [0.1, Infinity],
    default: 60,
    placeholder: "SECONDS",
    help: "Give up on an image after this long",
  },
};

/**
 * Converts images on worker threads, which start as they are needed. A decoder that hangs or
 * crashes costs one image: its thread is replaced.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { Pool } from "./pool.ts";
 *
 * await using pool = new Pool({ jobs: 2 });
 * const result = await pool.run({ source: "examples/sample/sunset.png", options: { maxWidth: 48 } });
 * assert.ok(result.status === "converted" && result.height === 32);
 * ```
 */
export class Pool implements JobRunner {
  /** The number of threads. */
  readonly capacity: number;
  readonly #timeLimit: number;
  readonly #turns: Budget;
  readonly #memory: Budget;
  readonly #threads = new Set<Thread>();
  readonly #idle: Thread[] = [];
  readonly #onNotice?: (message: string) => void;
  readonly #noticed = new Set<string>();
  #isClosed = false;

  /** Makes a pool. No thread starts until there is a job for it. */
  constructor(options: PoolOptions & NoticeOptions = {}) {
    const { jobs, maxMemory, timeLimit } = resolveOptions(POOL_OPTIONS, options) as Required<
      PoolOptions
    >;
    this.capacity = jobs ?? host.cores();
    this.#timeLimit = timeLimit;
    this.#onNotice = options.onNotice;
    this.#turns = new Budget(this.capacity);
    this.#memory = new Budget(maxMemory);
  }

  /** Runs a job when a thread is free. `signal` withdraws it while it is still waiting. */
  async run(job: Job, signal?: AbortSignal): Promise<JobResult> {
    const cancelled = (): never => {
      throw new ConvertError("cancelled", "The conversion was cancelled");
    };
    try {
      using _turn = await this.#turns.claim(1, signal).catch(cancelled);
      if (this.#isClosed) cancelled();
      const thread = this.#freeThread();
      try {
        return await this.#runOn(thread, job);
      } finally {
        this.#idle.push(thread);
      }
    } catch (error) {
      return failedBy(asConvertError(error));
    }
  }

  /** Starts the worker behind one thread. Override it to narrow the worker's permissions, say. */
  protected startWorker(): Worker {
    return host.startWorker(new URL("../_worker.ts", import.meta.url));
  }

  /** All threads wait for the same decoder. */
  #noticeOnce(message: string): void {
    if (!this.#noticed.has(message)) this.#onNotice?.(message);
    this.#noticed.add(message);
  }

  #freeThread(): Thread {
    for (let thread; (thread = this.#idle.pop());) {
      if (!thread.isStopped) return thread;
      this.#threads.delete(thread);
    }
    const thread = new Thread(this.startWorker(), (message) => this.#noticeOnce(message));
    this.#threads.add(thread);
    return thread;
  }

  async #runOn(thread: Thread, job: Job): Promise<JobResult> {
    let answer = await thread.ask({ job, seconds: this.#timeLimit });
    if (typeof answer === "number") {
      using _share = await this.#memory.claim(answer);
      const bytes = answer;
      answer = await thread.ask({ seconds: secondsFor(this.#timeLimit, bytes) }) as JobResult;
      // Wasm memory never shrinks.
      if (bytes > LARGE_JOB) thread.stop();
    }
    if (answer.status === "failed" && answer.code === "crashed") thread.stop();
    return answer;
  }

  /** Stops all threads. Jobs that have not finished fail with the code `"cancelled"`. */
  [Symbol.asyncDispose](): Promise<void> {
    this.#isClosed = true;
    for (const thread of this.#threads) thread.stop();
    return Promise.resolve();
  }
}
