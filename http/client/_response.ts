// Reads a response's body within its limits.
import { bytesOf } from "../../_core/web_shims.ts";
import { collect, counted, tooLarge } from "../_chunks.ts";
import { decompressChunks } from "../_codings.ts";
import type { Deadlines } from "./_deadlines.ts";
import { networkFailure } from "./_failures.ts";
import { type Arrival, BODILESS, type Hop } from "./_hop.ts";
import type { RequestOptions } from "./options.ts";

const LARGEST_BUFFERED = 2 ** 28;

/** The constructor of `Response` cannot say where one came from. */
class ClientResponse extends Response {
  readonly #url: string;
  readonly #redirected: boolean;

  constructor(body: BodyInit | null, head: Response, url: URL, redirected: boolean) {
    super(body, head);
    this.#url = url.href;
    this.#redirected = redirected;
  }

  static {
    Object.defineProperties(this.prototype, {
      url: {
        get(this: ClientResponse): string {
          return this.#url.split("#")[0];
        },
      },
      redirected: {
        get(this: ClientResponse): boolean {
          return this.#redirected;
        },
      },
    });
  }
}

async function* timed(
  body: ReadableStream<Uint8Array>,
  deadlines: Deadlines,
): AsyncGenerator<Uint8Array> {
  try {
    deadlines.waitFor("read");
    for await (const chunk of body) {
      // A slow reader is not a silent server.
      deadlines.waitFor();
      yield chunk;
      deadlines.waitFor("read");
    }
  } catch (error) {
    throw networkFailure(error, deadlines.signal);
  }
}

function streamOf(
  chunks: AsyncGenerator<Uint8Array>,
  deadlines: Deadlines,
  fail: (error: unknown) => unknown,
): ReadableStream<Uint8Array> {
  let isCancelled = false;
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const { done, value } = await chunks.next().catch((error) =>
        Promise.reject(isCancelled ? error : fail(error))
      );
      if (!done) return controller.enqueue(value);
      deadlines.stop();
      controller.close();
    },
    cancel(): void {
      isCancelled = true;
      deadlines.abort();
      chunks.return(undefined).catch(() => {});
    },
  }, { highWaterMark: 0 });
}

/** The response for the caller. `fail` gives the error for a stream that breaks later. */
export async function deliver(
  { response, codings }: Arrival,
  { method, url, deadlines, decode }: Hop,
  options: RequestOptions,
  redirected: boolean,
  fail: (error: unknown) => unknown,
): Promise<Response> {
  const { stream, onDownload, maxBytes = stream ? Infinity : LARGEST_BUFFERED } = options;
  const { headers } = response;
  const declared = decode && headers.has("content-encoding") ? null : headers.get("content-length");
  const total = declared === null ? undefined : Number(declared);
  let body: BodyInit | null = null;
  if (method === "HEAD" || BODILESS.includes(response.status)) await response.body?.cancel();
  else if (total! > maxBytes) throw tooLarge(maxBytes);
  else if (
    total !== undefined && !stream && !onDownload && deadlines.limits.read === undefined &&
    !headers.has("transfer-encoding")
  ) {
    // The length is the cap, so the platform can read it all in one step.
    body = await bytesOf(response).catch((error) =>
      Promise.reject(networkFailure(error, deadlines.signal))
    );
  } else if (response.body) {
    const decoded = codings.reduceRight<AsyncIterable<Uint8Array>>(
      decompressChunks,
      timed(response.body, deadlines),
    );
    const chunks = counted(decoded, maxBytes, (bytes) => onDownload?.({ bytes, total }));
    deadlines.waitFor();
    if (stream) {
      return new ClientResponse(streamOf(chunks, deadlines, fail), response, url, redirected);
    }
    body = await collect(chunks);
  }
  deadlines.stop();
  return new ClientResponse(body, response, url, redirected);
}
