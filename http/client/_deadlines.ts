import { Timer } from "../../_core/timers.ts";
import { HttpError } from "../error.ts";
import type { RequestOptions, Timeouts } from "./options.ts";

const DEFAULT_SECONDS = 30;
const WAITING_FOR = {
  total: "it did not finish",
  connect: "no connection was made",
  read: "the server sent nothing",
  write: "the server accepted no data",
};

/** The clocks of one request, and the signal that ends it when one runs out or the caller cancels. */
export class Deadlines {
  readonly limits: Timeouts;
  readonly #controller = new AbortController();
  readonly #cancel?: AbortSignal;
  readonly #total?: Timer;
  #phase?: Timer;
  #endsAt = Infinity;
  #isOver = false;

  constructor({ timeout = {}, stream, signal }: RequestOptions) {
    const given = typeof timeout === "number" ? { total: timeout } : timeout;
    this.limits = stream
      ? { ...given, read: given.read ?? DEFAULT_SECONDS }
      : { ...given, total: given.total ?? DEFAULT_SECONDS };
    this.#total = this.#start("total");
    if (this.#total) this.#endsAt = performance.now() + 1000 * this.limits.total!;
    this.#cancel = signal;
    if (signal?.aborted) this.handleEvent();
    signal?.addEventListener("abort", this);
  }

  /** Aborts with the error that ends the request. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Seconds until the total time-out. */
  get secondsLeft(): number {
    return (this.#endsAt - performance.now()) / 1000;
  }

  /** Starts the clock of one kind of wait, in place of the last. Without a kind, none runs. */
  waitFor(kind?: "connect" | "read" | "write"): void {
    this.#phase?.cancel();
    this.#phase = kind && !this.#isOver ? this.#start(kind) : undefined;
  }

  /** Hears that the caller has cancelled. */
  handleEvent(): void {
    this.abort(new HttpError("cancelled", "it was cancelled", { cause: this.#cancel?.reason }));
  }

  /** Ends the request and drops its connection. */
  abort(reason?: unknown): void {
    this.stop();
    this.#controller.abort(reason);
  }

  /** Stops all clocks. */
  stop(): void {
    this.#isOver = true;
    this.waitFor();
    this.#total?.cancel();
    this.#cancel?.removeEventListener("abort", this);
  }

  #start(kind: keyof Timeouts): Timer | undefined {
    const seconds = this.limits[kind];
    if (seconds === undefined || seconds === Infinity) return undefined;
    const reason = `timed out: ${WAITING_FOR[kind]} within ${seconds} s`;
    return new Timer(seconds, () => this.abort(new HttpError(`${kind}_timeout`, reason)));
  }
}
