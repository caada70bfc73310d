// Loaded only when a queue is used.
import { network } from "../../_host/network.ts";
import { host } from "../../_host/mod.ts";

const BULLMQ = "npm:bullmq@6.7.12";
const IOREDIS = "npm:ioredis@6.2.0";

/** BullMQ's API. */
export type BullMq = typeof import("npm:bullmq@6.7.12");
/** The side of a queue that adds jobs. */
export type Queue = import("npm:bullmq@6.7.12").Queue;
/** A connection to Redis. */
export type Redis = import("npm:ioredis@6.2.0").Redis;

/** The libraries of the queue. */
export interface QueueLibraries {
  bullmq: BullMq;
  ioredis: typeof import("npm:ioredis@6.2.0");
}

async function load(): Promise<QueueLibraries> {
  // BullMQ's serialiser would otherwise load a native add-on. It reads this only while it loads.
  using _env = host.overrideEnv("MSGPACKR_NATIVE_ACCELERATION_DISABLED", "true");
  return {
    ioredis: await network.importPackage(IOREDIS),
    bullmq: await network.importPackage(BULLMQ),
  };
}

let loading: Promise<QueueLibraries> | undefined;

/** Loads BullMQ and its Redis client. They read environment variables as they load. */
export function importQueueLibraries(): Promise<QueueLibraries> {
  // Two loads at once would put the variable back in the wrong order.
  return loading ??= load().finally(() => loading = undefined);
}
