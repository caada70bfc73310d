// What the commands need for --queue. It is loaded only then.
import { parseUrl } from "../_core/web_shims.ts";
import type { JobRunner } from "../convert/mod.ts";
import { connectQueue, type QueueOptions } from "../convert/queue/mod.ts";
import { requirePermission } from "./_process/permissions.ts";

/** Makes sure of what the queue's libraries need. */
export function requireQueuePermissions(url: string): void {
  const { hostname, port } = parseUrl(url) ?? {};
  if (hostname) {
    requirePermission({ name: "net", host: `${hostname}:${port || 6379}` }, "connect to Redis");
  }
  requirePermission({ name: "env" }, "read the environment, as the queue's libraries do");
}

/** Connects to a queue. */
export function openQueue(url: string, options: QueueOptions): Promise<JobRunner> {
  requireQueuePermissions(url);
  return connectQueue(url, options);
}
