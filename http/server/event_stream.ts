import { streamFrom } from "../../_core/web_shims.ts";

/** An event to send. */
export interface OutgoingEvent {
  /** Its text, of any number of lines. */
  data: string;
  /** Its name. */
  type?: string;
  /** What the client sends as Last-Event-ID when it reconnects. */
  id?: string;
  /** Milliseconds that the client should wait before reconnecting. */
  retry?: number;
}

function format({ data, type, id, retry }: OutgoingEvent): string {
  const fields = Object.entries({ event: type, id, retry }).filter(([, value]) =>
    value !== undefined
  )
    .map(([name, value]) => `${name}: ${String(value).replace(/[\r\n]/g, " ")}\n`);
  return `${fields.join("")}${data.split(/\r\n?|\n/).map((line) => `data: ${line}\n`).join("")}\n`;
}

/**
 * Answers with server-sent events. `source` is closed when the client leaves, or `signal` aborts.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { eventStream } from "./event_stream.ts";
 *
 * assert.equal(await eventStream([{ type: "tick", data: "1" }]).text(), ":\n\nevent: tick\ndata: 1\n\n");
 * ```
 */
export function eventStream(
  source: AsyncIterable<OutgoingEvent> | Iterable<OutgoingEvent>,
  signal?: AbortSignal,
): Response {
  const reader = streamFrom(source).getReader();
  const encoder = new TextEncoder();
  const close = (): void => {
    signal?.removeEventListener("abort", close);
    reader.cancel().catch(() => {});
  };
  if (signal?.aborted) close();
  else signal?.addEventListener("abort", close);
  async function pull(controller: ReadableStreamDefaultController): Promise<void> {
    const { done, value } = await reader.read().catch((error) => {
      close();
      throw error;
    });
    if (!done) return controller.enqueue(encoder.encode(format(value)));
    close();
    controller.close();
  }
  // The comment gets the headers out before the first event.
  const body = new ReadableStream({
    start: (controller) => controller.enqueue(encoder.encode(":\n\n")),
    pull,
    cancel: close,
  });
  return new Response(body, {
    headers: { "content-type": "text/event-stream", "cache-control": "no-cache, no-transform" },
  });
}
