// Has an idle thread encode a large picture while this one decodes it. The bytes are the same.
import type { Helpers, SharedWork } from "../../image_loader/internal.ts";
import { encodeChunks, encodeWatched, resolveOptions, type Watching } from "../../jpeg/internal.ts";
import type { EncodeOptions, PixelStrips } from "../../jpeg/mod.ts";
import { abandon, makePipe, readAll, readWhole, writeAll } from "./pipe.ts";

/** A picture to encode. As shared work, it is the pipe that its rows come through. */
export interface EncodeWork extends SharedWork {
  picture: Omit<PixelStrips, "strips">;
  options: EncodeOptions;
  watchesColour: boolean;
  state: Int32Array;
  /** The pipe that takes the JPEG back. */
  back: SharedWork;
}

const STATE = { OFFERED: 0, TAKEN: 1, WITHDRAWN: 2, NEEDS_444: 3 };
const SLOT_BYTES = 2 ** 18;
/** A decoder may give 128 rows at once. The pipe holds twice that, so that neither thread waits. */
const LEAST_SLOT_ROWS = 32;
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
  function* chunks(): Generator<Uint8Array> {
    const picture = { ...work.picture, strips: readAll(work) };
    const { options, watchesColour } = work;
    const ending = yield* encodeChunks(picture, resolveOptions(options), { watchesColour });
    if (ending === "done") return;
    Atomics.store(work.state, 0, STATE.NEEDS_444);
    abandonBoth(work);
  }
  try {
    writeAll(work.back, chunks());
  } catch {
    abandonBoth(work);
  }
}

/** A picture's JPEG, made with a helper if one comes. Without a JPEG, the strips are used up. */
export function encodeBeside(
  image: PixelStrips,
  options: EncodeOptions,
  watching: Watching,
  helpers: Helpers,
): Uint8Array<ArrayBuffer> | "needs 444" | "helper lost" {
  const { width, height, channels, ycbcr, repeatsChroma } = image;
  const rowBytes = width * channels;
  const work: EncodeWork = {
    ...makePipe(rowBytes * Math.max(LEAST_SLOT_ROWS, Math.ceil(SLOT_BYTES / rowBytes))),
    picture: { width, height, channels, ycbcr, repeatsChroma },
    options,
    watchesColour: watching.watchesColour ?? false,
    state: new Int32Array(new SharedArrayBuffer(4)),
    back: makePipe(SLOT_BYTES),
  };
  helpers.offer(work);
  Atomics.wait(work.state, 0, STATE.OFFERED, WAIT_MILLISECONDS);
  if (settle(work, STATE.WITHDRAWN)) return encodeWatched(image, options, watching);
  // If decoding fails, the helper must not wait for more rows.
  using _pipes = { [Symbol.dispose]: () => abandonBoth(work) };
  const jpeg = writeAll(work, image.strips) ? readWhole(work.back) : undefined;
  return jpeg ?? (Atomics.load(work.state, 0) === STATE.NEEDS_444 ? "needs 444" : "helper lost");
}
