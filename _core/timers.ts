// `setTimeout` fires at once when its delay does not fit 31 bits. These timers take any delay.

import { withResolvers } from "./shims.ts";

/** The longest delay that `setTimeout` takes, in milliseconds: nearly 25 days. */
export const LONGEST_TIMEOUT = 2 ** 31 - 1;

/** A running timer. Disposing of it cancels it. */
export class Timer implements Disposable {
  #id?: ReturnType<typeof setTimeout>;

  /** Calls `onEnd` after `seconds`, which may be `Infinity`. */
  constructor(seconds: number, onEnd: () => void) {
    this.#wait(1000 * seconds, onEnd);
  }

  #wait(milliseconds: number, onEnd: () => void): void {
    const rest = milliseconds - LONGEST_TIMEOUT;
    if (rest > 0) this.#id = setTimeout(() => this.#wait(rest, onEnd), LONGEST_TIMEOUT);
    else this.#id = setTimeout(onEnd, milliseconds);
  }

  /** Keeps it from firing. */
  cancel(): void {
    clearTimeout(this.#id);
  }

  [Symbol.dispose](): void {
    this.cancel();
  }
}

/** Waits, unless `signal` aborts first. */
export function pause(seconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const timer = new Timer(seconds, () => {
      signal?.removeEventListener("abort", abort);
      resolve();
    });
    function abort(): void {
      timer.cancel();
      reject(signal!.reason);
    }
    signal?.addEventListener("abort", abort, { once: true });
  });
}

/** What `work` gives, or `undefined` if that takes longer than `seconds`. */
export async function within<T>(seconds: number, work: Promise<T>): Promise<T | undefined> {
  const late = withResolvers<undefined>();
  using _timer = new Timer(seconds, () => late.resolve(undefined));
  return await Promise.race([work, late.promise]);
}
