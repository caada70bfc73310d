import type { FromWorker, ToWorker } from "./_worker.ts";
import { ConvertError } from "./error.ts";

/** A worker, spoken to one message at a time. */
export class Thread {
  /** Whether it has been stopped, by us or by a crash. */
  isStopped = false;
  #pending?: PromiseWithResolvers<FromWorker>;

  constructor(private readonly worker: Worker) {
    worker.onmessage = ({ data }) => this.#pending?.resolve(data);
    worker.onerror = (event) => {
      // Unhandled, the error would end the whole process.
      event.preventDefault();
      this.stop(new ConvertError("crashed", `The conversion crashed: ${event.message}`));
    };
  }

  /** Sends a message and waits for the answer. A worker that takes too long is stopped. */
  async ask(message: ToWorker): Promise<FromWorker> {
    const { seconds } = message;
    if (this.isStopped) throw new ConvertError("cancelled", "The conversion was cancelled");
    this.#pending = Promise.withResolvers();
    this.#post(message);
    const timer = setTimeout(() => {
      this.stop(
        new ConvertError(
          "timeout",
          `The conversion was stopped: it took more than ${+seconds.toFixed(1)} seconds`,
        ),
      );
    }, Math.min(1000 * seconds, 2 ** 31 - 1));
    try {
      return await this.#pending.promise;
    } finally {
      clearTimeout(timer);
    }
  }

  #post({ job, seconds }: ToWorker): void {
    if (!(job?.source instanceof Uint8Array)) return this.worker.postMessage({ job, seconds });
    // Cloning would copy the bytes twice, and with them all the rest of their buffer.
    const source = new Uint8Array(job.source);
    this.worker.postMessage({ job: { ...job, source }, seconds }, [source.buffer]);
  }

  /** Ends the worker, and fails what it was doing. */
  stop(reason = new ConvertError("cancelled", "The conversion was cancelled")): void {
    this.isStopped = true;
    this.worker.terminate();
    this.#pending?.reject(reason);
  }
}
