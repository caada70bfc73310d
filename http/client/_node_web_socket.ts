// A WebSocket for runtimes whose own takes no headers, proxy or TLS settings.
import type { Socket } from "node:net";
import { requireWs } from "../deps.ts";
import type { ClientOptions } from "./options.ts";

const CONNECT_MILLISECONDS = 30_000;

async function connect(url: URL, options: ClientOptions): Promise<Socket> {
  const { Dialler, proxyFor } = await import("./_sockets.ts");
  const dialler = new Dialler(options, AbortSignal.timeout(CONNECT_MILLISECONDS));
  return await dialler.open(url, proxyFor(url, options));
}

/** Opens one, which behaves as the standard's does. */
export function openWebSocket(
  address: URL,
  headers: Headers,
  protocols: string[] | undefined,
  options: ClientOptions,
): WebSocket {
  const url = new URL(address.href.replace(/^ws/, "http"));
  function createConnection(_: unknown, done: (error: unknown, socket?: Socket) => void): void {
    connect(url, options).then((socket) => done(null, socket), done);
  }
  const { WebSocket } = requireWs();
  const settings = { headers: Object.fromEntries(headers), createConnection };
  const socket = new WebSocket(url, protocols, settings);
  socket.binaryType = "blob";
  // An error that nobody listens for would end the process.
  socket.on("error", () => {});
  return socket;
}
