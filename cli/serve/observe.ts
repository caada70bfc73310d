// Names each request, and tells how it ended: for the log and the metrics.
import { type Handler, logRequests } from "../../http/mod.ts";
import { CLIENT_LEFT, codeOf } from "./failures.ts";

/** A request that has been answered. */
export interface Served {
  id: string;
  client?: string;
  method: string;
  path: string;
  status: number;
  /** The error's code. */
  code?: string;
  milliseconds: number;
}

/** A proxy's own id is kept, so that the two logs can be joined. */
const PLAIN_ID = /^[\w.:=+/-]{1,128}$/;

/** Wraps the service. Its responses get an X-Request-Id. */
export function observe(service: Handler, onServed: (served: Served) => void): Handler {
  return async (request, connection) => {
    const given = request.headers.get("x-request-id") ?? "";
    const id = PLAIN_ID.test(given) ? given : crypto.randomUUID();
    const logged = logRequests(service, ({ client, method, path, milliseconds, ...answer }) => {
      const hasLeft = request.signal.aborted || answer.status === CLIENT_LEFT;
      const status = hasLeft ? CLIENT_LEFT : answer.status;
      const answered = answer.response ? codeOf(answer.response) : "internal";
      const code = hasLeft ? "cancelled" : answered;
      onServed({ id, client, method, path, status, code, milliseconds });
    });
    const response = await logged(request, connection);
    response.headers.set("x-request-id", id);
    return response;
  };
}

/** A line of the access log. */
export function textLine({ client, method, path, status, milliseconds }: Served): string {
  const time = new Date().toISOString();
  return `${time} ${client} ${method} ${path} ${status} ${milliseconds.toFixed(0)}ms`;
}

/** A line of the access log, with --json. */
export function jsonLine({ milliseconds, ...served }: Served): string {
  const time = new Date().toISOString();
  const seconds = Math.round(milliseconds) / 1000;
  return JSON.stringify({ type: "request", time, ...served, seconds });
}
