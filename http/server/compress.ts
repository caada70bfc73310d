import { type Coding, compressChunks } from "../_codings.ts";
import type { Handler } from "./handler.ts";

const PREFERENCE: Coding[] = ["zstd", "br", "gzip"];
const COMPRESSIBLE = /^text\/|[/+](json|javascript|xml|wasm)\b/i;
const WORTH_COMPRESSING = 256;

function negotiate(header: string | null): Coding | undefined {
  const weights = new Map(
    (header ?? "").toLowerCase().split(",").map((
      entry,
    ) => [entry.split(";")[0].trim(), Number(/;\s*q=([\d.]+)/.exec(entry)?.[1] ?? 1)]),
  );
  const weightOf = (coding: Coding): number => weights.get(coding) ?? weights.get("*") ?? 0;
  return PREFERENCE.filter((coding) => weightOf(coding) > 0).sort((a, b) =>
    weightOf(b) - weightOf(a)
  )[0];
}

/** Wraps a handler, to compress its textual responses with zstd, brotli or gzip, as the client prefers. */
export function compress(handler: Handler): Handler {
  return async (request, connection) => {
    const coding = negotiate(request.headers.get("accept-encoding")),
      response = await handler(request, connection);
    const get = (name: string): string => response.headers.get(name) ?? "",
      { status, statusText } = response;
    const isFixed = status === 206 || get("content-encoding") ||
      get("cache-control").includes("no-transform");
    if (
      isFixed || !COMPRESSIBLE.test(get("content-type")) ||
      Number(get("content-length") || Infinity) < WORTH_COMPRESSING
    ) return response;

    const headers = new Headers(response.headers), { body } = response;
    headers.append("vary", "Accept-Encoding");
    if (!coding || !body) return new Response(body, { status, statusText, headers });
    headers.set("content-encoding", coding);
    for (const name of ["content-length", "accept-ranges"]) headers.delete(name);
    // The bytes differ now, though the meaning does not.
    if (get("etag").startsWith('"')) headers.set("etag", `W/${get("etag")}`);
    return new Response(ReadableStream.from(compressChunks(body, coding)), {
      status,
      statusText,
      headers,
    });
  };
}
