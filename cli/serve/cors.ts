// --cors: lets the scripts of other origins' pages call the service (the Fetch standard, section 3.3).
import { parseUrl } from "../../_core/web_shims.ts";
import type { Router } from "../../http/mod.ts";
import { UsageError } from "../_flags/flags.ts";

const ANY = "*";
const PREFLIGHT_SECONDS = 7200;
const EXPOSED = "content-disposition, retry-after, x-request-id, " +
  "x-image-size, x-image-notes, x-image-lossless, x-image-raw";

/** An origin as a browser spells it. */
export function originOf(text: string): string {
  if (text === ANY) return ANY;
  const url = parseUrl(text);
  if (url?.host && /^\/?$/.test(url.pathname + url.search) && !url.host.includes("*")) {
    return `${url.protocol}//${url.host}`;
  }
  throw new UsageError(
    `--cors must be an origin such as https://example.com, or *, got ${JSON.stringify(text)}`,
  );
}

/** Adds the hooks that admit these origins. A preflight needs no token, as a browser sends none. */
export function addCors(router: Router, origins: string[]): void {
  const allowedFor = ({ headers }: Request): string | undefined =>
    origins.includes(ANY) ? ANY : origins.find((origin) => origin === headers.get("origin"));
  router.beforeRouting((request) => {
    const { method, headers } = request;
    const isPreflight = method === "OPTIONS" && headers.has("access-control-request-method");
    if (!isPreflight || !allowedFor(request)) return;
    return new Response(null, {
      status: 204,
      headers: {
        "access-control-allow-methods": "GET, POST",
        "access-control-allow-headers": headers.get("access-control-request-headers") ?? "",
        "access-control-max-age": String(PREFLIGHT_SECONDS),
      },
    });
  });
  router.afterRouting(({ headers }, request) => {
    const origin = allowedFor(request);
    headers.append("vary", "Origin");
    if (!origin) return;
    headers.set("access-control-allow-origin", origin);
    headers.set("access-control-expose-headers", EXPOSED);
  });
}
