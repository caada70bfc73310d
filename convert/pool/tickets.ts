// A job that is offered to two threads goes to the one that first takes its ticket.

/** A job's ticket: a number above 0, in a ring of shared memory. */
export interface Ticket {
  ring: Int32Array;
  number: number;
}

/** Far more than the jobs that wait at one time. */
const RING_LENGTH = 256;

/** Makes tickets. */
export class TicketIssuer {
  readonly #ring = new Int32Array(new SharedArrayBuffer(4 * RING_LENGTH));
  #count = 0;

  /** A ticket that nobody has taken. */
  next(): Ticket {
    const number = ++this.#count;
    Atomics.store(this.#ring, number % RING_LENGTH, number);
    return { ring: this.#ring, number };
  }
}

/** Takes a ticket. False if another thread has. */
export function take({ ring, number }: Ticket): boolean {
  return Atomics.compareExchange(ring, number % RING_LENGTH, number, 0) === number;
}
