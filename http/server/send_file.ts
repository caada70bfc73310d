import { streamFrom } from "../../_core/web_shims.ts";
import { host } from "../../_host/mod.ts";
import { network } from "../../_host/network.ts";
import { fileChunks } from "../_chunks.ts";
import { importMediaTypes } from "../deps.ts";
import { allowsRanges, failedPrecondition } from "./_preconditions.ts";

/** Options for {@linkcode sendFile}. */
export interface SendFileOptions {
  /** Media types by extension, such as `{ md: "text/plain" }`, over the usual ones. */
  types?: Record<string, string>;
  /** Headers to add. */
  headers?: HeadersInit;
}

const MOST_RANGES = 16;

/** The `[start, length]` of each range that can be met; `undefined` if the header is to be ignored. */
function parseRanges(header: string | null, size: number): [number, number][] | undefined {
  const specs = /^bytes=(.+)/i.exec(header ?? "")?.[1].split(",").map((spec) =>
    /^(?=.*\d)(\d*)-(\d*)$/.exec(spec.trim())
  );
  if (
    !specs || specs.length > MOST_RANGES ||
    specs.some((spec) => !spec || spec[2] && +spec[2] < +spec[1])
  ) return undefined;
  const ranges = specs.map((spec): [number, number] => {
    const [, first, last] = spec!;
    const start = first ? Number(first) : Math.max(0, size - Number(last));
    return [start, Math.min(first && last ? Number(last) + 1 : size, size) - start];
  }).filter(([, length]) => length > 0);
  // Overlapping ranges would multiply the file.
  return ranges.reduce((sum, [, length]) => sum + length, 0) > size ? undefined : ranges;
}

async function mediaTypeOf(path: string, types: Record<string, string>): Promise<string> {
  const extension = /\.([a-z\d]+)$/i.exec(path)?.[1].toLowerCase() ?? "";
  if (Object.hasOwn(types, extension)) return types[extension];
  const { mimes } = await importMediaTypes();
  const type = Object.hasOwn(mimes, extension) ? mimes[extension] : "application/octet-stream";
  return type.startsWith("text/") ? `${type}; charset=utf-8` : type;
}

/**
 * A Content-Disposition header that makes a browser save a response under `name`, whatever it holds.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { attachment } from "./send_file.ts";
 *
 * assert.equal(attachment('é".jpg'), `attachment; filename="__.jpg"; filename*=UTF-8''%C3%A9_.jpg`);
 * ```
 */
export function attachment(name: string): string {
  const safe = name.toWellFormed().replace(/[\p{Cc}\p{Bidi_Control}/\\"]/gu, "_");
  const ascii = safe.replace(/[^ -~]|[%;]/gu, "_");
  const encoded = encodeURIComponent(safe).replace(
    /['()*]/g,
    (character) => `%${character.charCodeAt(0).toString(16)}`,
  );
  return `attachment; filename="${ascii}"${ascii === safe ? "" : `; filename*=UTF-8''${encoded}`}`;
}

/** Answers with a file: its type, ETag and Last-Modified, 304 or 412 by its conditions, ranges, or 404. */
export async function sendFile(
  request: Request,
  path: string,
  options: SendFileOptions = {},
): Promise<Response> {
  const info = await network.files.stat(path).catch((error) =>
    host.isDenied(error) ? Promise.reject(error) : undefined
  );
  if (!info?.isFile) return new Response(null, { status: 404 });
  const { size } = info;
  const time = info.mtime ?? new Date(0);
  const modified = time.toUTCString();
  const etag = `"${size.toString(36)}-${time.getTime().toString(36)}"`;
  const type = await mediaTypeOf(path, options.types ?? {});
  const headers = new Headers({
    etag,
    "last-modified": modified,
    "accept-ranges": "bytes",
    "content-type": type,
  });
  for (const [name, value] of new Headers(options.headers)) headers.set(name, value);
  // The caller's own validators count, as those are what the client sees.
  const validators = { etag: headers.get("etag")!, modified: headers.get("last-modified")! };
  const status = failedPrecondition(request, validators);
  if (status === 412) return new Response(null, { status });
  if (status === 304) {
    // From the length, `compress` can tell what it would have made of the 200.
    headers.set("content-length", String(size));
    return new Response(null, { status, headers });
  }

  const ranges = allowsRanges(request, validators) && size > 0
    ? parseRanges(request.headers.get("range"), size)
    : undefined;
  if (ranges?.length === 0) {
    return new Response(null, { status: 416, headers: { "content-range": `bytes */${size}` } });
  }
  const describe = ([start, length]: [number, number]): string =>
    `bytes ${start}-${start + length - 1}/${size}`;
  let pieces: (Uint8Array | [number, number])[] = ranges ?? [[0, size]];
  if (ranges?.length === 1) headers.set("content-range", describe(ranges[0]));
  else if (ranges) {
    const boundary = crypto.randomUUID();
    const encode = (text: string): Uint8Array => new TextEncoder().encode(text);
    const headOf = (range: [number, number]): string =>
      `\r\n--${boundary}\r\nContent-Type: ${type}\r\nContent-Range: ${describe(range)}\r\n\r\n`;
    pieces = [
      ...ranges.flatMap((range) => [encode(headOf(range)), range]),
      encode(`\r\n--${boundary}--\r\n`),
    ];
    headers.set("content-type", `multipart/byteranges; boundary=${boundary}`);
  }
  headers.set(
    "content-length",
    String(
      pieces.reduce((sum, piece) => sum + (Array.isArray(piece) ? piece[1] : piece.length), 0),
    ),
  );
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (const piece of pieces) yield* Array.isArray(piece) ? fileChunks(path, ...piece) : [piece];
  }
  return new Response(streamFrom(chunks()), { status: ranges ? 206 : 200, headers });
}
