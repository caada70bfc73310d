// Terminating a worker does not stop code that is busy (Deno 2.9), so a decoder that hangs would
// keep a core for ever. A pool's thread therefore sets a deadline, by which such calls end themselves.

let deadline = Infinity;

/** Sets how long this thread's library decoders may run, from now. */
export function setDeadline(seconds: number): void {
  deadline = performance.now() + 1000 * seconds;
}

/** Whether an error means that a library was cut off in mid-step, and must not be called again. */
export function isAbrupt(error: unknown): boolean {
  return error instanceof WebAssembly.RuntimeError ||
    Object(error).code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
}

let context: object | undefined;

/** Runs a library's synchronous work, and interrupts it at the deadline. */
export async function beforeDeadline<T>(work: () => T): Promise<T> {
  if (deadline - performance.now() >= 2 ** 31) return work();
  const vm = await import("node:vm"),
    timeout = Math.max(1, Math.ceil(deadline - performance.now()));
  context = Object.assign(context ?? vm.createContext(), { work });
  try {
    return vm.runInContext("work()", context, { timeout });
  } finally {
    Object.assign(context, { work: undefined });
  }
}
