// Reads request bodies within a cap. What goes wrong is thrown as an HttpError with its status.
import { collect, counted, tooLarge, withIdleTimeout } from "../_chunks.ts";
import { decompressChunks } from "../_codings.ts";
import { importMultipart } from "../deps.ts";
import { HttpError } from "../error.ts";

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
}

/** A field or a file of a multipart form. */
export interface FormPart {
  /** The field's name. */
  name: string;
  /** The name that the client gave a file. It may be anything, a path too. */
  filename?: string;
  /** Its media type, if the client gave one. */
  type?: string;
  /** Its content. */
  data: Uint8Array;
}

const DEFAULT_CAP = 2 ** 20;

function malformed(what: string, cause?: unknown): HttpError {
  return cause instanceof HttpError
    ? cause
    : new HttpError("decoding", `the body is not valid ${what}`, { status: 400, cause });
}

/** Yields a request's body as it arrives, decompressed if it has a Content-Encoding. */
export async function* readChunks(
  request: Request,
  { maxBytes = DEFAULT_CAP, readTimeout = 30 }: BodyLimits = {},
): AsyncGenerator<Uint8Array> {
  const { headers } = request, coding = headers.get("content-encoding")?.toLowerCase();
  if (Number(headers.get("content-length")) > maxBytes) throw tooLarge(maxBytes);
  if (!request.body) return;
  // Cancelling the body could drop the connection before the client has heard why.
  const sent = counted(
    withIdleTimeout(request.body.values({ preventCancel: true }), readTimeout),
    maxBytes,
  );
  yield* coding ? counted(decompressChunks(sent, coding), maxBytes) : sent;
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
  try {
    return await new Response(await readBytes(request, limits), { headers: request.headers })
      .formData();
  } catch (cause) {
    throw malformed("form data", cause);
  }
}

/** Yields a multipart form's parts as they arrive. Only the current part is held in memory. */
export async function* readParts(request: Request, limits?: BodyLimits): AsyncGenerator<FormPart> {
  const { getMultipartBoundary, MultipartParser } = await importMultipart();
  const boundary = getMultipartBoundary(request.headers.get("content-type") ?? "");
  try {
    if (!boundary) throw new Error("The Content-Type names no boundary");
    const parser = new MultipartParser(boundary, { maxFileSize: Infinity, maxTotalSize: Infinity });
    for await (const chunk of readChunks(request, limits)) {
      for (const { name = "", filename, mediaType: type, bytes: data } of parser.write(chunk)) {
        yield { name, filename, type, data };
      }
    }
    parser.finish();
  } catch (cause) {
    throw malformed("multipart data", cause);
  }
}
