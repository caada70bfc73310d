import { promiseOf } from "../../_core/web_shims.ts";
import { within } from "../../_core/timers.ts";
import { files } from "../../_host/mod.ts";
import { asConvertError, onFiles } from "../_failure.ts";
import { failedBy, type JobResult } from "../job.ts";
import { Pool, type PoolOptions } from "../pool/pool.ts";
import { acceptJob } from "./_accept_job.ts";
import { connect, ignore } from "./_connect.ts";
import {
  KEY_LIFE,
  listeningKey,
  QUEUE_NAME,
  repliesKey,
  type Reply,
  type StoredJob,
  workerName,
} from "./_protocol.ts";

/** Options for {@linkcode startWorker}. */
export interface QueueWorkerOptions extends PoolOptions {
  /** Refuses sources and outputs outside this folder, with links resolved. */
  root?: string;
  /** Hears of each job as it is finished. */
  onResult?: (source: string, result: JobResult) => void;
  /** Hears that the worker is ready, and that Redis is missing, or back. */
  onNotice?: (message: string) => void;
}

/** A dead worker's jobs go to others after at most the lock's life and two checks. */
const RECOVERY = {
  lockDuration: 8000,
  lockRenewTime: 2000,
  stalledInterval: 2000,
  maxStalledCount: 100,
  runRetryDelay: 500,
};
/**
 * A job can run twice, as when its worker dies between replying and finishing it. The second reply
 * may come after the submitter has tidied up and left, so looking and replying are one step.
 */
const REPLY_IF_HEARD = `
  if ARGV[3] == "true" and redis.call("EXISTS", KEYS[2]) == 0 then return end
  redis.call("RPUSH", KEYS[1], ARGV[1])
  redis.call("EXPIRE", KEYS[1], ARGV[2])`;
const CLOSE_SECONDS = 3;

/**
 * Takes jobs from a Redis queue, and runs them on a pool, until it is disposed of; then it finishes
 * those that it has. It needs the read, write, net and env permissions.
 *
 * @example Usage
 * ```ts ignore
 * import { startWorker } from "./start_worker.ts";
 *
 * const worker = await startWorker("redis://127.0.0.1:6379", { root: "/shared" });
 * Deno.addSignalListener("SIGTERM", () => worker[Symbol.asyncDispose]());
 * ```
 *
 * @throws {ConvertError} If Redis cannot be reached, or `root` is missing.
 */
export async function startWorker(
  url: string,
  options: QueueWorkerOptions = {},
): Promise<AsyncDisposable> {
  const { root, onResult, onNotice } = options;
  const pool = new Pool(options);
  const running = new Set<Promise<JobResult>>();
  const realRoot = root === undefined
    ? undefined
    : onFiles(`use "${root}" as the root`, () => files.realPath(root));
  const { bullmq, redis, address } = await connect(url, onNotice);
  // One more than the threads, so that each has its next job without waiting for Redis.
  const concurrency = pool.capacity + 1;

  const worker = new bullmq.Worker<StoredJob>(
    QUEUE_NAME,
    async ({ id, data, attemptsStarted }): Promise<void> => {
      const work = promiseOf(() => pool.run(acceptJob(data, attemptsStarted, realRoot))).catch((
        error,
      ) => failedBy(asConvertError(error)));
      running.add(work);
      const reply: Reply = { id: id!, result: await work };
      running.delete(work);
      onResult?.(data.source, reply.result);
      const keys = [repliesKey(data.submitter), listeningKey(data.submitter)];
      const values = [JSON.stringify(reply), KEY_LIFE, String(data.marksListening)];
      await redis.eval(REPLY_IF_HEARD, keys.length, ...keys, ...values);
    },
    { connection: redis, name: workerName(concurrency), concurrency, ...RECOVERY },
  ).on("error", ignore);
  await worker.waitUntilReady();
  onNotice?.(`Waiting for images at ${address}, ${pool.capacity} at a time`);

  return {
    async [Symbol.asyncDispose](): Promise<void> {
      const closed = worker.close().catch(ignore);
      while (running.size > 0) await Promise.all(running);
      // Without Redis, closing would never end. The outputs are written, and that is what counts.
      await within(CLOSE_SECONDS, closed);
      await Promise.all(running);
      redis.disconnect();
      await pool[Symbol.asyncDispose]();
    },
  };
}
