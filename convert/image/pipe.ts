// Carries bytes from one thread to another, through a ring of slots in shared memory.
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

/** The other thread has given up, or is silent. */
export class BrokenPipe extends Error {}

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

function waitUntilAbove(control: Int32Array, word: number, least: number): void {
  while (true) {
    const count = Atomics.load(control, word);
    if (count === ABANDONED) throw new BrokenPipe();
    if (count > least) return;
    const outcome = Atomics.wait(control, word, count, PATIENCE_MILLISECONDS);
    if (outcome === "timed-out") throw new BrokenPipe();
  }
}

/** Makes the other side's reading or writing throw. */
export function abandon({ control }: SharedWork): void {
  for (const word of [WRITTEN, READ]) {
    Atomics.store(control, word, ABANDONED);
    Atomics.notify(control, word);
  }
}

/** Writes all of `pieces`, and an end. Every slot but the last is filled. */
export function writeAll({ control, slots }: SharedWork, pieces: Iterable<Uint8Array>): void {
  let count = 0;
  let filled = 0;
  function send(length: number): void {
    Atomics.store(control, LENGTHS + count % SLOT_COUNT, length);
    advance(control, WRITTEN, count++);
    filled = 0;
    if (length !== END) waitUntilAbove(control, READ, count - SLOT_COUNT);
  }
  for (let piece of pieces) {
    while (piece.length > 0) {
      const slot = slots[count % SLOT_COUNT];
      const part = piece.subarray(0, slot.length - filled);
      slot.set(part, filled);
      filled += part.length;
      piece = piece.subarray(part.length);
      if (filled === slot.length) send(filled);
    }
  }
  if (filled > 0) send(filled);
  send(END);
}

/** Yields what is written, slot by slot. Each is good until the next. */
export function* readAll({ control, slots }: SharedWork): Generator<Uint8Array> {
  for (let count = 0;; count++) {
    waitUntilAbove(control, WRITTEN, count);
    const length = Atomics.load(control, LENGTHS + count % SLOT_COUNT);
    if (length === END) return;
    yield slots[count % SLOT_COUNT].subarray(0, length);
    advance(control, READ, count);
  }
}
