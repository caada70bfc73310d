import { promiseOf } from "../../_core/web_shims.ts";
import type { Handler } from "./handler.ts";

/** One request, for a log. */
export interface LogEntry {
  /** The request's method. */
  method: string;
  /** Its path, without the query, which may hold secrets. */
  path: string;
  /** The client's IP address, if it has one. */
  client?: string;
  /** The response's status. */
  status: number;
  /** Until the handler answered. */
  milliseconds: number;
  /** The response, unless the handler threw. Clone it to read its body. */
  response?: Response;
  /** What the handler threw. */
  error?: unknown;
}

/** Wraps a handler, to log each request. Inside {@linkcode compress}, it sees responses before compression. */
export function logRequests(handler: Handler, log: (entry: LogEntry) => void): Handler {
  return async (request, connection) => {
    const start = performance.now();
    const address = connection?.remoteAddr;
    const { method } = request;
    const path = /^[^/]*\/\/[^/]*([^?]*)/.exec(request.url)?.[1] ?? "";
    const client = address && "hostname" in address ? address.hostname : undefined;
    const outcome = await promiseOf(() => handler(request, connection))
      .then(
        (response) => ({ status: response.status, response }),
        (error) => ({ status: 500, error }),
      );
    log({ method, path, client, milliseconds: performance.now() - start, ...outcome });
    if ("error" in outcome) throw outcome.error;
    return outcome.response;
  };
}
