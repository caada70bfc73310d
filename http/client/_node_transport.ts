import { once } from "node:events";
import { pipeline } from "node:stream";
import { HttpError } from "../error.ts";
import { answerDigest, authorization, isDigest, isWorthAnswering } from "./_auth.ts";
import { type Arrival, BODILESS, codingsOf, type Hop } from "./_hop.ts";
import { parseProxy, type ProxyRoute } from "./_proxy.ts";
import type { ClientOptions } from "./options.ts";
import * as http from "node:http";
import * as net from "node:net";
import * as tls from "node:tls";

const PROXY_AUTH_REQUIRED = 407;

function variable(name: string): string | undefined {
  const allowed = [name, name.toUpperCase()].filter((variable) =>
    Deno.permissions.querySync({ name: "env", variable }).state === "granted"
  );
  return allowed.map((variable) => Deno.env.get(variable)).find(Boolean);
}

function proxyFromEnvironment({ protocol, hostname }: URL): string | undefined {
  const exempt = (variable("no_proxy") ?? "").split(/[\s,]+/).filter(Boolean)
    .some((entry) => entry === "*" || `.${hostname}`.endsWith(`.${entry.replace(/^\./, "")}`));
  return exempt ? undefined : variable(`${protocol.slice(0, -1)}_proxy`) ?? variable("all_proxy");
}

function addressOf({ hostname, port, protocol }: URL): { host: string; port: number } {
  return {
    host: hostname.replace(/^\[|\]$/g, ""),
    port: Number(port || (protocol === "https:" ? 443 : 80)),
  };
}

function responseOf(message: http.IncomingMessage, method: string): Response {
  const headers = new Headers();
  const status = message.statusCode!;
  for (let i = 0; i < message.rawHeaders.length; i += 2) {
    headers.append(message.rawHeaders[i], message.rawHeaders[i + 1]);
  }
  const hasBody = method !== "HEAD" && !BODILESS.includes(status);
  if (!hasBody) message.resume();
  return new Response(hasBody ? ReadableStream.from<Uint8Array>(message) : null, {
    status,
    statusText: message.statusMessage,
    headers,
  });
}

/** The header that says where a body ends (RFC 9112 section 6). */
function framingOf(length?: number): Record<string, string | number> {
  return length === undefined ? { "transfer-encoding": "chunked" } : { "content-length": length };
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
    const { socketPath, proxyAuth } = this.#options;
    const { url } = hop;
    const address = socketPath ? undefined : this.#options.proxy ?? proxyFromEnvironment(url);
    const proxy = address ? parseProxy(address, proxyAuth) : undefined;
    if (proxy?.url.protocol.startsWith("socks")) {
      throw new HttpError(
        "invalid_option",
        "a SOCKS proxy cannot be combined with the options of this request",
      );
    }
    const message = proxy && url.protocol === "http:"
      ? await this.#pastProxy(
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

  /** Sends something to a proxy, again if it answers with a Digest challenge. */
  async #pastProxy(
    { auth }: ProxyRoute,
    method: string,
    target: string,
    send: (target: string, headers: Record<string, string>) => Promise<http.IncomingMessage>,
    cannotRepeat?: boolean,
  ): Promise<http.IncomingMessage> {
    const sendWith = (value?: string): Promise<http.IncomingMessage> =>
      send(target, value ? { "proxy-authorization": value } : {});
    let reply = await sendWith(authorization(auth));
    if (!isDigest(auth) || cannotRepeat) return reply;
    for (let answers = 0; reply.statusCode === PROXY_AUTH_REQUIRED; answers++) {
      const challenge = reply.headers["proxy-authenticate"];
      if (!isWorthAnswering(challenge, answers)) break;
      reply.socket.destroy();
      reply = await sendWith(await answerDigest(auth, challenge, method, target));
    }
    return reply;
  }

  #exchange(hop: Hop, path: string, proxy?: ProxyRoute, extra = {}): Promise<http.IncomingMessage> {
    const { method, url, payload, deadlines } = hop;
    const { signal } = deadlines;
    const framing = payload && framingOf(payload.length);
    const headers = {
      accept: "*/*",
      "user-agent": navigator.userAgent,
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

  async #open({ url, deadlines }: Hop, proxy?: ProxyRoute): Promise<net.Socket> {
    const { signal } = deadlines;
    deadlines.waitFor("connect");
    if (!proxy || url.protocol === "http:") return await this.#dial(proxy?.url ?? url, signal);
    const answer = await this.#pastProxy(
      proxy,
      "CONNECT",
      `${url.hostname}:${addressOf(url).port}`,
      async (path, extra) => {
        const socket = await this.#dial(proxy.url, signal);
        const request = http.request({
          method: "CONNECT",
          path,
          headers: { host: path, ...extra },
          signal,
          createConnection: () => socket,
        });
        return (await once(request.end(), "connect"))[0];
      },
    );
    if (answer.statusCode === 200) return await this.#secure(answer.socket, url, signal);
    answer.socket.destroy();
    throw new HttpError(
      "proxy",
      `the proxy answered ${answer.statusCode} ${answer.statusMessage}`,
      { status: answer.statusCode },
    );
  }

  async #dial(url: URL, signal: AbortSignal): Promise<net.Socket> {
    const { socketPath: path, localAddress } = this.#options;
    const socket = await ready(
      net.connect(path ? { path } : { ...addressOf(url), localAddress, noDelay: true }),
      "connect",
      signal,
    );
    return url.protocol === "https:" ? await this.#secure(socket, url, signal) : socket;
  }

  #secure(socket: net.Socket, url: URL, signal: AbortSignal): Promise<net.Socket> {
    const { ca, cert, key, verifyCertificate = true, verifyHostname = true } = this.#options.tls ??
      {};
    const { host } = addressOf(url);
    const secured = tls.connect({
      socket,
      host,
      servername: net.isIP(host) ? undefined : host,
      ca: ca && [...tls.rootCertificates, ca].flat(),
      cert,
      key,
      rejectUnauthorized: verifyCertificate,
      ...!verifyHostname && { checkServerIdentity: () => undefined },
    });
    return ready(secured, "secureConnect", signal);
  }
}

async function ready(socket: net.Socket, event: string, signal: AbortSignal): Promise<net.Socket> {
  try {
    await once(socket, event, { signal });
    return socket;
  } catch (error) {
    socket.destroy();
    throw error;
  }
}
