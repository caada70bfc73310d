// Turns each way of giving a request's body into one form.
import { bytesOf } from "../../_core/web_shims.ts";
import { network } from "../../_host/network.ts";
import { collect, counted, fileChunks } from "../_chunks.ts";
import { compressChunks } from "../_codings.ts";
import { HttpError } from "../error.ts";
import { formatQuery } from "../url.ts";
import type { Deadlines } from "./_deadlines.ts";
import type { RequestOptions } from "./options.ts";

/** A request's body. */
export interface Payload {
  /** Starts reading it. */
  chunks(): AsyncIterable<Uint8Array>;
  /** All of it, if it is in memory and nobody watches it go. */
  bytes?: Uint8Array<ArrayBuffer>;
  length?: number;
  /** Whether it can be read only once, and so cannot follow a redirect or be retried. */
  once?: boolean;
}

function fromBytes(bytes: Uint8Array<ArrayBuffer>): Payload {
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (let at = 0; at < bytes.length; at += 2 ** 16) yield bytes.subarray(at, at + 2 ** 16);
  }
  return { chunks, bytes, length: bytes.length };
}

async function readSource(
  { body, json, form, file }: RequestOptions,
): Promise<[Payload, string | null]> {
  if (file !== undefined) {
    const { size } = await network.files.stat(file).catch((cause) => {
      throw new HttpError("file", cause.message, { cause });
    });
    return [{ chunks: () => fileChunks(file, 0, size), length: size }, "application/octet-stream"];
  }
  if (typeof body === "object" && Symbol.asyncIterator in body) {
    return [{ chunks: () => body, once: true }, null];
  }
  const holder = json !== undefined
    ? Response.json(json)
    : new Response(form ? new URLSearchParams(formatQuery(form)) : body);
  const type = holder.headers.get("content-type");
  return [fromBytes(await bytesOf(holder)), type];
}

/** Reports progress, and runs the write clock while the transport holds a chunk. */
async function* watched(
  payload: Payload,
  { onUpload }: RequestOptions,
  deadlines: Deadlines,
): AsyncGenerator<Uint8Array> {
  deadlines.waitFor();
  for await (
    const chunk of counted(
      payload.chunks(),
      Infinity,
      (bytes) => onUpload?.({ bytes, total: payload.length }),
    )
  ) {
    deadlines.waitFor("write");
    yield chunk;
    deadlines.waitFor();
  }
  deadlines.waitFor("read");
}

/** Whether the options give a body. */
export function hasPayload({ body, json, form, file }: RequestOptions): boolean {
  const given = [body ?? undefined, json, form, file].filter((value) => value !== undefined).length;
  if (given > 1) {
    throw new HttpError("invalid_option", "give only one of body, json, form and file");
  }
  return given === 1;
}

/** The request's body. It adds its type and coding to `headers`. */
export async function preparePayload(
  options: RequestOptions,
  headers: Headers,
  deadlines: Deadlines,
): Promise<Payload> {
  const [source, type] = await readSource(options);
  const { compress } = options;
  if (type && !headers.has("content-type")) headers.set("content-type", type);
  let payload = source;
  if (compress) {
    headers.set("content-encoding", compress);
    const chunks = (): AsyncIterable<Uint8Array> => compressChunks(source.chunks(), compress);
    payload = source.bytes ? fromBytes(await collect(chunks())) : { chunks, once: source.once };
  }
  const isWatched = options.onUpload || deadlines.limits.write !== undefined;
  return {
    ...payload,
    bytes: isWatched ? undefined : payload.bytes,
    chunks: () => watched(payload, options, deadlines),
  };
}
