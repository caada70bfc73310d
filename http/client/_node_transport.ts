// HTTP/1.1 on `node:http`. That is all that Node and Bun use, and Deno for what its `fetch` lacks.
import { pipeline } from "node:stream";
import { streamFrom } from "../../_core/web_shims.ts";
import { network } from "../../_host/network.ts";
import { type Arrival, BODILESS, codingsOf, type Hop } from "./_hop.ts";
import type { ProxyRoute } from "./_proxy.ts";
import { Dialler, isSocks, pastProxy, proxyFor } from "./_sockets.ts";
import type { ClientOptions } from "./options.ts";
import * as http from "node:http";
import type * as net from "node:net";

function responseOf(message: http.IncomingMessage, method: string): Response {
  const headers = new Headers();
  const status = message.statusCode!;
  for (let i = 0; i < message.rawHeaders.length; i += 2) {
    headers.append(message.rawHeaders[i], message.rawHeaders[i + 1]);
  }
  const hasBody = method !== "HEAD" && !BODILESS.includes(status);
  if (!hasBody) message.resume();
  return new Response(hasBody ? streamFrom<Uint8Array>(message) : null, {
    status,
    statusText: message.statusMessage,
    headers,
  });
}

/** The header that says where a body ends (RFC 9112 section 6). */
function framingOf(length?: number): Record<string, string | number> {
  return length === undefined ? { "transfer-encoding": "chunked" } : { "content-length": length };
}

/** Whether a request is made of the proxy itself, and not through a tunnel. */
function isForwarded(url: URL, proxy: ProxyRoute): boolean {
  return url.protocol === "http:" && !isSocks(proxy);
}

/** HTTP/1.1 over sockets that we open ourselves. */
export class NodeTransport {
  readonly #agent: http.Agent;
  readonly #options: ClientOptions;

  constructor(options: ClientOptions) {
    this.#options = options;
    this.#agent = new http.Agent({ keepAlive: options.keepAlive ?? true });
    // The agent pools the connections; each request brings the way to open one.
    Object.assign(this.#agent, {
      getName: ({ origin }: { origin: string }) => origin,
      createConnection(
        { open }: { open(): Promise<net.Socket> },
        done: (error: unknown, socket?: net.Socket) => void,
      ): void {
        open().then((socket) => done(null, socket), done);
      },
    });
  }

  /** Sends a request, and resolves with its response's headers. */
  async send(hop: Hop): Promise<Arrival> {
    const { url } = hop;
    const proxy = proxyFor(url, this.#options);
    const message = proxy && isForwarded(url, proxy)
      ? await pastProxy(
        proxy,
        hop.method,
        url.href.split("#")[0],
        (path, extra) => this.#exchange(hop, path, proxy, extra),
        hop.payload?.once,
      )
      : await this.#exchange(hop, url.pathname + url.search, proxy);
    const response = responseOf(message, hop.method);
    return { response, codings: hop.decode ? codingsOf(response) : [] };
  }

  /** Closes all connections. */
  close(): void {
    this.#agent.destroy();
  }

  #exchange(hop: Hop, path: string, proxy?: ProxyRoute, extra = {}): Promise<http.IncomingMessage> {
    const { method, url, payload, deadlines } = hop;
    const { signal } = deadlines;
    const framing = payload && framingOf(payload.length);
    const headers = {
      accept: "*/*",
      "user-agent": network.userAgent,
      host: url.host,
      ...Object.fromEntries(hop.headers),
      ...framing,
      ...extra,
    };
    const route = { agent: this.#agent, origin: url.origin, open: () => this.#open(hop, proxy) };
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const request = http.request({ method, path, headers, signal, ...route }, resolve).on(
        "error",
        reject,
      );
      request.once("socket", () => {
        deadlines.waitFor("read");
        if (payload) pipeline(payload.chunks(), request, (error) => error && reject(error));
        else request.end();
      });
    });
  }

  #open({ url, deadlines }: Hop, proxy?: ProxyRoute): Promise<net.Socket> {
    const dialler = new Dialler(this.#options, deadlines.signal);
    deadlines.waitFor("connect");
    return proxy && isForwarded(url, proxy) ? dialler.open(proxy.url) : dialler.open(url, proxy);
  }
}
