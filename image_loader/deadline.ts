// Terminating a worker does not stop code that is busy (Deno 2.9), so a decoder that hangs would
// keep a core for ever. Each job therefore gives its decoders a deadline, at which they stop themselves.
import { LONGEST_TIMEOUT } from "../_core/timers.ts";
import { host } from "../_host/mod.ts";

/** What the owner of a deadline decides and hears. */
export interface DeadlineOptions {
  /** Makes the error for a job that took more than `seconds`. */
  timedOut?(seconds: number): Error;
  /** Hears that a library starts to load. The result is disposed of when it has loaded. */
  onLoading?(specifier: string): Disposable;
  /** Is called at each check. It may throw, to end the job early. */
  onCheck?(): void;
}

/** The time that one job may take. Without `seconds`, it has no end. */
export class Deadline {
  readonly #options: DeadlineOptions;
  #seconds: number;
  #start = performance.now();

  constructor(seconds = Infinity, options: DeadlineOptions = {}) {
    this.#seconds = seconds;
    this.#options = options;
  }

  get #millisecondsLeft(): number {
    return this.#start + 1000 * this.#seconds - performance.now();
  }

  /** Gives the job `seconds` from now. */
  restart(seconds: number): void {
    this.#seconds = seconds;
    this.#start = performance.now();
  }

  /** Throws if the time is up. Our own decoders call it between strips. */
  readonly check = (): void => {
    this.#options.onCheck?.();
    if (this.#seconds === Infinity || this.#millisecondsLeft >= 0) return;
    throw this.#options.timedOut?.(this.#seconds) ?? new Error("The deadline has passed");
  };

  /** Runs a library's synchronous work, and interrupts it when the time is up. */
  async interrupt<T>(work: () => T): Promise<T> {
    const millisecondsLeft = (): number => Math.max(1, Math.ceil(this.#millisecondsLeft));
    if (millisecondsLeft() > LONGEST_TIMEOUT) return work();
    return await host.runWithin(millisecondsLeft, work);
  }

  /** Loads a library. That may mean a download, whose time does not count. */
  async pauseFor<T>(specifier: string, load: () => Promise<T>): Promise<T> {
    using _loading = this.#options.onLoading?.(specifier);
    const pausedAt = performance.now();
    try {
      return await load();
    } finally {
      this.#start += performance.now() - pausedAt;
    }
  }
}

/** Whether an error means that a library was cut off in mid-step, and must not be called again. */
export function isAbrupt(error: unknown): boolean {
  return error instanceof WebAssembly.RuntimeError ||
    Object(error).code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
}
