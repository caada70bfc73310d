// Opens the connections that `node:http` speaks over: plain or TLS, directly or through a proxy.
import { once } from "node:events";
import { network } from "../../_host/network.ts";
import { importSocks } from "../deps.ts";
import { HttpError } from "../error.ts";
import { answerDigest, authorization, isDigest, isWorthAnswering } from "./_auth.ts";
import { parseProxy, type ProxyRoute } from "./_proxy.ts";
import type { ClientOptions } from "./options.ts";
import * as http from "node:http";
import * as net from "node:net";
import * as tls from "node:tls";

const PROXY_AUTH_REQUIRED = 407;
const SOCKS_PORT = 1080;

function variable(name: string): string | undefined {
  return network.variable(name) || network.variable(name.toUpperCase()) || undefined;
}

function addressOf({ hostname, port, protocol }: URL): { host: string; port: number } {
  const usual = protocol === "https:" ? 443 : 80;
  return {
    host: hostname.replace(/^\[|\]$/g, ""),
    port: Number(port || (protocol.startsWith("socks") ? SOCKS_PORT : usual)),
  };
}

/** Whether an entry of NO_PROXY is for a host: its name, a domain above it, or a range of addresses. */
function isExempt(host: string, entry: string): boolean {
  const [first, bits] = entry.split("/");
  const family = net.isIP(first);
  if (bits === undefined || family === 0) {
    return entry === "*" || `.${host}`.endsWith(`.${entry.replace(/^\./, "")}`);
  }
  if (net.isIP(host) !== family || !(Number(bits) <= (family === 4 ? 32 : 128))) return false;
  const type = family === 4 ? "ipv4" : "ipv6";
  const range = new net.BlockList();
  range.addSubnet(first, Number(bits), type);
  return range.check(host, type);
}

/** The proxy for a URL, by a client's options or else by the environment. */
export function proxyFor(url: URL, options: ClientOptions): ProxyRoute | undefined {
  if (options.socketPath) return undefined;
  if (options.proxy !== undefined) {
    return options.proxy ? parseProxy(options.proxy, options.proxyAuth) : undefined;
  }
  const exemptions = (variable("no_proxy") ?? "").toLowerCase().split(/[\s,]+/).filter(Boolean);
  if (exemptions.some((entry) => isExempt(addressOf(url).host, entry))) return undefined;
  const address = variable(`${url.protocol.slice(0, -1)}_proxy`) ?? variable("all_proxy");
  return address ? parseProxy(address, options.proxyAuth) : undefined;
}

/** Whether a proxy only passes bytes on, and speaks no HTTP. */
export function isSocks({ url }: ProxyRoute): boolean {
  return url.protocol.startsWith("socks");
}

/** Sends something to a proxy, again if it answers with a Digest challenge. */
export async function pastProxy(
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

async function ready(socket: net.Socket, event: string, signal: AbortSignal): Promise<net.Socket> {
  try {
    await once(socket, event, { signal });
    return socket;
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

/** Opens one connection. */
export class Dialler {
  readonly #options: ClientOptions;
  readonly #signal: AbortSignal;

  constructor(options: ClientOptions, signal: AbortSignal) {
    this.#options = options;
    this.#signal = signal;
  }

  /** A connection to the server of a URL; through a tunnel, if there is a proxy. */
  async open(url: URL, proxy?: ProxyRoute): Promise<net.Socket> {
    const socket = await (proxy ? this.#tunnel(url, proxy) : this.#connect(url));
    return url.protocol === "https:" ? await this.#secure(socket, url) : socket;
  }

  #connect(url: URL): Promise<net.Socket> {
    const { socketPath: path, localAddress } = this.#options;
    const target = path ? { path } : { ...addressOf(url), localAddress, noDelay: true };
    return ready(net.connect(target), "connect", this.#signal);
  }

  async #tunnel(url: URL, proxy: ProxyRoute): Promise<net.Socket> {
    if (isSocks(proxy)) return await this.#socksTunnel(url, proxy);
    const target = `${url.hostname}:${addressOf(url).port}`;
    const answer = await pastProxy(proxy, "CONNECT", target, async (path, extra) => {
      const socket = await this.open(proxy.url);
      const request = http.request({
        method: "CONNECT",
        path,
        headers: { host: path, ...extra },
        signal: this.#signal,
        createConnection: () => socket,
      });
      return (await once(request.end(), "connect"))[0];
    });
    const { statusCode: status, statusMessage, socket } = answer;
    if (status === 200) return socket;
    socket.destroy();
    throw new HttpError("proxy", `the proxy answered ${status} ${statusMessage}`, { status });
  }

  async #socksTunnel(url: URL, { url: address, auth }: ProxyRoute): Promise<net.Socket> {
    const { SocksClient } = await importSocks();
    const socket = await this.#connect(address);
    const login = auth && "username" in auth && { userId: auth.username, password: auth.password };
    const cut = (): void => void socket.destroy();
    this.#signal.addEventListener("abort", cut);
    try {
      await SocksClient.createConnection({
        command: "connect",
        proxy: { ...addressOf(address), type: 5, ...login },
        destination: addressOf(url),
        existing_socket: socket,
      });
      return socket;
    } catch (error) {
      // No `cause`: it holds the password.
      throw new HttpError("proxy", (error as Error).message);
    } finally {
      this.#signal.removeEventListener("abort", cut);
    }
  }

  #secure(socket: net.Socket, url: URL): Promise<net.Socket> {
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
    return ready(secured, "secureConnect", this.#signal);
  }
}
