// The same handlers on `node:http`, for control over connections that `Deno.serve` does not give.
import type { IncomingMessage, ServerResponse } from "node:http";
import { promiseOf, streamFrom } from "../../_core/web_shims.ts";
import { network } from "../../_host/network.ts";
import { LONGEST_TIMEOUT, Timer } from "../../_core/timers.ts";
import { withIdleTimeout } from "../_chunks.ts";
import type { Connection, Handler } from "./handler.ts";
import { answerToError, type ListenOptions, type Server, serverHandle } from "./_server.ts";
import { UpgradeResponse } from "./_upgrade_response.ts";

/** Options for {@linkcode listenHttp1}. Times are in seconds. */
export interface Http1Options extends ListenOptions {
  /**
   * For a request's head, and for each wait for more of its body.
   * @default {30}
   */
  readTimeout?: number;
  /**
   * For each wait until the client takes more of the response.
   * @default {30}
   */
  writeTimeout?: number;
  /**
   * An idle connection is closed after this long.
   * @default {5}
   */
  keepAliveTimeout?: number;
  /**
   * A connection is closed after this many requests.
   * @default {Infinity}
   */
  keepAliveCount?: number;
}

const PIECE_BYTES = 2 ** 16;
const LINGER_SECONDS = 2;

/**
 * Closes in stages (RFC 9112 section 9.6). Otherwise a client that is still sending gets a reset,
 * which may keep it from reading why it was refused. `node:http` closes by `destroySoon`.
 */
function lingerAtClose(incoming: IncomingMessage): void {
  const { socket } = incoming;
  socket.destroySoon = (): void => {
    if (socket.destroyed) return;
    const timer = new Timer(LINGER_SECONDS, () => socket.destroy());
    socket.once("close", () => timer.cancel());
    socket.end();
    incoming.removeAllListeners("readable").resume();
  };
}

function requestOf(
  incoming: IncomingMessage,
  outgoing: ServerResponse,
  options: Http1Options,
): Request {
  const { method = "GET", url = "/", rawHeaders, headers: { host = "localhost", expect } } =
    incoming;
  const headers = new Headers();
  const left = new AbortController();
  for (let i = 0; i < rawHeaders.length; i += 2) headers.append(rawHeaders[i], rawHeaders[i + 1]);
  outgoing.once("close", () => outgoing.writableFinished || left.abort());
  async function* chunks(): AsyncGenerator<Uint8Array> {
    // Asked only now, a client sends no body for a request that is refused unread.
    if (expect) outgoing.writeContinue();
    yield* withIdleTimeout(
      incoming.iterator({ destroyOnReturn: false }),
      options.readTimeout ?? 30,
    );
  }
  const body = method === "GET" || method === "HEAD" ? null : streamFrom(chunks());
  const { origin } = new URL(`${options.tls ? "https" : "http"}://${host}`);
  // Node takes a stream only with `duplex`.
  const init = { method, headers, body, duplex: "half", signal: left.signal };
  return new Request(url.startsWith("/") ? origin + url : url, init);
}

/** Writes a body, at the client's pace. */
async function sendBody(
  body: ReadableStream<Uint8Array>,
  outgoing: ServerResponse,
  seconds: number,
): Promise<void> {
  const reader = body.getReader();
  const timeOut = (): void => void outgoing.destroy();
  let resume = (): void => {};
  outgoing.on("drain", () => resume());
  outgoing.once("close", () => {
    resume();
    reader.cancel().catch(() => {});
  });
  while (!outgoing.destroyed) {
    const { done, value } = await reader.read();
    if (done) break;
    for (let at = 0; at < value.length && !outgoing.destroyed; at += PIECE_BYTES) {
      if (outgoing.write(value.subarray(at, at + PIECE_BYTES))) continue;
      using _timer = new Timer(seconds, timeOut);
      await new Promise<void>((resolve) => resume = resolve);
    }
  }
  await reader.cancel();
}

