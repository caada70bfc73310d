import { parseUrl } from "../_core/web_shims.ts";
import { HttpError } from "./error.ts";

/** Query parameters. An array repeats its name, and `undefined` leaves it out. */
export type Query =
  | URLSearchParams
  | Record<string, string | number | boolean | undefined | (string | number)[]>;

/** Options for {@linkcode resolveUrl}. */
export interface ResolveOptions {
  /** Parameters to add after those that the reference has. */
  query?: Query;
  /**
   * Takes the reference as a plain path, in which `%`, `?` and `#` are ordinary characters. When
   * off, it is URL text: escapes stay as they are, and only what a URL cannot hold is encoded.
   * @default {false}
   */
  encodePath?: boolean;
}

/** A query as text, without the `?`. */
export function formatQuery(query: Query): string {
  if (query instanceof URLSearchParams) return query.toString();
  const pairs = Object.entries(query).flatMap(([name, values]) =>
    [values ?? []].flat().map((value) => [name, String(value)])
  );
  return new URLSearchParams(pairs).toString();
}

/**
 * URL text without its user name and password, for logs and messages.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { redactUrl } from "./url.ts";
 *
 * assert.equal(redactUrl("https://ann:secret@example.com/a@b"), "https://example.com/a@b");
 * ```
 */
export function redactUrl(url: string | URL): string {
  // In text that is no URL, a password may hold the very characters that broke it.
  return String(url).replace(URL.canParse(url) ? /\/\/[^/?#]*@/ : /\/\/.*@/s, "//");
}

/**
 * Resolves a reference against a base, as browsers do.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { resolveUrl } from "./url.ts";
 *
 * const url = resolveUrl(" ../café ", "https://example.com/a/b/", { query: { page: 2 } });
 * assert.equal(url.href, "https://example.com/a/caf%C3%A9?page=2");
 * ```
 *
 * @throws {HttpError} If the result is no URL.
 */
export function resolveUrl(
  reference: string | URL,
  base?: string | URL,
  { query, encodePath }: ResolveOptions = {},
): URL {
  const text = encodePath && typeof reference === "string"
    ? reference.toWellFormed().replace(/\/+/g, "/").split("/").map(encodeURIComponent).join("/")
    : reference;
  const url = parseUrl(text, base);
  if (!url) {
    throw new HttpError("invalid_url", "it is not a valid URL", {
      action: `resolve ${JSON.stringify(redactUrl(reference))}`,
    });
  }
  const added = query && formatQuery(query);
  if (added) url.search = url.search ? `${url.search}&${added}` : added;
  return url;
}
