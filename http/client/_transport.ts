// A transport sends one request, and follows nothing. There are two: Deno's `fetch`, which is faster
// and speaks HTTP/2; and `node:http`, for other runtimes and for the options that `fetch` lacks.
import { streamFrom } from "../../_core/web_shims.ts";
import { network } from "../../_host/network.ts";
import { isDigest } from "./_auth.ts";
import { type Arrival, codingsOf, type Hop } from "./_hop.ts";
import { parseProxy } from "./_proxy.ts";
import type { ClientOptions } from "./options.ts";

function proxySettings({ proxy, proxyAuth }: ClientOptions): Deno.Proxy | undefined {
  if (!proxy) return undefined;
  const { url, auth } = parseProxy(proxy, proxyAuth);
  return {
    transport: url.protocol.startsWith("socks") ? "socks5" : "http",
    url: url.href,
    basicAuth: auth && "username" in auth ? auth : undefined,
  };
}

/** The platform's settings for a client's connections, if it needs any. */
export function connectionSettings(
  options: ClientOptions,
): Parameters<typeof Deno.createHttpClient>[0] | undefined {
  const { tls, proxy, socketPath, localAddress, keepAlive } = options;
  if (!tls && !proxy && !socketPath && !localAddress && keepAlive !== false) return undefined;
  return {
    caCerts: [tls?.ca ?? []].flat(),
    ...tls?.cert && { cert: tls.cert, key: tls.key },
    localAddress,
    poolMaxIdlePerHost: keepAlive === false ? 0 : undefined,
    proxy: socketPath ? { transport: "unix", path: socketPath } : proxySettings(options),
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
      this.#client = settings && network.native?.createHttpClient(settings) || null;
    }
    return this.#client ?? undefined;
  }

  /** Sends a request, and resolves with its response's headers. */
  async send(hop: Hop): Promise<Arrival> {
    const { method, url, headers, payload, deadlines } = hop;
    const options = this.#options;
    // `fetch` cannot give a stream a length, time a connection, or both ask for gzip and keep it.
    const needsNode = !network.native || this.#needsOwnSockets ||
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
    const body = payload && (payload.bytes ?? streamFrom(payload.chunks()));
    const init = {
      method,
      headers,
      body,
      redirect: "manual",
      signal: deadlines.signal,
      client: this.platformClient,
      ...!network.native && { duplex: "half" },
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
    this.#client = undefined;
    this.#node = undefined;
  }
}
