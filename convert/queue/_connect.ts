import { parseUrl } from "../../_core/web_shims.ts";
import { within } from "../../_core/timers.ts";
import { asConvertError } from "../_failure.ts";
import { ConvertError } from "../error.ts";
import { type BullMq, importQueueLibraries, type Redis } from "./deps.ts";

/** A Redis that is silent for this long is taken to be frozen. */
export const ANSWER_SECONDS = 5;
const RECONNECT_MILLISECONDS = 500;

/** A connection that comes back by itself. */
export interface Link {
  bullmq: BullMq;
  redis: Redis;
  /** The server, without credentials. */
  address: string;
  /** The number of the database. */
  database: number;
}

/** Errors of a connection that is being restored need no more than a listener. */
export function ignore(): void {}

/** The URL may hold a password, so it is never repeated. */
function invalidUrl(reason: string): ConvertError {
  return new ConvertError("invalid_option", `Invalid option: ${reason}`);
}

function parseRedisUrl(text: string): URL {
  const url = parseUrl(text);
  if (!url?.host || !["redis:", "rediss:"].includes(url.protocol)) {
    throw invalidUrl(
      "the queue must be a redis:// or rediss:// URL; in a password, write / ? # as %2F %3F %23",
    );
  }
  if (!/^(\/\d*)?\/?$/.test(url.pathname)) {
    throw invalidUrl("the path of the queue's URL must be a database's number, such as /2");
  }
  try {
    decodeURIComponent(`${url.username}:${url.password}`);
  } catch {
    throw invalidUrl("a % in the user name or password of the queue's URL must be written as %25");
  }
  return url;
}

/** ioredis takes a refused SELECT for a mere event, and goes on in database 0. */
async function checkDatabase(redis: Redis, database: number): Promise<void> {
  if (database === 0) return;
  await redis.select(database).catch((error) => {
    throw new Error(`it has no database ${database} (${error.message})`);
  });
}

/** Connects to Redis. The first attempt must succeed; after it, commands wait through outages. */
export async function connect(text: string, onNotice?: (message: string) => void): Promise<Link> {
  const url = parseRedisUrl(text);
  const address = `${url.protocol}//${url.host}`;
  const { bullmq, ioredis } = await importQueueLibraries().catch((error) =>
    Promise.reject(asConvertError(error))
  );
  let hasConnected = false;
  let isDown = false;
  let failure: Error | undefined;
  const retryStrategy = (): number | null => hasConnected ? RECONNECT_MILLISECONDS : null;
  // `href` has the scheme in lower case, the only spelling from which ioredis turns TLS on.
  const redis = new ioredis.Redis(url.href, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    retryStrategy,
  });
  redis.on("error", (error) => failure ??= error);
  const database = Number(redis.options.db ?? 0);
  async function greet(): Promise<string> {
    await redis.connect();
    const answer = await redis.ping();
    failure = undefined;
    await checkDatabase(redis, database);
    return answer;
  }
  try {
    if (!await within(ANSWER_SECONDS, greet())) throw new Error("it does not answer");
  } catch (error) {
    redis.disconnect();
    // No `cause`: the client's errors carry their commands, and so the password.
    throw new ConvertError(
      "queue",
      `Cannot reach Redis at ${address}: ${(failure ?? error as Error).message}`,
    );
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
  return { bullmq, redis, address, database };
}
