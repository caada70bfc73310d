import { within } from "../../_core/timers.ts";

const BATCH_SIZE = 4096;
/** Names that have arrived wait no longer than this for the rest of their batch. */
const PATIENCE_SECONDS = 0.25;

/** Some of a list's names. */
export interface Batch {
  batch: string[];
  isLast: boolean;
}

/** A list in batches, as it arrives; an array in one. It ends early if `signal` aborts. */
export async function* inBatches(
  names: Iterable<string> | AsyncIterable<string>,
  signal?: AbortSignal,
): AsyncGenerator<Batch> {
  if (Array.isArray(names)) return yield { batch: names, isLast: true };
  const source = (async function* (): AsyncGenerator<string> {
    yield* names;
  })();
  let batch: string[] = [];
  let isLast = false;
  async function fill(): Promise<void> {
    while (batch.length < BATCH_SIZE && !signal?.aborted) {
      const { done, value } = await source.next();
      isLast = Boolean(done);
      if (done) return;
      batch.push(value);
    }
  }

  let filling: Promise<boolean> | undefined;
  while (!signal?.aborted) {
    filling ??= fill().then(() => true);
    if (await within(PATIENCE_SECONDS, filling)) filling = undefined;
    const ready = { batch, isLast };
    batch = [];
    yield ready;
    if (ready.isLast) return;
  }
}
