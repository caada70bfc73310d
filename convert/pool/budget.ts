/** Shares out an amount, first come, first served. A claim to more than all of it waits for all. */
export class Budget {
  #free: number;
  readonly #waiting = new Set<{ amount: number; grant(): void }>();
  readonly #total: number;

  constructor(total: number) {
    this.#total = total;
    this.#free = total;
  }

  /** Waits for a share, which disposing gives back. Rejects if `signal` aborts first. */
  claim(wanted: number, signal?: AbortSignal): Promise<Disposable> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const amount = Math.min(wanted, this.#total);
      const leave = (): void => {
        this.#waiting.delete(claim);
        reject(signal!.reason);
        this.#serve(0);
      };
      const grant = (): void => {
        signal?.removeEventListener("abort", leave);
        resolve({ [Symbol.dispose]: () => this.#serve(amount) });
      };
      const claim = { amount, grant };
      signal?.addEventListener("abort", leave, { once: true });
      this.#waiting.add(claim);
      this.#serve(0);
    });
  }

  #serve(returned: number): void {
    this.#free += returned;
    for (const claim of this.#waiting) {
      if (claim.amount > this.#free) return;
      this.#free -= claim.amount;
      this.#waiting.delete(claim);
      claim.grant();
    }
  }
}
