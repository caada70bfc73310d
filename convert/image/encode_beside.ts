// Has an idle thread encode a large picture while this one decodes it. The bytes are the same.
import { concatBytes } from "../../_core/bytes.ts";
import type { Helpers, Raster, SharedWork } from "../../image_loader/internal.ts";
import {
  encodeChunks,
  encodeObserved,
  type Observer,
  resolveOptions,
} from "../../jpeg/internal.ts";
import type { EncodeOptions, PixelStrips } from "../../jpeg/mod.ts";
import { abandon, BrokenPipe, makePipe, readAll, writeAll } from "./pipe.ts";

/** A picture to encode. As shared work, it is the pipe that its rows come through. */
export interface EncodeWork extends SharedWork {
  picture: Omit<PixelStrips, "strips">;
  options: EncodeOptions;
  watchesColour: boolean;
  state: Int32Array;
  /** The pipe that takes the JPEG back. */
  back: SharedWork;
}

const STATE = { OFFERED: 0, TAKEN: 1, WITHDRAWN: 2, THIN_COLOUR: 3 };
const SLOT_BYTES = 2 ** 18;
/** A thread starts in less. */
const WAIT_MILLISECONDS = 200;

/** Whether this thread is the first to settle who encodes. */
function settle({ state }: EncodeWork, to: number): boolean {
  const isFirst = Atomics.compareExchange(state, 0, STATE.OFFERED, to) === STATE.OFFERED;
  Atomics.notify(state, 0);
  return isFirst;
}

function abandonBoth(work: EncodeWork): void {
  abandon(work);
  abandon(work.back);
}

/** Encodes another thread's picture. That thread finds out for itself why this fails. */
export function helpToEncode(work: EncodeWork): void {
  if (!settle(work, STATE.TAKEN)) return;
  function stop(): never {
    Atomics.store(work.state, 0, STATE.THIN_COLOUR);
    throw new BrokenPipe();
  }
  try {
    const picture = { ...work.picture, strips: readAll(work) };
    const observer = { onThinColour: work.watchesColour ? stop : undefined };
    writeAll(work.back, encodeChunks(picture, resolveOptions(work.options), observer));
  } catch {
    abandonBoth(work);
  }
}

/**
 * A picture's JPEG, made with a helper if one comes. If that gives up, the strips are spent:
 * `onSpent` must throw.
 */
export function encodeBeside(
  raster: Raster,
  options: EncodeOptions,
  observer: Observer,
  { helpers, onSpent }: { helpers: Helpers; onSpent(): never },
): Uint8Array<ArrayBuffer> {
  const { width, height, channels, ycbcr } = raster;
  const rowBytes = width * channels;
  const work: EncodeWork = {
    ...makePipe(rowBytes * Math.ceil(SLOT_BYTES / rowBytes)),
    picture: { width, height, channels, ycbcr },
    options,
    watchesColour: observer.onThinColour !== undefined,
    state: new Int32Array(new SharedArrayBuffer(4)),
    back: makePipe(SLOT_BYTES),
  };
  helpers.offer(work);
  Atomics.wait(work.state, 0, STATE.OFFERED, WAIT_MILLISECONDS);
  if (settle(work, STATE.WITHDRAWN)) return encodeObserved(raster, options, observer);
  try {
    writeAll(work, raster.strips);
    return concatBytes(Array.from(readAll(work.back), (piece) => piece.slice()));
  } catch (error) {
    abandonBoth(work);
    if (!(error instanceof BrokenPipe)) throw error;
    if (Atomics.load(work.state, 0) === STATE.THIN_COLOUR) observer.onThinColour!();
    return onSpent();
  }
}
