import type { WsSocket } from "../deps.ts";

const SWITCHING_PROTOCOLS = 101;

/** On `node:http`, a response that stands for a WebSocket. The constructor refuses its status. */
export class UpgradeResponse extends Response {
  constructor(socket: WsSocket, protocol?: string) {
    super();
    this.socket = socket;
    this.protocol = protocol;
    Object.defineProperty(this, "status", { value: SWITCHING_PROTOCOLS });
  }

  readonly socket: WsSocket;
  readonly protocol?: string;
}

/** Whether a request asks for a WebSocket, given its method and its Upgrade header. */
export function asksForWebSocket(method?: string, upgrade?: string | null): boolean {
  return method === "GET" && /\bwebsocket\b/i.test(upgrade ?? "");
}
