import { network } from "../../_host/network.ts";
import { HttpError } from "../error.ts";
import { isDigest } from "./_auth.ts";
import { openWebSocket } from "./_node_web_socket.ts";
import { Session } from "./_session.ts";
import { needsOwnSockets } from "./_transport.ts";
import { type EventOptions, type ReceivedEvent, receiveEvents } from "./events.ts";
import type { ClientOptions, RequestOptions } from "./options.ts";

/**
 * A reusable HTTP session. A request resolves with a standard `Response`, whatever its status, and
 * rejects with an {@linkcode HttpError}. A time-out and a cap on size are on by default.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { HttpClient } from "./client.ts";
 *
 * await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (r) => new Response(r.body));
 * using client = new HttpClient({ baseUrl: `http://127.0.0.1:${server.addr.port}` });
 * const response = await client.post("/echo", { json: { name: "Ann" } });
 * assert.deepEqual(await response.json(), { name: "Ann" });
 * ```
 */
export class HttpClient implements Disposable {
  readonly #session: Session;

  /** Makes a client. It connects when it is first used. */
  constructor(options: ClientOptions = {}) {
    this.#session = new Session(options);
  }

  /** Makes a request with any method. */
  request(method: string, url: string | URL, options: RequestOptions = {}): Promise<Response> {
    return this.#session.request(method.toUpperCase(), url, options);
  }

  /** Makes a GET request. */
  get(url: string | URL, options?: RequestOptions): Promise<Response> {
    return this.request("GET", url, options);
  }

  /** Makes a HEAD request. */
  head(url: string | URL, options?: RequestOptions): Promise<Response> {
    return this.request("HEAD", url, options);
  }

  /** Makes a POST request. */
  post(url: string | URL, options?: RequestOptions): Promise<Response> {
    return this.request("POST", url, options);
  }

  /** Makes a PUT request. */
  put(url: string | URL, options?: RequestOptions): Promise<Response> {
    return this.request("PUT", url, options);
  }

  /** Makes a PATCH request. */
  patch(url: string | URL, options?: RequestOptions): Promise<Response> {
    return this.request("PATCH", url, options);
  }

  /** Makes a DELETE request. */
  delete(url: string | URL, options?: RequestOptions): Promise<Response> {
    return this.request("DELETE", url, options);
  }

  /** Makes an OPTIONS request. */
  options(url: string | URL, options?: RequestOptions): Promise<Response> {
    return this.request("OPTIONS", url, options);
  }

  /** Streams a resource to a file, which appears only when it is whole. Any status but 2xx fails. */
  async download(url: string | URL, path: string, options?: RequestOptions): Promise<Response> {
    const response = await this.get(url, { ...options, stream: true });
    const { status, body } = response;
    const partial = `${path}.${crypto.randomUUID().slice(0, 8)}.part`;
    const action = `download ${response.url}`;
    try {
      if (!response.ok) {
        throw new HttpError("status", `the server answered ${status}`, { action, status });
      }
      await network.files.write(partial, body ?? new Uint8Array());
      await network.files.rename(partial, path);
      return response;
    } catch (cause) {
      await Promise.allSettled([body?.cancel(), network.files.remove(partial)]);
      throw cause instanceof HttpError
        ? cause
        : new HttpError("file", (cause as Error).message, { action, cause });
    }
  }

  /** Yields server-sent events, reconnecting until the server answers 204 or the signal aborts. */
  events(url: string | URL, options: EventOptions = {}): AsyncGenerator<ReceivedEvent> {
    return receiveEvents(this.#session, url, options);
  }

  /** Opens a WebSocket, with the client's base URL, headers, credentials, TLS settings and proxy. */
  webSocket(
    url: string | URL,
    options: Pick<RequestOptions, "query" | "headers" | "auth"> & { protocols?: string[] } = {},
  ): WebSocket {
    const session = this.#session;
    const { url: address, headers, auth } = session.address(url, options);
    if (needsOwnSockets(session.defaults) || isDigest(auth)) {
      throw new HttpError(
        "invalid_option",
        "it cannot use Digest, a proxy token or unverified TLS",
        { action: "open a WebSocket" },
      );
    }
    if (!network.native) {
      return openWebSocket(address, headers, options.protocols, session.defaults);
    }
    return new WebSocket(address, {
      headers,
      protocols: options.protocols,
      client: session.transports.platformClient,
    });
  }

  /** Closes the client's own connections. */
  [Symbol.dispose](): void {
    this.#session.transports[Symbol.dispose]();
  }
}
