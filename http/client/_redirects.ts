import { parseUrl } from "../../_core/web_shims.ts";
import { HttpError } from "../error.ts";
import { takeCredentials } from "./_auth.ts";
import type { Hop } from "./_hop.ts";

/** Any other header might be a credential, as `X-Api-Key` is. */
const HARMLESS =
  /^(accept(-.*)?|cache-control|content-.*|if-.*|last-event-id|range|referer|user-agent)$/;

/** The headers that may go to another origin than the one they were meant for. */
export function harmlessHeaders(headers: Headers): Headers {
  return new Headers([...headers].filter(([name]) => HARMLESS.test(name)));
}

/** The request that a response redirects to, or `undefined` if it is no redirect. */
export function redirectedHop(hop: Hop, { status, headers: answer }: Response): Hop | undefined {
  const location = [301, 302, 303, 307, 308].includes(status) ? answer.get("location") : null;
  if (location === null) return undefined;
  // Headers are bytes, and servers put UTF-8 in this one.
  const url = parseUrl(
    location.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`),
    hop.url,
  );
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    throw new HttpError(
      "redirects",
      `it redirects to ${url ? `a ${url.protocol} URL` : "an invalid URL"}`,
      { status },
    );
  }
  takeCredentials(url);
  const headers = url.origin === hop.url.origin
    ? new Headers(hop.headers)
    : harmlessHeaders(hop.headers);
  const becomesGet = status === 303 ? hop.method !== "HEAD" : status < 303 && hop.method === "POST";
  if (!becomesGet) {
    if (hop.payload?.once) {
      throw new HttpError("redirects", "it redirects, and a stream cannot be sent twice", {
        status,
      });
    }
    return { ...hop, url, headers };
  }
  for (const name of [...headers.keys()]) if (name.startsWith("content-")) headers.delete(name);
  return { ...hop, url, headers, method: "GET", payload: undefined };
}
