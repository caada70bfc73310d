// Each library is loaded by the first feature that needs it.
import type { IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import { network } from "../_host/network.ts";

/** Cookie storage by RFC 6265, with the public suffix list. */
export function importCookies(): Promise<typeof import("npm:tough-cookie@6.1.1")> {
  return network.importPackage("npm:tough-cookie@6.1.1");
}

/** The parser of server-sent events. */
export function importEventParser(): Promise<typeof import("npm:eventsource-parser@4.1.3")> {
  return network.importPackage("npm:eventsource-parser@4.1.3");
}

/** Media types by file extension. */
export function importMediaTypes(): Promise<typeof import("npm:mrmime@2.0.1")> {
  return network.importPackage("npm:mrmime@2.0.1");
}

/** The client of SOCKS proxies. */
export function importSocks(): Promise<typeof import("npm:socks@2.8.11")> {
  return network.importPackage("npm:socks@2.8.11");
}

/** Naming it as a type puts it into the lockfile. */
type _Pinned = typeof import("npm:ws@8.23.4");

/** A socket of ws, which has the standard's members too. */
export type WsSocket = WebSocket & { on(event: "error" | "close", listener: () => void): void };

/** As much of ws as we use. It comes without types. */
export interface Ws {
  WebSocket: new (url: URL | null, protocols: string[] | undefined, options: object) => WsSocket;
  WebSocketServer: new (options: object) => {
    on(event: "headers", listener: (lines: string[]) => void): void;
    handleUpgrade(
      request: IncomingMessage,
      socket: Socket,
      early: Uint8Array,
      done: () => void,
    ): void;
  };
}

/** WebSockets, for runtimes other than Deno. */
export function requireWs(): Ws {
  return network.requirePackage!("npm:ws@8.23.4");
}
