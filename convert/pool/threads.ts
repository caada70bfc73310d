// Shares out a pool's threads and its memory.
import { nameOf, readInput, type SharedWork } from "../../image_loader/internal.ts";
import type { ImageInput } from "../../image_loader/mod.ts";
import { cancelled, unlessAborted, type Watch, whenAborted } from "../call.ts";
import type { Job, JobResult } from "../job.ts";
import { Budget } from "./budget.ts";
import { isHandedOver } from "./hand_over.ts";
import { Thread } from "./thread.ts";
import { LARGE_JOB, secondsFor } from "./time_limit.ts";

/** A pool's settings. */
export interface ThreadSettings {
  jobs: number;
  maxMemory: number;
  timeLimit: number;
  startWorker(): Worker;
  onNotice?(message: string): void;
}

/** The owner of a picture also encodes it, and more helpers than this would only wait for that. */
const MOST_HELPERS = 3;

/** An input's bytes, to give away. Cloning would copy them twice, with all the rest of their buffer. */
async function ownBytesOf(input: ImageInput): Promise<Uint8Array> {
  if (isHandedOver(input)) return input;
  const bytes = await readInput(input);
  return input instanceof Blob ? bytes : bytes.slice();
}

function claim(budget: Budget, amount: number, signal?: AbortSignal): Promise<Disposable> {
  return budget.claim(amount, signal).catch(() => Promise.reject(cancelled(signal)));
}

/** Worker threads, which start as they are needed. */
export class Threads {
  readonly settings: ThreadSettings;
  readonly #turns: Budget;
  readonly #memory: Budget;
  readonly #all = new Set<Thread>();
  readonly #idle: Thread[] = [];
  /** Each helper, and the thread that it helps, unless that is the caller's. */
  readonly #helping = new Map<Thread, Thread | undefined>();
  readonly #noticed = new Set<string>();
  /** How many threads would be left over by all jobs, for the jobs to see. Not every page has shared memory. */
  readonly #idleCount = globalThis.SharedArrayBuffer && new Int32Array(new SharedArrayBuffer(4));
  /** Jobs that run or wait, and helpers. */
  #demand = 0;
  #helpers = 0;
  #isClosed = false;
  #takesJobs = true;

  constructor(settings: ThreadSettings) {
    this.settings = settings;
    this.#turns = new Budget(settings.jobs);
    this.#memory = new Budget(settings.maxMemory);
  }

  /** Runs a job when a thread is free. Throws if it is aborted, or its thread is stopped. */
  async run(
    given: Omit<Job, "source"> & { source: string | ImageInput },
    watch: Watch,
  ): Promise<JobResult> {
    const { signal } = watch;
    using _demand = this.addDemand();
    using _turn = await claim(this.#turns, 1, signal);
    // Read only now, so that waiting files take no memory.
    const { source } = given;
    const job = typeof source === "string" ? { ...given, source } : {
      name: nameOf(source),
      ...given,
      source: await unlessAborted(() => ownBytesOf(source), signal),
    };
    if (this.#isClosed || !this.#takesJobs) throw cancelled();
    const thread = this.#freeThread();
    try {
      using _listening = whenAborted(signal, () => this.#stopWithHelpers(thread, signal));
      return await this.#runOn(thread, job, watch);
    } finally {
      this.#idle.push(thread);
    }
  }

  /** Counts a core as taken, until the result is disposed of. */
  addDemand(): Disposable {
    this.#changeDemand(1);
    return { [Symbol.dispose]: () => this.#changeDemand(-1) };
  }

  /** How many more threads could help with a picture now. */
  get spare(): number {
    const left = Math.min(this.settings.jobs - this.#demand, MOST_HELPERS - this.#helpers);
    return this.#isClosed || !this.#idleCount ? 0 : Math.max(0, left);
  }

  /** Starts threads for jobs that need no watching over. They count as idle. */
  startIdle(count: number): Thread[] {
    const threads = Array.from({ length: count }, () => this.#freeThread());
    this.#idle.push(...threads);
    return threads;
  }

  /** Starts the threads that could help, so that they are ready sooner. */
  warmUp(most = Infinity): void {
    this.startIdle(Math.min(most, this.spare));
  }

  /** Sends the spare threads to help with a picture. They are on their way when this returns. */
  offer(work: SharedWork, owner?: Thread): void {
    // Tiles are for any number, and an encoding for one.
    const most = "file" in work ? MOST_HELPERS : 1;
    for (let count = Math.min(most, this.spare); count > 0; count--) this.#help(work, owner);
  }

  /** Cancels the jobs that have not begun, and all later ones. */
  endIntake(): void {
    this.#takesJobs = false;
  }

  /** Stops the threads that have nothing to do, which frees their memory. Others start as needed. */
  stopIdle(): void {
    for (const thread of this.#idle.splice(0)) {
      thread.stop();
      this.#all.delete(thread);
    }
  }

  /** Stops all threads. */
  close(): void {
    this.#isClosed = true;
    for (const thread of this.#all) thread.stop();
  }

  /** Its helpers would wait for it. */
  #stopWithHelpers(thread: Thread, signal?: AbortSignal): void {
    thread.stop(cancelled(signal));
    for (const [helper, owner] of this.#helping) if (owner === thread) helper.stop();
  }

  async #help(work: SharedWork, owner?: Thread): Promise<void> {
    this.#helpers++;
    using _demand = this.addDemand();
    const turn = this.#turns.claim(1);
    try {
      const thread = this.#freeThread();
      this.#helping.set(thread, owner);
      await thread.ask({ work, seconds: this.settings.timeLimit }).finally(() => {
        this.#helping.delete(thread);
        this.#idle.push(thread);
      });
    } catch {
      // The owner does whatever a helper leaves.
    }
    this.#helpers--;
    (await turn)[Symbol.dispose]();
  }

  #changeDemand(change: number): void {
    this.#demand += change;
    if (this.#idleCount) Atomics.store(this.#idleCount, 0, this.spare);
  }

  /** All threads wait for the same decoder. */
  #noticeOnce(message: string): void {
    if (!this.#noticed.has(message)) this.settings.onNotice?.(message);
    this.#noticed.add(message);
  }

  #freeThread(): Thread {
    while (this.#idle.length > 0) {
      const thread = this.#idle.pop()!;
      if (!thread.isStopped) return thread;
      this.#all.delete(thread);
    }
    const thread: Thread = new Thread(this.settings.startWorker(), {
      onNotice: (message) => this.#noticeOnce(message),
      onOffer: (work) => this.offer(work, thread),
    });
    this.#all.add(thread);
    return thread;
  }

  async #runOn(thread: Thread, job: Job, { signal, onProgress }: Watch): Promise<JobResult> {
    const { timeLimit } = this.settings;
    let answer = await thread.ask(
      { job, seconds: timeLimit, idleCount: this.#idleCount },
      onProgress,
    );
    if (typeof answer === "number") {
      const bytes = answer;
      using _share = await claim(this.#memory, bytes, signal);
      answer = await thread.ask({ seconds: secondsFor(timeLimit, bytes) }, onProgress) as JobResult;
      // Wasm memory never shrinks.
      if (bytes > LARGE_JOB) thread.stop();
    }
    if (answer.status === "failed" && answer.code === "crashed") thread.stop();
    return answer;
  }
}
