// A transport sends one request, and follows nothing. There are two: `fetch`, which is faster and
// speaks HTTP/2, and `node:http`, for the options that `fetch` lacks.
import { HttpError } from "../error.ts";
import { isDigest, takeCredentials } from "./_auth.ts";
import type { Deadlines } from "./_deadlines.ts";
import type { Payload } from "./_payload.ts";
import type { Auth, ClientOptions } from "./options.ts";

/** One request, ready to be sent. */
export interface Hop {
  method: string;
  url: URL;
  headers: Headers;
  payload?: Payload;
  decode: boolean;
  deadlines: Deadlines;
}

/** A response, and the codings that its body still has, in the order of their application. */
export interface Arrival {
  response: Response;
  codings: string[];
}

/** A proxy and its credentials. */
export interface ProxyRoute {
  url: URL;
  auth?: Auth;
}

/** Statuses whose responses cannot have a body. */
export const BODILESS: number[] = [101, 204, 205, 304];

/** A proxy from its URL, in which the scheme may be left out. */
export function parseProxy(text: string | URL, auth?: Auth): ProxyRoute {
  const url = URL.parse(String(text).includes("://") ? text : `http://${text}`);
  if (!url) throw new HttpError("invalid_option", "the proxy is not a valid URL");
  const own = takeCredentials(url);
  return { url, auth: auth ?? own };
}

/** The codings that a response names. */
export function codingsOf({ headers }: Response): string[] {
  return headers.get("content-encoding")?.toLowerCase().split(/\s*,\s*/) ?? [];
}

/** The platform's settings for a client's connections, if it needs any. */
export function connectionSettings(
  options: ClientOptions,
): Parameters<typeof Deno.createHttpClient>[0] | undefined {
  const { tls, proxy, proxyAuth, socketPath, localAddress, keepAlive } = options;
  if (!tls && !proxy && !socketPath && !localAddress && keepAlive !== false) return undefined;
  const route = proxy && parseProxy(proxy, proxyAuth);
  const basicAuth = route && route.auth && "username" in route.auth ? route.auth : undefined;
  return {
    caCerts: [tls?.ca ?? []].flat(),
    ...tls?.cert && { cert: tls.cert, key: tls.key },
    localAddress,
    poolMaxIdlePerHost: keepAlive === false ? 0 : undefined,
    proxy: socketPath ? { transport: "unix", path: socketPath } : route
      ? {
        transport: route.url.protocol.startsWith("socks") ? "socks5" : "http",
        url: route.url.href,
        basicAuth,
      }
      : undefined,
  };
}

/** Whether a client's options are beyond the platform's own connections. */
export function needsOwnSockets({ tls, proxy, proxyAuth }: ClientOptions): boolean {
  return tls?.verifyCertificate === false || tls?.verifyHostname === false ||
    proxyAuth !== undefined && (!proxy || "token" in proxyAuth || isDigest(proxyAuth));
}

/** Sends each request by the transport that can honour its options. */
export class Transports implements Disposable {
  readonly #needsOwnSockets: boolean;
  /** Deno 2.9's `fetch` repeats it inside a tunnel, where the server would see it. */
  readonly #hasProxyPassword: boolean;
  #client?: Deno.HttpClient | null;
  #node?: Promise<import("./_node_transport.ts").NodeTransport>;
  readonly #options: ClientOptions;

  constructor(options: ClientOptions) {
    this.#options = options;
    this.#needsOwnSockets = needsOwnSockets(options);
    const route = options.proxy ? parseProxy(options.proxy, options.proxyAuth) : undefined;
    this.#hasProxyPassword = route?.auth !== undefined && route.url.protocol.startsWith("http");
  }

  /** The platform's connection pool for these options; `undefined` means the shared one. */
  get platformClient(): Deno.HttpClient | undefined {
    if (this.#client === undefined) {
      const settings = connectionSettings(this.#options);
      this.#client = settings ? Deno.createHttpClient(settings) : null;
    }
    return this.#client ?? undefined;
  }

  /** Sends a request, and resolves with its response's headers. */
  async send(hop: Hop): Promise<Arrival> {
    const { method, url, headers, payload, deadlines } = hop;
    const options = this.#options;
    // `fetch` cannot give a stream a length, time a connection, or both ask for gzip and keep it.
    const needsNode = this.#needsOwnSockets ||
      this.#hasProxyPassword && url.protocol === "https:" || !hop.decode ||
      deadlines.limits.connect !== undefined ||
      payload?.length !== undefined && !payload.bytes;
    if (needsNode && !options.fetch) {
      this.#node ??= import("./_node_transport.ts").then(({ NodeTransport }) =>
        new NodeTransport(options)
      );
      return await (await this.#node).send(hop);
    }
    deadlines.waitFor("read");
    const body = payload && (payload.bytes ?? ReadableStream.from(payload.chunks()));
    const init = {
      method,
      headers,
      body,
      redirect: "manual",
      signal: deadlines.signal,
      client: this.platformClient,
    } as const;
    const response = await (options.fetch ?? fetch)(url.href, init);
    const codings = codingsOf(response);
    const isDecoded = (codings.join() === "gzip" || codings.join() === "br") &&
      !headers.has("range") &&
      headers.get("accept-encoding") !== "identity";
    return { response, codings: isDecoded ? [] : codings };
  }

  [Symbol.dispose](): void {
    this.#client?.close();
    this.#node?.then((transport) => transport.close());
    this.#client = this.#node = undefined;
  }
}
