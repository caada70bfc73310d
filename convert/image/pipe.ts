// Carries bytes from one thread to another, through a ring of slots in shared memory.
import { concatBytes } from "../../_core/bytes.ts";
import type { SharedWork } from "../../image_loader/internal.ts";

/** The words of `control`: how many slots were written and read in all, and each slot's length. */
const WRITTEN = 0;
const READ = 1;
const LENGTHS = 2;
const SLOT_COUNT = 8;
/** In place of a length. */
const END = -1;
/** In place of a count. */
const ABANDONED = -1;
/** The other thread may have been stopped, or be waiting for one that was. */
const PATIENCE_MILLISECONDS = 30_000;

/** Makes the shared memory of a pipe. */
export function makePipe(slotBytes: number): SharedWork {
  const memory = new SharedArrayBuffer(SLOT_COUNT * slotBytes);
  const slotAt = (i: number): Uint8Array => new Uint8Array(memory, i * slotBytes, slotBytes);
  return {
    control: new Int32Array(new SharedArrayBuffer(4 * (LENGTHS + SLOT_COUNT))),
    slots: Array.from({ length: SLOT_COUNT }, (_, i) => slotAt(i)),
  };
}

function advance(control: Int32Array, word: number, from: number): void {
  Atomics.compareExchange(control, word, from, from + 1);
  Atomics.notify(control, word);
}

/** False if the other thread has given up, or is silent. */
function waitUntilAbove(control: Int32Array, word: number, least: number): boolean {
  while (true) {
    const count = Atomics.load(control, word);
    if (count === ABANDONED) return false;
    if (count > least) return true;
    if (Atomics.wait(control, word, count, PATIENCE_MILLISECONDS) === "timed-out") return false;
  }
}

/** Makes the other side's reading or writing end as broken. */
export function abandon({ control }: SharedWork): void {
  for (const word of [WRITTEN, READ]) {
    Atomics.store(control, word, ABANDONED);
    Atomics.notify(control, word);
  }
}

/** Writes all of `pieces`, and an end. Every slot but the last is filled. False if the pipe broke. */
export function writeAll({ control, slots }: SharedWork, pieces: Iterable<Uint8Array>): boolean {
  let count = 0;
  let filled = 0;
  function send(length: number): boolean {
    Atomics.store(control, LENGTHS + count % SLOT_COUNT, length);
    advance(control, WRITTEN, count++);
    filled = 0;
    return length === END || waitUntilAbove(control, READ, count - SLOT_COUNT);
  }
  for (let piece of pieces) {
    while (piece.length > 0) {
      const slot = slots[count % SLOT_COUNT];
      const part = piece.subarray(0, slot.length - filled);
      slot.set(part, filled);
      filled += part.length;
      piece = piece.subarray(part.length);
      if (filled === slot.length && !send(filled)) return false;
    }
  }
  return (filled === 0 || send(filled)) && send(END);
}

/** Yields what is written, slot by slot. Each is good until the next. Returns false if the pipe broke. */
export function* readAll({ control, slots }: SharedWork): Generator<Uint8Array, boolean> {
  for (let count = 0;; count++) {
    if (!waitUntilAbove(control, WRITTEN, count)) return false;
    const length = Atomics.load(control, LENGTHS + count % SLOT_COUNT);
    if (length === END) return true;
    yield slots[count % SLOT_COUNT].subarray(0, length);
    advance(control, READ, count);
  }
}

/** All that is written, unless the pipe breaks. */
export function readWhole(pipe: SharedWork): Uint8Array<ArrayBuffer> | undefined {
  const pieces = [];
  for (const reading = readAll(pipe);;) {
    const { done, value } = reading.next();
    if (done) return value ? concatBytes(pieces) : undefined;
    pieces.push(value.slice());
  }
}
