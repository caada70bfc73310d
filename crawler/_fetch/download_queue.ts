const PER_HOST = 4;
/** Downloads that are under way, or finished and not yet taken. It bounds memory too. */
const IN_ALL = 16;

/** Runs downloads a few at a time for each host, and gives their results as they come. */
export class DownloadQueue<Result> {
  readonly #hosts = new Map<string, { running: number; waiting: (() => Promise<Result>)[] }>();
  readonly #started = new Set<Promise<unknown>>();
  readonly #finished: { done: Promise<Result> }[] = [];
  #onFinished = (): void => {};

  /** Adds a download. */
  add(host: string, download: () => Promise<Result>): void {
    if (!this.#hosts.has(host)) this.#hosts.set(host, { running: 0, waiting: [] });
    this.#hosts.get(host)!.waiting.push(download);
  }

  /** Yields results until no download is left. */
  async *drain(): AsyncGenerator<Result> {
    for (this.#startMore(); this.#started.size > 0; this.#startMore()) {
      if (this.#finished.length === 0) {
        await new Promise<void>((resolve) => this.#onFinished = resolve);
      }
      const { done } = this.#finished.shift()!;
      this.#started.delete(done);
      yield await done;
    }
  }

  #startMore(): void {
    for (const host of this.#hosts.values()) {
      while (host.waiting.length > 0 && host.running < PER_HOST && this.#started.size < IN_ALL) {
        const done = host.waiting.shift()!();
        const finish = (): void => {
          host.running--;
          this.#finished.push({ done });
          this.#onFinished();
          this.#startMore();
        };
        host.running++;
        this.#started.add(done);
        done.then(finish, finish);
      }
    }
  }
}
