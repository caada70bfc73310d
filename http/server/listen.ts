import { network } from "../../_host/network.ts";
import { answerToError, type ListenOptions, type Server, serverHandle } from "./_server.ts";
import type { Connection, Handler } from "./handler.ts";
import { listenHttp1 } from "./listen_http1.ts";

export type { ListenOptions, Server };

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
 * Starts a server with HTTP/1.1 and WebSocket. In Deno it is `Deno.serve`, which has HTTP/2 too.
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
export async function listen(handler: Handler, options: ListenOptions = {}): Promise<Server> {
  const { native } = network;
  if (!native) return await listenHttp1(handler, options);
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
    ? native.serve({ path, ...common }, answer)
    : native.serve({ port, hostname, ...tls, ...common }, answer);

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
