// Newer built-ins that HTTP and the crawler use, and that Node 20 lacks. `shims.ts` has those for pictures.

/** `URL.parse`. */
export function parseUrl(text: string | URL, base?: string | URL): URL | null {
  if (URL.parse) return URL.parse(text, base);
  return URL.canParse(text, base) ? new URL(text, base) : null;
}

/** `Promise.try`. */
// deno-lint-ignore require-await -- what `work` throws must become a rejection
export async function promiseOf<T>(work: () => T | Promise<T>): Promise<T> {
  return work();
}

/** `Array.fromAsync`. */
export async function arrayOf<T>(items: AsyncIterable<T> | Iterable<T>): Promise<T[]> {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

/** `ReadableStream.from`, which reads nothing ahead. */
export function streamFrom<T>(items: AsyncIterable<T> | Iterable<T>): ReadableStream<T> {
  if (ReadableStream.from) return ReadableStream.from(items);
  const source = Symbol.asyncIterator in items
    ? items[Symbol.asyncIterator]()
    : items[Symbol.iterator]();
  async function pull(controller: ReadableStreamDefaultController<T>): Promise<void> {
    const { done, value } = await source.next();
    if (done) controller.close();
    else controller.enqueue(value);
  }
  const cancel = async (): Promise<void> => void await source.return?.();
  return new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
}

/** `Response.prototype.bytes`. */
export async function bytesOf(response: Response): Promise<Uint8Array<ArrayBuffer>> {
  return new Uint8Array(await response.arrayBuffer());
}

/** `AbortSignal.any`, for signals that live no longer than the result is needed. */
export function anySignal(signals: AbortSignal[]): AbortSignal {
  if (AbortSignal.any) return AbortSignal.any(signals);
  const controller = new AbortController();
  for (const signal of signals) {
    if (signal.aborted) controller.abort(signal.reason);
    const options = { signal: controller.signal };
    signal.addEventListener("abort", () => controller.abort(signal.reason), options);
  }
  return controller.signal;
}

/** Text as the base64 of its UTF-8. */
export function base64Of(text: string): string {
  return btoa(
    Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join(""),
  );
}
