import { host } from "../../_host/mod.ts";
import { HttpError, type HttpErrorCode } from "../error.ts";

// The platform reports failures only in words, so the words decide the code.
const KINDS: [RegExp, HttpErrorCode][] = [
  [/tunnel|socks|proxy/i, "proxy"],
  [
    /certificate|_CERT|\btls\b(?! close_notify)|_SSL_|handshake|fatal alert|corrupt message/i,
    "tls",
  ],
  [/gzip|deflate|brotli|invalid data|unexpected end of file$|crc/i, "decoding"],
];

/** A transport's failure as our error. A missing permission stays Deno's, which names the flag. */
export function networkFailure(cause: unknown, signal: AbortSignal, isProxied = false): unknown {
  if (signal.aborted) return signal.reason;
  if (cause instanceof HttpError || host.isDenied(cause)) return cause;
  let inner = cause as Error & { code?: string; errors?: Error[] };
  while ((inner?.cause ?? inner?.errors?.[0]) instanceof Error) {
    inner = (inner.cause ?? inner.errors![0]) as Error;
  }
  const reason = String(inner?.message ?? inner)
    .replace(
      /^error sending request .*?for (url )?\(?http\S+( \([^)]*\))?: (client error \(\w+\): )?/,
      "",
    ).replace(/ \(os error \d+\)/g, "");
  const code = KINDS.find(([words]) => words.test(`${inner?.code} ${reason}`))?.[1];
  // Through a proxy, the only connection that we make is to the proxy.
  return new HttpError(
    code ?? (isProxied && /connect|dns|ENOTFOUND/i.test(reason) ? "proxy" : "connection"),
    reason,
    { cause },
  );
}
