// Bodies as sequences of chunks.
import { withResolvers } from "../_core/shims.ts";
import { arrayOf } from "../_core/web_shims.ts";
import { network } from "../_host/network.ts";
import { concatBytes } from "../_core/bytes.ts";
import { Timer } from "../_core/timers.ts";
import { HttpError } from "./error.ts";

/** The error for a body past its cap. */
export function tooLarge(maxBytes: number): HttpError {
  return new HttpError("too_large", `the body is larger than the limit of ${maxBytes} bytes`, {
    status: 413,
  });
}

/** Passes chunks on, telling their running total, and fails as soon as it passes `maxBytes`. */
export async function* counted(
  chunks: AsyncIterable<Uint8Array>,
  maxBytes: number,
  onTotal?: (bytes: number) => void,
): AsyncGenerator<Uint8Array> {
  let total = 0;
  for await (const chunk of chunks) {
    total += chunk.length;
    if (total > maxBytes) throw tooLarge(maxBytes);
    onTotal?.(total);
    yield chunk;
  }
}

/** All chunks, joined. */
export async function collect(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): Promise<Uint8Array<ArrayBuffer>> {
  return concatBytes(await arrayOf(chunks));
}

/** `length` bytes of a file from `start` on. It is opened by the first read. */
export async function* fileChunks(
  path: string | URL,
  start: number,
  length: number,
): AsyncGenerator<Uint8Array> {
  await using file = await network.files.openAt(path, start);
  while (length > 0) {
    const chunk = new Uint8Array(Math.min(length, 2 ** 16));
    const count = await file.read(chunk);
    if (count === 0) throw new HttpError("file", `"${path}" shrank while it was being sent`);
    length -= count;
    yield chunk.subarray(0, count);
  }
}

/**
 * Passes a request's chunks on, and fails if the next one takes longer than `seconds` to come, or if
 * they fall that far behind `minRate` bytes a second. Only the time spent waiting for them counts.
 */
export async function* withIdleTimeout(
  chunks: AsyncIterable<Uint8Array>,
  seconds: number,
  minRate = 0,
): AsyncGenerator<Uint8Array> {
  const source = chunks[Symbol.asyncIterator]();
  let secondsBehind = 0;
  try {
    while (true) {
      const { promise, resolve, reject } = withResolvers<IteratorResult<Uint8Array>>();
      const timeOut = (): void => {
        const sent = secondsBehind > 0
          ? `less than ${minRate} bytes a second`
          : `nothing for ${seconds} s`;
        reject(new HttpError("read_timeout", `the client sent ${sent}`, { status: 408 }));
      };
      const timer = new Timer(Math.max(0, seconds - secondsBehind), timeOut);
      const start = performance.now();
      source.next().then(
        resolve,
        (cause) =>
          reject(
            cause instanceof HttpError
              ? cause
              : new HttpError("connection", "the body was cut off", { status: 400, cause }),
          ),
      );
      const { done, value } = await promise.finally(() => timer.cancel());
      if (done) return;
      if (minRate > 0) {
        const waited = (performance.now() - start) / 1000;
        secondsBehind = Math.max(0, secondsBehind + waited - value.length / minRate);
      }
      yield value;
    }
  } finally {
    // Not awaited: after a time-out, it waits behind the read that never came.
    source.return?.().catch(() => {});
  }
}
