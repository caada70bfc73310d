// Terminating a worker does not stop code that is busy (Deno 2.9), so a decoder that hangs would
// keep a core for ever. A pool's thread therefore sets a deadline, by which such calls end themselves.

import { LONGEST_TIMEOUT } from "../_core/timers.ts";
import { host } from "../_host/mod.ts";

let deadline = Infinity;

/** Sets how long this thread's library decoders may run, from now. */
export function setDeadline(seconds: number): void {
  deadline = performance.now() + 1000 * seconds;
}

/** Throws if the deadline has passed. Our own decoders call it between strips. */
export function checkDeadline(): void {
  if (performance.now() > deadline) throw new Error("The deadline has passed");
}

/** Hears that a library starts to load, and returns what is to hear of the end. It may throw. */
export type LoadingWatcher = (specifier: string) => () => void;

const watchers = new Set<LoadingWatcher>();

/** Tells `watcher` of each library that this thread loads, until the result is disposed of. */
export function watchLoading(watcher: LoadingWatcher): Disposable {
  watchers.add(watcher);
  return { [Symbol.dispose]: () => watchers.delete(watcher) };
}

/** Loads a library, which may mean a download, with the clocks stopped. */
export async function offTheClock<T>(specifier: string, load: () => Promise<T>): Promise<T> {
  const start = performance.now();
  const ends: (() => void)[] = [];
  try {
    for (const watcher of watchers) ends.push(watcher(specifier));
    return await load();
  } finally {
    deadline += performance.now() - start;
    for (const end of ends) end();
  }
}

/** Whether an error means that a library was cut off in mid-step, and must not be called again. */
export function isAbrupt(error: unknown): boolean {
  return error instanceof WebAssembly.RuntimeError ||
    Object(error).code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
}

/** Runs a library's synchronous work, and interrupts it at the deadline. */
export async function beforeDeadline<T>(work: () => T): Promise<T> {
  const millisecondsLeft = (): number => Math.max(1, Math.ceil(deadline - performance.now()));
  if (millisecondsLeft() > LONGEST_TIMEOUT) return work();
  return await host.runWithin(millisecondsLeft, work);
}
