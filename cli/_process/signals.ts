import { program } from "../../_host/program.ts";
import { files } from "../../_host/mod.ts";

/** The first Ctrl-C or SIGTERM, as a request to wind down. */
export interface StopSignal extends Disposable {
  /** Its reason is the exit status that shells expect. */
  signal: AbortSignal;
  /** Resolves when the signal aborts. */
  requested: Promise<unknown>;
}

/** A launcher such as npx passes on the Ctrl-C that the terminal has also sent to us. That is one request. */
const ECHO_MILLISECONDS = 250;

/** Listens for requests to stop. A second one ends the process at once. */
export function listenForStop(): StopSignal {
  const controller = new AbortController();
  const { signal } = controller;
  let firstAt = Infinity;
  const onRequest = (status: number): void => {
    if (performance.now() - firstAt > ECHO_MILLISECONDS) program.exit(status);
    firstAt = Math.min(firstAt, performance.now());
    controller.abort(status);
  };
  const listeners = [
    program.onSignal("SIGINT", () => onRequest(130)),
    program.onSignal(files.isWindows ? "SIGBREAK" : "SIGTERM", () => onRequest(143)),
  ];
  return {
    signal,
    requested: new Promise((resolve) => signal.addEventListener("abort", resolve)),
    [Symbol.dispose]: () => listeners.forEach((listener) => listener[Symbol.dispose]()),
  };
}
