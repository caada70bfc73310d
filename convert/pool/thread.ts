import { withResolvers } from "../../_core/shims.ts";
import { Timer } from "../../_core/timers.ts";
import type { SharedWork } from "../../image_loader/internal.ts";
import type { FromWorker, JobEvent, Offer, OfferEnded, ToWorker } from "../_worker.ts";
import { ConvertError } from "../error.ts";
import type { JobResult } from "../job.ts";
import type { Ticket } from "./tickets.ts";
import { announceDownload, timedOut } from "./time_limit.ts";

/** Enough for the largest decoder on a very slow line. */
const DOWNLOAD_SECONDS = 3600;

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
  #seconds = 0;
  #timers: Timer[] = [];

  constructor(worker: Worker, { onNotice, onOffer }: ThreadEvents) {
    this.#worker = worker;
    this.#onNotice = onNotice;
    worker.onmessage = ({ data }: MessageEvent<FromWorker | JobEvent | OfferEnded>) => {
      if (typeof data === "number" || "status" in data) this.#pending?.resolve(data);
      else if ("ticket" in data) this.#endOffer(data);
      else if (data.offered) onOffer(data.offered);
      else if (data.loading) this.#waitForDecoder(data.loading);
      else this.#startClock();
    };
    worker.onerror = (event) => {
      // Unhandled, the error would end the whole process.
      event.preventDefault();
      this.stop(new ConvertError("crashed", `The conversion crashed: ${event.message}`));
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

  /** Sends a message and waits for the answer. A worker that takes too long is stopped. */
  async ask(message: ToWorker): Promise<FromWorker> {
    if (this.isStopped) throw new ConvertError("cancelled", "The conversion was cancelled");
    this.#pending = withResolvers();
    this.#seconds = message.seconds;
    this.#post(message);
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

  #post(message: ToWorker): void {
    const { job } = message;
    if (!(job?.source instanceof Uint8Array)) return this.#worker.postMessage(message);
    // Cloning would copy the bytes twice, and with them all the rest of their buffer.
    const source = new Uint8Array(job.source);
    this.#worker.postMessage({ ...message, job: { ...job, source } }, [source.buffer]);
  }

  /** Ends the worker, and fails what it was doing. */
  stop(reason = new ConvertError("cancelled", "The conversion was cancelled")): void {
    this.isStopped = true;
    this.#worker.terminate();
    this.#replaceTimers();
    for (const ticket of this.#offers.keys()) this.#endOffer({ ticket });
    this.#pending?.reject(reason);
  }
}
