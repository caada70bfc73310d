import { pause } from "../../_core/timers.ts";
import { importEventParser } from "../deps.ts";
import { HttpError } from "../error.ts";
import type { Session } from "./_session.ts";
import type { RequestOptions } from "./options.ts";

/** An event from a server's event stream. */
export interface ReceivedEvent {
  /** Its name; `"message"` if it has none. */
  type: string;
  /** Its text. */
  data: string;
  /** The latest id in the stream, which a reconnection resumes from. */
  id?: string;
}

/** Options for {@linkcode HttpClient.events}. */
export interface EventOptions
  extends Pick<RequestOptions, "query" | "auth" | "signal" | "timeout"> {
  /** Headers; or a function that gives them for each attempt, to renew a token, say. */
  headers?: HeadersInit | (() => HeadersInit | Promise<HeadersInit>);
  /** The id to resume after. */
  lastEventId?: string;
  /**
   * Seconds before reconnecting, until the server names its own delay.
   * @default {3}
   */
  reconnectDelay?: number;
  /**
   * Gives up after this many attempts in a row that bring no event.
   * @default {Infinity}
   */
  maxAttempts?: number;
}

const PASSING = ["connection", "connect_timeout", "read_timeout", "total_timeout"];
const EVENT_STREAM = /^text\/event-stream\s*(;|$)/i;
const LONGEST_EVENT = 2 ** 24;

function mayPass({ code, status = 0 }: HttpError): boolean {
  return PASSING.includes(code) || code === "status" && (status >= 500 || status === 429);
}

/** Yields events, reconnecting as needed, until the server answers 204 or the signal aborts. */
export async function* receiveEvents(
  session: Session,
  url: string | URL,
  options: EventOptions,
): AsyncGenerator<ReceivedEvent> {
  const { createParser } = await importEventParser();
  const { signal, maxAttempts = Infinity } = options;
  let { lastEventId: id, reconnectDelay: delay = 3 } = options;
  for (let attempts = 1; !signal?.aborted; attempts++) {
    const headers = new Headers(
      typeof options.headers === "function" ? await options.headers() : options.headers,
    );
    headers.set("accept", "text/event-stream");
    if (id) headers.set("last-event-id", String.fromCharCode(...new TextEncoder().encode(id)));
    const events: ReceivedEvent[] = [];
    const parser = createParser({
      maxBufferSize: LONGEST_EVENT,
      onId: (value) => id = value,
      onRetry: (milliseconds) => delay = milliseconds / 1000,
      onEvent(event): void {
        id = event.id ?? id;
        events.push({ type: event.event ?? "message", data: event.data, id });
      },
      onError({ type }): void {
        if (type === "max-buffer-size-exceeded") {
          throw new HttpError("too_large", "an event is longer than 16 MiB");
        }
      },
    });
    try {
      const timeout = options.timeout ?? { read: Infinity };
      const response = await session.request("GET", url, {
        ...options,
        headers,
        timeout,
        stream: true,
        retries: 0,
      });
      const { status, body } = response;
      const action = `read events from ${response.url}`;
      if (status === 204) return;
      if (status !== 200 || !EVENT_STREAM.test(response.headers.get("content-type") ?? "")) {
        await body?.cancel();
        throw new HttpError("status", `the answer is ${status}, and no event stream`, {
          action,
          status,
        });
      }
      const decoder = new TextDecoder();
      for await (const chunk of body!) {
        parser.feed(decoder.decode(chunk, { stream: true }));
        if (events.length > 0) attempts = 0;
        yield* events.splice(0);
      }
      throw new HttpError("connection", "the stream ended", { action });
    } catch (error) {
      if (signal?.aborted) return;
      if (!(error instanceof HttpError && mayPass(error)) || attempts >= maxAttempts) throw error;
    }
    await pause(delay, signal).catch(() => {});
  }
}
