// Reads request bodies within a cap. What goes wrong is thrown as an HttpError with its status.
import { collect, counted, tooLarge, withIdleTimeout } from "../_chunks.ts";
import { decompressChunks } from "../_codings.ts";
import { parseMultipart } from "../_multipart.ts";
import { HttpError } from "../error.ts";
import { asFormPart, type FormPart } from "./_form_part.ts";

export type { FormPart };

/** Limits on a request's body. */
export interface BodyLimits {
  /**
   * More gives 413: at once by the declared length, or as soon as a stream passes it.
   * @default {1048576}
   */
  maxBytes?: number;
  /**
   * Seconds that the client may stay silent, after which it gets 408.
   * @default {30}
   */
  readTimeout?: number;
  /**
   * Bytes a second. A client that falls `readTimeout` seconds behind this gets 408 too.
   * @default {0}
   */
  minRate?: number;
}

const DEFAULT_CAP = 2 ** 20;
const MOST_PARTS = 1000;
const KNOWN_CODINGS = ["gzip", "x-gzip", "deflate", "br", "zstd"];
/** Each coding takes a decompressor's memory. */
const MOST_CODINGS = 3;

/** A request's content codings, in the order in which they are undone (RFC 9110 section 8.4). */
function codingsOf({ headers }: Request): string[] {
  const field = headers.get("content-encoding") ?? "";
  const codings = field.toLowerCase().split(/[\s,]+/).filter((name) => name && name !== "identity");
  if (codings.length > MOST_CODINGS || codings.some((name) => !KNOWN_CODINGS.includes(name))) {
    const reason = `the Content-Encoding ${JSON.stringify(field)} is not supported`;
    throw new HttpError("decoding", reason, { status: 415 });
  }
  return codings.reverse();
}

function malformed(what: string, cause?: unknown): HttpError {
  return cause instanceof HttpError
    ? cause
    : new HttpError("decoding", `the body is not valid ${what}`, { status: 400, cause });
}

/** Yields a request's body as it arrives, decompressed. An unknown Content-Encoding gives 415. */
export async function* readChunks(
  request: Request,
  { maxBytes = DEFAULT_CAP, readTimeout = 30, minRate }: BodyLimits = {},
): AsyncGenerator<Uint8Array> {
  const codings = codingsOf(request);
  if (Number(request.headers.get("content-length")) > maxBytes) throw tooLarge(maxBytes);
  if (!request.body) return;
  // Cancelling the body could drop the connection before the client has heard why.
  let chunks = counted(
    withIdleTimeout(request.body.values({ preventCancel: true }), readTimeout, minRate),
    maxBytes,
  );
  for (const coding of codings) chunks = counted(decompressChunks(chunks, coding), maxBytes);
  yield* chunks;
}

/** A request's whole body. */
export function readBytes(request: Request, limits?: BodyLimits): Promise<Uint8Array<ArrayBuffer>> {
  return collect(readChunks(request, limits));
}

/**
 * A request's body as JSON. Malformed JSON gives 400.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { readJson, Router } from "../mod.ts";
 *
 * const router = new Router().post("/", async (request) => Response.json(await readJson(request)));
 * const response = await router.fetch(new Request("http://localhost/", { method: "POST", body: "{" }));
 * assert.equal(response.status, 400);
 * ```
 */
export async function readJson(request: Request, limits?: BodyLimits): Promise<unknown> {
  try {
    return JSON.parse(new TextDecoder().decode(await readBytes(request, limits)));
  } catch (cause) {
    throw malformed("JSON", cause);
  }
}

/** A whole URL-encoded or multipart form. */
export async function readForm(request: Request, limits?: BodyLimits): Promise<FormData> {
  const { headers } = request;
  const contentType = headers.get("content-type") ?? "";
  try {
    if (!/^multipart\/form-data/i.test(contentType)) {
      return await new Response(await readBytes(request, limits), { headers }).formData();
    }
    const form = new FormData();
    for await (const part of parseMultipart(readChunks(request, limits), contentType)) {
      const { name, filename, type = "application/octet-stream", data } = asFormPart(part);
      if (filename === undefined) form.append(name, new TextDecoder().decode(data));
      else form.append(name, new File([data as Uint8Array<ArrayBuffer>], filename, { type }));
    }
    return form;
  } catch (cause) {
    throw malformed("form data", cause);
  }
}

/**
 * Yields a multipart form's parts as they arrive. Only the current part is held in memory. More
 * than 1,000 parts give 413.
 */
export async function* readParts(request: Request, limits?: BodyLimits): AsyncGenerator<FormPart> {
  const contentType = request.headers.get("content-type") ?? "";
  let count = 0;
  try {
    for await (const part of parseMultipart(readChunks(request, limits), contentType)) {
      count++;
      if (count > MOST_PARTS) {
        const reason = `the form has more than the limit of ${MOST_PARTS} parts`;
        throw new HttpError("too_large", reason, { status: 413 });
      }
      yield asFormPart(part);
    }
  } catch (cause) {
    throw malformed("multipart data", cause);
  }
}