/**
 * Starts a server with time-outs, keep-alive limits, trailers, and `100 Continue` only for bodies
 * that are read. In Deno it is slower than {@linkcode listen}, and has neither HTTP/2 nor WebSocket.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { listenHttp1 } from "./listen_http1.ts";
 *
 * await using server = await listenHttp1(() => new Response("Hello"), { keepAliveCount: 100 });
 * assert.equal(await (await fetch(server.url)).text(), "Hello");
 * ```
 */
export async function listenHttp1(handler: Handler, options: Http1Options = {}): Promise<Server> {
  const { port = 0, hostname: host = "127.0.0.1", socketPath: path, tls } = options;
  const { readTimeout = 30, writeTimeout = 30, keepAliveTimeout = 5, keepAliveCount = Infinity } =
    options;
  // To `node:http`, 0 is no limit. It adds a margin to some limits, so half of the range is used.
  const milliseconds = (seconds: number): number =>
    1000 * seconds > LONGEST_TIMEOUT / 2 ? 0 : Math.ceil(1000 * seconds);
  const stopping = new AbortController();
  network.expectManyListeners?.(stopping.signal);
  const upgrades = network.native ? undefined : await import("./_upgrades.ts");
  const served = new WeakMap<object, number>();

  async function answer(incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
    const { socket } = incoming;
    const count = (served.get(socket) ?? 0) + 1;
    served.set(socket, count);
    let trailers: (() => HeadersInit) | undefined;
    let request: Request;
    const connection: Connection = {
      remoteAddr: path
        ? undefined
        : { transport: "tcp", hostname: socket.remoteAddress!, port: socket.remotePort! },
      stopping: stopping.signal,
      sendTrailers: (source) => trailers = source,
    };
    try {
      request = requestOf(incoming, outgoing, options);
    } catch {
      return void outgoing.writeHead(400, { connection: "close" }).end();
    }
    const response = await promiseOf(() => handler(request, connection))
      .catch((error) => answerToError(error, options));
    if (response instanceof UpgradeResponse) {
      return upgrades!.openUpgraded(response, outgoing, stopping.signal);
    }
    const { status, headers, body } = response;
    const isRefusedEarly = status >= 400 && !incoming.complete && request.body;
    const isLast = count >= keepAliveCount || stopping.signal.aborted || isRefusedEarly;
    if (isRefusedEarly) lingerAtClose(incoming);
    outgoing.writeHead(status, [...headers, ...isLast ? [["connection", "close"]] : []].flat());
    if (body) {
      await (request.method === "HEAD" ? body.cancel() : sendBody(body, outgoing, writeTimeout));
    }
    if (trailers) outgoing.addTrailers([...new Headers(trailers())]);
    outgoing.end(() => stopping.signal.aborted && socket.end());
  }

  const settings = {
    ...tls,
    IncomingMessage: upgrades?.Incoming,
    headersTimeout: milliseconds(readTimeout),
    requestTimeout: 0,
    keepAliveTimeout: milliseconds(keepAliveTimeout),
    connectionsCheckingInterval: Math.min(1000, milliseconds(readTimeout) || 1000),
  };
  const onRequest = (incoming: IncomingMessage, outgoing: ServerResponse): void =>
    void answer(incoming, outgoing).catch((error) => {
      outgoing.destroy();
      answerToError(error, options);
    });
  const server = tls
    ? (await import("node:https")).createServer(settings)
    : (await import("node:http")).createServer(settings);
  server.on("request", onRequest).on("checkContinue", onRequest);
  upgrades?.hearUpgrades(server, onRequest);
  await new Promise<void>((resolve, reject) =>
    server.once("error", reject).listen(path ? { path } : { port, host }, resolve)
  );

  return serverHandle(
    path ? 0 : (server.address() as { port: number }).port,
    options,
    async (graceOver) => {
      stopping.abort();
      await Promise.race([new Promise((resolve) => server.close(resolve)), graceOver]);
      server.closeAllConnections();
    },
  );
}
