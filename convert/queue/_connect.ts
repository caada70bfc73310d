import { asConvertError } from "../_failure.ts";
import { ConvertError } from "../error.ts";
import { type BullMq, importQueueLibraries, type Redis } from "./deps.ts";

const CONNECT_MILLISECONDS = 5000;
const RECONNECT_MILLISECONDS = 500;

/** A connection that comes back by itself. */
export interface Link {
  bullmq: BullMq;
  redis: Redis;
  /** The server, without credentials. */
  address: string;
}

/** Errors of a connection that is being restored need no more than a listener. */
export function ignore(): void {}

/** Connects to Redis. The first attempt must succeed; after it, commands wait through outages. */
export async function connect(url: string, onNotice?: (message: string) => void): Promise<Link> {
  const { protocol, host } = URL.parse(url) ?? {}, address = `${protocol}//${host}`;
  if (protocol !== "redis:" && protocol !== "rediss:" || !host) {
    // The text may hold a password, so it is not repeated.
    throw new ConvertError(
      "invalid_option",
      "Invalid option: the queue must be a redis:// or rediss:// URL",
    );
  }
  const { bullmq, ioredis } = await importQueueLibraries().catch((error) =>
    Promise.reject(asConvertError(error))
  );
  let hasConnected = false, isDown = false, failure: Error | undefined;
  const retryStrategy = (): number | null => hasConnected ? RECONNECT_MILLISECONDS : null;
  const redis = new ioredis.Redis(url, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    retryStrategy,
  });
  redis.on("error", (error) => failure ??= error);
  const { promise, resolve, reject } = Promise.withResolvers();
  const timer = setTimeout(() => reject(new Error("it does not answer")), CONNECT_MILLISECONDS);
  redis.connect().then(() => redis.ping()).then(resolve, reject);
  try {
    await promise;
  } catch (error) {
    redis.disconnect();
    // No `cause`: the client's errors carry their commands, and so the password.
    throw new ConvertError(
      "queue",
      `Cannot reach Redis at ${address}: ${(failure ?? error as Error).message}`,
    );
  } finally {
    clearTimeout(timer);
  }
  hasConnected = true;
  redis.on("reconnecting", () => {
    if (!isDown) onNotice?.(`Lost Redis at ${address}; trying again`);
    isDown = true;
  });
  redis.on("ready", () => {
    if (isDown) onNotice?.(`Redis at ${address} is back`);
    isDown = false;
  });
  return { bullmq, redis, address };
}
