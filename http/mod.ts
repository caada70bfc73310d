/**
 * A URL resolver, an HTTP client and an HTTP server, in the web platform's terms.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { HttpClient, listen, Router } from "./mod.ts";
 *
 * const router = new Router().get("/hello/:name", (_, { params }) => Response.json(params));
 * await using server = await listen(router.fetch);
 * using client = new HttpClient({ baseUrl: server.url });
 * assert.deepEqual(await (await client.get("/hello/Ann")).json(), { name: "Ann" });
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
export {
  type BodyLimits,
  type FormPart,
  readBytes,
  readChunks,
  readForm,
  readJson,
  readParts,
} from "./server/bodies.ts";
export { compress } from "./server/compress.ts";
export { eventStream, type OutgoingEvent } from "./server/event_stream.ts";
export { basicGuard, bearerGuard } from "./server/guards.ts";
export type * from "./server/handler.ts";
export { limitRequests, type RequestLimits } from "./server/limit_requests.ts";
export { listen, type ListenOptions, type Server } from "./server/listen.ts";
export { type Http1Options, listenHttp1 } from "./server/listen_http1.ts";
export { type LogEntry, logRequests } from "./server/log_requests.ts";
export { Router } from "./server/router.ts";
export { attachment, sendFile, type SendFileOptions } from "./server/send_file.ts";
export {
  type Upgrade,
  type UpgradeOptions,
  upgradeWebSocket,
} from "./server/upgrade_web_socket.ts";
export { StaticFiles, type StaticOptions } from "./server/static_files.ts";
