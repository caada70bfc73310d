// Decodes a picture's tiles in order, with the help of whatever other threads are idle. Each thread
// claims the next tile by an atomic counter, and leaves it in a ring of slots in shared memory.
import { planesOf } from "../../_codecs/planes.ts";
import type { Deadline } from "../../deadline.ts";
import type { Helpers, TileWork } from "../../helpers.ts";
import { codecOf } from "./codecs.ts";
import { readContainer } from "./container.ts";
import { mainPictureOf } from "./contents.ts";
import { type Mosaic, readMosaic } from "./mosaic.ts";
import { tileOrderOf } from "./tile_order.ts";

/** The words of `control`: the first tile that is unclaimed, the first not yet used, and then each tile's state. */
const CLAIMED = 0;
const USED = 1;
const STATES = 2;
const STATE = { PENDING: 0, READY: 1, FAILED: 2 };
const MOST_SLOTS = 16;
const MOST_RING_BYTES = 2 ** 25;
/** With fewer tiles left, help would come too late. It is offered again after as many. */
const FEWEST_TILES = 4;
/** A thread that is silent for this long may have been stopped. */
const PATIENCE_MILLISECONDS = 5000;

/** One thread's side of the shared work. */
class Share {
  readonly work: TileWork;
  readonly #total: number;

  constructor(work: TileWork) {
    this.work = work;
    this.#total = work.control.length - STATES;
  }

  get isAllClaimed(): boolean {
    return Atomics.load(this.work.control, CLAIMED) >= this.#total;
  }

  slotOf(number: number): Uint8Array {
    return this.work.slots[number % this.work.slots.length];
  }

  /** The number of a tile that is now ours, unless there is none or its slot is still in use. */
  claim(): number | undefined {
    const { control, slots } = this.work;
    while (true) {
      const next = Atomics.load(control, CLAIMED);
      if (next >= Math.min(this.#total, Atomics.load(control, USED) + slots.length)) {
        return undefined;
      }
      if (Atomics.compareExchange(control, CLAIMED, next, next + 1) === next) return next;
    }
  }

  /** Decodes a claimed tile into its slot. The owner finds out for itself why one failed. */
  fill(number: number, decode: (number: number) => Uint8Array): void {
    try {
      this.slotOf(number).set(decode(number));
      this.set(STATES + number, STATE.READY);
    } catch {
      this.set(STATES + number, STATE.FAILED);
    }
  }

  set(word: number, value: number): void {
    Atomics.store(this.work.control, word, value);
    Atomics.notify(this.work.control, word);
  }

  /** Waits for a word to change. False if it does not. */
  waitWhile(word: number, value: number): boolean {
    return Atomics.wait(this.work.control, word, value, PATIENCE_MILLISECONDS) !== "timed-out";
  }

  /** The owner's next tile; `undefined` if the others cannot be relied on. While it waits, it works ahead. */
  take(number: number, decode: (number: number) => Uint8Array): Uint8Array | undefined {
    this.set(USED, number);
    while (Atomics.load(this.work.control, STATES + number) === STATE.PENDING) {
      const claimed = this.claim();
      if (claimed === number) return decode(number);
      if (claimed !== undefined) this.fill(claimed, decode);
      else if (!this.waitWhile(STATES + number, STATE.PENDING)) return undefined;
    }
    return Atomics.load(this.work.control, STATES + number) === STATE.READY
      ? this.slotOf(number)
      : undefined;
  }

  /** Sends the helpers home. */
  end(): void {
    this.set(CLAIMED, this.#total);
    this.set(USED, this.#total);
  }
}

function startSharing(file: Uint8Array, tileBytes: number, total: number, first: number): Share {
  const count = Math.max(2, Math.min(MOST_SLOTS, Math.floor(MOST_RING_BYTES / tileBytes)));
  const memory = new SharedArrayBuffer(count * tileBytes + file.length);
  const work = {
    file: new Uint8Array(memory, count * tileBytes),
    control: new Int32Array(new SharedArrayBuffer(4 * (STATES + total))),
    slots: Array.from(
      { length: count },
      (_, i) => new Uint8Array(memory, i * tileBytes, tileBytes),
    ),
  };
  work.file.set(file);
  work.control.fill(first, CLAIMED, STATES);
  return new Share(work);
}

/** Yields the tiles that are shown, in `tileOrderOf`. Only the main picture of `file` can be shared. */
export function* decodeTiles(
  mosaic: Mosaic,
  file: Uint8Array,
  deadline: Deadline,
  helpers?: Helpers,
): Generator<Uint8Array> {
  using decoder = mosaic.codec.createDecoder();
  const { indexes } = tileOrderOf(mosaic);
  if (mosaic.isStriped) {
    // Those that are not shown are decoded too, as damage may show only at the end.
    let number = 0;
    for (const stripe of decoder.decodeStripes!(mosaic.tiles[0], deadline.check)) {
      if (indexes.includes(number++)) yield stripe;
    }
    return;
  }
  const decode = (number: number): Uint8Array =>
    decoder.decode(mosaic.tiles[indexes[number]], deadline.check);
  let share: Share | undefined;
  let offeredAt = -Infinity;
  try {
    for (let number = 0; number < indexes.length; number++) {
      const isTime = number >= offeredAt + FEWEST_TILES && number + FEWEST_TILES <= indexes.length;
      if (isTime && helpers?.areIdle()) {
        share ??= startSharing(file, planesOf(mosaic.format).size, indexes.length, number);
        helpers.offer(share.work);
        offeredAt = number;
      }
      const tile = share?.take(number, decode);
      if (share && !tile) {
        share.end();
        share = undefined;
        offeredAt = Infinity;
      }
      yield tile ?? decode(number);
    }
  } finally {
    share?.end();
  }
}

/** Decodes tiles for another thread, until none is left. */
export async function helpWithTiles(work: TileWork): Promise<void> {
  const share = new Share(work);
  if (share.isAllClaimed) return;
  // The owner has read the same, so it is a picture that we decode.
  const picture = mainPictureOf(readContainer(work.file))!;
  const mosaic = await readMosaic(picture, (await codecOf(picture))!) as Mosaic;
  const { indexes } = tileOrderOf(mosaic);
  using decoder = mosaic.codec.createDecoder();
  while (!share.isAllClaimed) {
    const used = Atomics.load(work.control, USED);
    const claimed = share.claim();
    if (claimed !== undefined) {
      share.fill(claimed, (number) => decoder.decode(mosaic.tiles[indexes[number]]));
    } else if (!share.isAllClaimed && !share.waitWhile(USED, used)) return;
  }
}
