/**
 * A URL resolver, an HTTP client and an HTTP server, in the web platform's terms.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { resolveUrl } from "./mod.ts";
 *
 * assert.equal(resolveUrl("//example.com", "https://example.org").href, "https://example.com/");
 * ```
 *
 * @module
 */
export type { Coding } from "./_codings.ts";
export { HttpClient } from "./client/client.ts";
export type { EventOptions, ReceivedEvent } from "./client/events.ts";
export type * from "./client/options.ts";
export { type RangePart, readRanges } from "./client/ranges.ts";
export { HttpError, type HttpErrorCode } from "./error.ts";
export { type Query, redactUrl, type ResolveOptions, resolveUrl } from "./url.ts";
