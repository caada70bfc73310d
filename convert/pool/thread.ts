import { withResolvers } from "../../_core/shims.ts";
import { Timer } from "../../_core/timers.ts";
import type { SharedWork } from "../../image_loader/internal.ts";
import type { FromWorker, JobEvent, Offer, OfferEnded, ToWorker } from "../_worker.ts";
import { asConvertError } from "../_failure.ts";
import { cancelled } from "../call.ts";
import { ConvertError } from "../error.ts";
import type { JobResult } from "../job.ts";
import type { Ticket } from "./tickets.ts";
import { announceDownload, timedOut } from "./time_limit.ts";

/** Enough for the largest decoder on a very slow line. */
const DOWNLOAD_SECONDS = 3600;
/** A browser gives no reason. */
const NOT_STARTED = "its thread's script could not be fetched, or is not allowed to run";

/** What a thread tells its pool. */
export interface ThreadEvents {
  onNotice(message: string): void;
  onOffer(work: SharedWork): void;
}

/** A worker, spoken to one message at a time. */
export class Thread {
  /** Whether it has been stopped, by us or by a crash. */
  isStopped = false;
  readonly #worker: Worker;
  readonly #onNotice?: (message: string) => void;
  #pending?: PromiseWithResolvers<FromWorker>;
  /** By their tickets, what hears how the offered jobs end. */
  readonly #offers = new Map<number, (result?: JobResult) => void>();
  /** Not every page has shared memory. */
  readonly #stopped = globalThis.SharedArrayBuffer && new Int32Array(new SharedArrayBuffer(4));
  #onProgress?: (share: number) => void;
  #seconds = 0;
  #timers: Timer[] = [];

  constructor(worker: Worker, { onNotice, onOffer }: ThreadEvents) {
    this.#worker = worker;
    this.#onNotice = onNotice;
    worker.onmessage = ({ data }: MessageEvent<FromWorker | JobEvent | OfferEnded>) => {
      if (typeof data === "number" || "status" in data) this.#pending?.resolve(data);
      else if ("ticket" in data) this.#endOffer(data);
      else if (data.offered) onOffer(data.offered);
      else if (data.share !== undefined) this.#onProgress?.(data.share);
      else if (data.loading) this.#waitForDecoder(data.loading);
      else this.#startClock();
    };
    worker.onerror = (event) => {
      // Unhandled, the error would end the whole process.
      event.preventDefault();
      this.stop(asConvertError(event.error ?? event.message ?? NOT_STARTED));
    };
  }

  /** How many offered jobs it has. */
  get offerCount(): number {
    return this.#offers.size;
  }

  /** Offers a job for when it is free. `onEnd` gets no result if it was not done here. */
  offer(offer: Offer, onEnd: (result?: JobResult) => void): void {
    if (this.isStopped) return;
    this.#offers.set(offer.ticket.number, onEnd);
    this.#worker.postMessage(offer);
  }

  /** Forgets an offer whose ticket has been taken. */
  withdraw({ number }: Ticket): void {
    this.#offers.delete(number);
  }

  #endOffer({ ticket, result }: OfferEnded): void {
    this.#offers.get(ticket)?.(result);
    this.#offers.delete(ticket);
  }

  /**
   * Sends a message and waits for the answer. A job's bytes are given away. A worker that takes too
   * long is stopped.
   */
  async ask(message: ToWorker, onProgress?: (share: number) => void): Promise<FromWorker> {
    if (this.isStopped) throw cancelled();
    this.#onProgress = onProgress;
    this.#pending = withResolvers();
    this.#seconds = message.seconds;
    const source = message.job?.source;
    this.#worker.postMessage(
      { ...message, stopped: this.#stopped, isFollowed: onProgress !== undefined },
      typeof source === "object" ? [source.buffer as ArrayBuffer] : [],
    );
    this.#startClock();
    try {
      return await this.#pending.promise;
    } finally {
      this.#pending = undefined;
      this.#replaceTimers();
    }
  }

  #replaceTimers(...timers: Timer[]): void {
    for (const timer of this.#timers) timer.cancel();
    this.#timers = timers;
  }

  #startClock(): void {
    // An offered job keeps its own time.
    if (!this.#pending) return this.#replaceTimers();
    this.#replaceTimers(new Timer(this.#seconds, () => this.stop(timedOut(this.#seconds))));
  }

  #waitForDecoder(specifier: string): void {
    const giveUp = (): void =>
      this.stop(
        new ConvertError("timeout", `Cannot fetch ${specifier}: it took more than an hour`),
      );
    this.#replaceTimers(
      announceDownload(specifier, this.#onNotice),
      new Timer(DOWNLOAD_SECONDS, giveUp),
    );
  }

  /** Ends the worker, and fails what it was doing. */
  stop(reason = cancelled()): void {
    this.isStopped = true;
    this.#onProgress = undefined;
    if (this.#stopped) Atomics.store(this.#stopped, 0, 1);
    this.#worker.terminate();
    this.#replaceTimers();
    for (const ticket of this.#offers.keys()) this.#endOffer({ ticket });
    this.#pending?.reject(reason);
  }
}
