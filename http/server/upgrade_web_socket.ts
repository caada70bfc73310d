import { network } from "../../_host/network.ts";
import { requireWs } from "../deps.ts";
import { asksForWebSocket, UpgradeResponse } from "./_upgrade_response.ts";

/** Options for {@linkcode upgradeWebSocket}. */
export interface UpgradeOptions {
  /** The subprotocol to answer with. */
  protocol?: string;
}

/** The server's end of a WebSocket, and the response that opens it. */
export interface Upgrade {
  /** It opens once the response has been sent. */
  socket: WebSocket;
  /** What the handler must return. */
  response: Response;
}

/**
 * Accepts a WebSocket, in a handler of `listen`. It throws a `TypeError` for a request that asks for none.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { HttpClient, listen, upgradeWebSocket } from "../mod.ts";
 *
 * await using server = await listen((request) => {
 *   const { socket, response } = upgradeWebSocket(request);
 *   socket.onopen = () => socket.send("Hello");
 *   return response;
 * });
 * using client = new HttpClient();
 * const socket = client.webSocket(server.url);
 * const { data } = await new Promise<MessageEvent>((resolve) => socket.onmessage = resolve);
 * assert.equal(data, "Hello");
 * socket.close();
 * await new Promise((resolve) => socket.onclose = resolve);
 * ```
 */
export function upgradeWebSocket(request: Request, { protocol }: UpgradeOptions = {}): Upgrade {
  if (network.native) return network.native.upgradeWebSocket(request, { protocol });
  if (!asksForWebSocket(request.method, request.headers.get("upgrade"))) {
    throw new TypeError("Cannot upgrade the request: it does not ask for a WebSocket");
  }
  const { WebSocket } = requireWs();
  // Without an address, it waits to be given a connection.
  const socket = new WebSocket(null, undefined, { autoPong: true, closeTimeout: 30_000 });
  socket.binaryType = "arraybuffer";
  // An error that nobody listens for would end the process.
  socket.on("error", () => {});
  return { socket, response: new UpgradeResponse(socket, protocol) };
}
