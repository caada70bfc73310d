/** The first Ctrl-C or SIGTERM, as a request to wind down. */
export interface StopSignal extends Disposable {
  /** Its reason is the exit status that shells expect. */
  signal: AbortSignal;
  /** Resolves when the signal aborts. */
  requested: Promise<unknown>;
}

/** A launcher passes on the Ctrl-C that the terminal has also sent to us. That is one request. */
const ECHO_MILLISECONDS = 250;

/** Listens for requests to stop. A second one ends the process at once. */
export function listenForStop(): StopSignal {
  const controller = new AbortController();
  const { signal } = controller;
  let firstAt = Infinity;
  const onRequest = (status: number): void => {
    if (performance.now() - firstAt > ECHO_MILLISECONDS) Deno.exit(status);
    firstAt = Math.min(firstAt, performance.now());
    controller.abort(status);
  };
  const listeners: [Deno.Signal, () => void][] = [
    ["SIGINT", () => onRequest(130)],
    [Deno.build.os === "windows" ? "SIGBREAK" : "SIGTERM", () => onRequest(143)],
  ];
  for (const [name, listener] of listeners) Deno.addSignalListener(name, listener);
  return {
    signal,
    requested: new Promise((resolve) => signal.addEventListener("abort", resolve)),
    [Symbol.dispose]: () =>
      listeners.forEach(([name, listener]) => Deno.removeSignalListener(name, listener)),
  };
}
