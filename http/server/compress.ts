import { streamFrom } from "../../_core/web_shims.ts";
import { type Coding, compressChunks, knownCodings } from "../_codings.ts";
import { entityTagsIn } from "./_preconditions.ts";
import type { Handler } from "./handler.ts";

const COMPRESSIBLE = /^text\/|[/+](json|javascript|xml|wasm)\b/i;
const WORTH_COMPRESSING = 256;

function negotiate(header: string | null, offered: Coding[]): Coding | undefined {
  const weights = new Map(
    (header ?? "").toLowerCase().split(",").map((
      entry,
    ) => [entry.split(";")[0].trim(), Number(/;\s*q=([\d.]+)/.exec(entry)?.[1] ?? 1)]),
  );
  const weightOf = (coding: Coding): number => weights.get(coding) ?? weights.get("*") ?? 0;
  return offered.filter((coding) => weightOf(coding) > 0).sort((a, b) =>
    weightOf(b) - weightOf(a)
  )[0];
}

/** Whether the whole of what a response stands for is sent compressed, to clients that accept it. */
function isCompressible({ status, headers }: Response, request: Request): boolean {
  if (headers.has("content-encoding")) return false;
  if (headers.get("cache-control")?.includes("no-transform")) return false;
  const type = headers.get("content-type") ?? "";
  // A 304 need not give its type. Then the tag that the client holds tells what it was sent.
  if (status === 304 && !type) {
    return entityTagsIn(request.headers.get("if-none-match")).includes(`W/${headers.get("etag")}`);
  }
  if (status === 206 && type.startsWith("multipart/byteranges")) return true;
  const length = status === 206
    ? headers.get("content-range")?.split("/")[1]
    : headers.get("content-length");
  return COMPRESSIBLE.test(type) && !(Number(length || Infinity) < WORTH_COMPRESSING);
}

/**
 * The plain and the compressed form share their date, so it is no strong validator (RFC 9110
 * section 8.8.1): the part that the client holds may be of either.
 */
function resumesByDate({ headers }: Request): boolean {
  return headers.get("if-range")?.startsWith('"') === false;
}

function withoutRange({ url, method, headers, signal }: Request): Request {
  const rest = new Headers(headers);
  rest.delete("range");
  rest.delete("if-range");
  return new Request(url, { method, headers: rest, signal });
}

/** Wraps a handler, to compress its textual responses with zstd, brotli or gzip, as the client prefers. */
export function compress(handler: Handler): Handler {
  const offered = knownCodings().then((known) => known.filter((coding) => coding !== "deflate"));
  return async (request, connection) => {
    const coding = negotiate(request.headers.get("accept-encoding"), await offered);
    const isDoubtful = resumesByDate(request);
    let response = await handler(request, connection);
    if (isDoubtful && response.status === 206 && isCompressible(response, request)) {
      await response.body?.cancel();
      response = await handler(withoutRange(request), connection);
    }
    if (!isCompressible(response, request)) return response;

    const { status, statusText, body } = response;
    const headers = new Headers(response.headers);
    headers.append("vary", "Accept-Encoding");
    const staysPlain = !coding || status === 206 || !body && status !== 304;
    if (staysPlain) return new Response(body, { status, statusText, headers });

    headers.delete("content-length");
    headers.delete("accept-ranges");
    // The bytes differ now, though the meaning does not. A 304 repeats the tag of its 200.
    const etag = headers.get("etag");
    if (etag?.startsWith('"')) headers.set("etag", `W/${etag}`);
    if (!body) return new Response(null, { status, statusText, headers });
    headers.set("content-encoding", coding);
    const compressed = streamFrom(compressChunks(body, coding));
    return new Response(compressed, { status, statusText, headers });
  };
}
