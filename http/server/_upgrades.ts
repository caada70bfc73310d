// Hands the connections of `node:http` over to WebSockets.
import { IncomingMessage, type Server, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { requireWs } from "../deps.ts";
import { asksForWebSocket, type UpgradeResponse } from "./_upgrade_response.ts";

const GOING_AWAY = 1001;
const WISHES_UPGRADE = Symbol();

/** Node reads no body of a request that it takes for an upgrade, such as curl's offer of HTTP/2. */
export class Incoming extends IncomingMessage {
  declare [WISHES_UPGRADE]: boolean;

  get upgrade(): boolean {
    return this[WISHES_UPGRADE] && asksForWebSocket(this.method, this.headers.upgrade);
  }

  set upgrade(wishes: boolean) {
    this[WISHES_UPGRADE] = wishes;
  }
}

/** Gives `onRequest` the requests for a WebSocket too. Any other answer ends their connection. */
export function hearUpgrades(
  server: Server,
  onRequest: (incoming: IncomingMessage, outgoing: ServerResponse) => void,
): void {
  server.on("upgrade", (incoming: IncomingMessage, socket: Socket, early: Uint8Array) => {
    socket.on("error", () => socket.destroy());
    if (early.length > 0) socket.unshift(early);
    const outgoing = new ServerResponse(incoming);
    outgoing.shouldKeepAlive = false;
    outgoing.assignSocket(socket);
    outgoing.once("finish", () => socket.destroySoon());
    onRequest(incoming, outgoing);
  });
}

/** Sends the response that opens a WebSocket, which is closed when the server stops. */
export function openUpgraded(
  { socket, protocol, headers }: UpgradeResponse,
  outgoing: ServerResponse,
  stopping: AbortSignal,
): void {
  const connection = outgoing.socket!;
  outgoing.detachSocket(connection);
  const server = new (requireWs().WebSocketServer)({
    noServer: true,
    clientTracking: false,
    handleProtocols: () => protocol ?? false,
    // The handler has its socket already.
    WebSocket: function (): unknown {
      return socket;
    },
  });
  server.on("headers", (lines) => lines.push(...[...headers].map((pair) => pair.join(": "))));
  server.handleUpgrade(outgoing.req, connection, new Uint8Array(), () => {
    const close = (): void => socket.close(GOING_AWAY);
    stopping.addEventListener("abort", close);
    socket.on("close", () => stopping.removeEventListener("abort", close));
    if (stopping.aborted) close();
  });
}
