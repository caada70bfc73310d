import { pause } from "../../_core/timers.ts";
import type { Connection, Handler } from "./handler.ts";

/** Options for {@linkcode listen}. */
export interface ListenOptions {
  /**
   * 0 takes any free port.
   * @default {0}
   */
  port?: number;
  /**
   * The address to listen on.
   * @default {"127.0.0.1"}
   */
  hostname?: string;
  /** A Unix socket to listen on, instead of a port. */
  socketPath?: string;
  /** A certificate chain and its private key, as PEM text, for HTTPS. */
  tls?: { cert: string; key: string };
  /** Hears what the handler throws; the answer is 500. By default it goes to the console. */
  onError?: (error: unknown) => void;
}

/** A server that is running in the background. Disposing of it stops it. */
export interface Server extends AsyncDisposable {
  /** Where it can be reached, without a final slash. */
  readonly url: string;
  /** Its port; 0 on a Unix socket. */
  readonly port: number;
  /** Refuses new requests, and waits up to `graceSeconds` (30) for those under way, uploads included. */
  stop(graceSeconds?: number): Promise<void>;
}

/** The handle of a server. `shutDown` is called once, with a promise of the end of its grace. */
export function serverHandle(
  port: number,
  options: ListenOptions,
  shutDown: (graceOver: Promise<void>) => Promise<void>,
): Server {
  const { hostname = "127.0.0.1", socketPath, tls } = options;
  const host = socketPath
    ? "localhost"
    : `${hostname.includes(":") ? `[${hostname}]` : hostname}:${port}`;
  let stopped: Promise<void> | undefined;
  const stop = (graceSeconds = 30): Promise<void> => {
    const early = new AbortController();
    return stopped ??= shutDown(pause(graceSeconds, early.signal).catch(() => {})).finally(() =>
      early.abort()
    );
  };
  return {
    url: `${tls ? "https" : "http"}://${host}`,
    port,
    stop,
    [Symbol.asyncDispose]: () => stop(),
  };
}

/** What a thrown error is answered with. */
export function answerToError(
  error: unknown,
  { onError = console.error }: ListenOptions,
): Response {
  onError(error);
  return new Response("Internal Server Error", { status: 500 });
}

class ServeConnection implements Connection {
  readonly #info: Deno.ServeHandlerInfo;
  readonly stopping: AbortSignal;

  constructor(info: Deno.ServeHandlerInfo, stopping: AbortSignal) {
    this.#info = info;
    this.stopping = stopping;
  }

  get remoteAddr(): Deno.Addr {
    return this.#info.remoteAddr;
  }
}

/**
 * Starts a server on `Deno.serve`, with HTTP/1.1, HTTP/2 and WebSocket.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { listen } from "./listen.ts";
 *
 * await using server = await listen(() => new Response("Hello"));
 * assert.equal(await (await fetch(server.url)).text(), "Hello");
 * ```
 */
// deno-lint-ignore require-await -- so that it fails as `listenHttp1` does
export async function listen(handler: Handler, options: ListenOptions = {}): Promise<Server> {
  const { port = 0, hostname = "127.0.0.1", socketPath: path, tls } = options;
  const stopping = new AbortController();
  const { signal } = stopping;
  const cutOff = new AbortController();
  let isStopping = false;
  let busy = 0;
  let onIdle = (): void => {};
  const finish = (): void => {
    busy--;
    if (busy === 0) onIdle();
  };
  const track = (work: Promise<unknown>): void => {
    busy++;
    work.then(finish, finish);
  };
  const answer = (request: Request, info: Deno.ServeHandlerInfo): Response | Promise<Response> => {
    if (isStopping) {
      return new Response(null, {
        status: 503,
        headers: { connection: "close", "retry-after": "1" },
      });
    }
    const response = handler(request, new ServeConnection(info, signal));
    if (response instanceof Promise) track(response);
    // A response may go on reading its request's body after the handler has returned.
    if (request.method !== "GET") track(info.completed);
    return response;
  };
  const common = {
    signal: cutOff.signal,
    onListen(): void {},
    onError: (error: unknown) => answerToError(error, options),
  };
  const server = path
    ? Deno.serve({ path, ...common }, answer)
    : Deno.serve({ port, hostname, ...tls, ...common }, answer);

  return serverHandle("port" in server.addr ? server.addr.port : 0, options, async (graceOver) => {
    isStopping = true;
    stopping.abort();
    // Deno 2.9's own shutdown cuts uploads that are still arriving, so they are waited for first.
    if (busy > 0) await Promise.race([new Promise<void>((resolve) => onIdle = resolve), graceOver]);
    if (busy > 0) return cutOff.abort();
    await Promise.race([server.shutdown(), graceOver]);
    // After a shutdown Deno can no longer cut a stream off; but it need not keep the process alive.
    server.unref();
  });
}
