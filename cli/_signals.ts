/** The first Ctrl-C or SIGTERM, as a signal to wind down. */
export interface StopSignal extends Disposable {
  /** Its reason is the exit status that shells expect. */
  signal: AbortSignal;
}

/** Listens for requests to stop. A second one ends the process at once. */
export function listenForStop(): StopSignal {
  const controller = new AbortController();
  const statuses: [Deno.Signal, number][] = [["SIGINT", 130], [
    Deno.build.os === "windows" ? "SIGBREAK" : "SIGTERM",
    143,
  ]];
  const listeners = statuses.map(([name, status]) =>
    [
      name,
      (): void => controller.signal.aborted ? Deno.exit(status) : controller.abort(status),
    ] as const
  );
  for (const [name, listener] of listeners) Deno.addSignalListener(name, listener);
  return {
    signal: controller.signal,
    [Symbol.dispose]: () =>
      listeners.forEach(([name, listener]) => Deno.removeSignalListener(name, listener)),
  };
}
