import { withResolvers } from "../../_core/shims.ts";
import { within } from "../../_core/timers.ts";
import { fileFailure } from "../_failure.ts";
import { ConvertError } from "../error.ts";
import { makeFolder } from "../files/atomic_write.ts";
import { absolute, folderOf } from "../files/paths.ts";
import { failedBy, type Job, type JobResult, type JobRunner, misplacedOption } from "../job.ts";
import { ANSWER_SECONDS, connect, ignore, type Link } from "./_connect.ts";
import {
  capacityOf,
  JOB_VERSION,
  KEY_LIFE,
  listeningKey,
  QUEUE_NAME,
  repliesKey,
  type Reply,
  type StoredJob,
} from "./_protocol.ts";
import type { Queue, Redis } from "./deps.ts";

/** Options for {@linkcode connectQueue}. */
export interface QueueOptions {
  /**
   * Seconds to wait while there is no Redis or no worker, before jobs are rejected.
   * @default {30}
   */
  timeout?: number;
  /** Hears that Redis or the workers are missing, or back. */
  onNotice?: (message: string) => void;
}

interface Pending extends PromiseWithResolvers<JobResult> {
  stored: StoredJob;
  addedAt: number;
}

const WATCH_MILLISECONDS = 1000;
/** A job is added again after this long. Redis ignores that, unless it has lost the job. */
const REPEAT_MILLISECONDS = 3000;
/** The jobs to keep queued when the workers cannot be counted. */
const BLIND_CAPACITY = 16;
const REPLIES_AT_ONCE = 256;
/** Tidying up is not worth a longer wait for a Redis that may be frozen. */
const TIDY_SECONDS = 2;

class Submitter implements JobRunner {
  /** What the workers take at once, and as much again that waits for them. */
  capacity = 1;
  readonly #id = crypto.randomUUID();
  readonly #queue: Queue;
  readonly #replies: Redis;
  readonly #pending = new Map<string, Pending>();
  readonly #watching = setInterval(() => this.#watch(), WATCH_MILLISECONDS);
  #count = 0;
  #lastFolder = "";
  #servedAt = performance.now();
  #hasWorkers = true;
  #canListWorkers = true;
  /** When the question for the workers was sent, while it is unanswered. */
  #askedAt?: number;
  #isSilent = false;
  #failure?: ConvertError;
  readonly #link: Link;
  readonly #options: QueueOptions;

  constructor(link: Link, options: QueueOptions) {
    this.#link = link;
    this.#options = options;
    this.#queue = new link.bullmq.Queue(QUEUE_NAME, {
      connection: link.redis,
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
      streams: { events: { maxLen: 100 } },
    }).on("error", ignore);
    this.#replies = link.redis.duplicate().on("error", ignore);
    this.#readReplies();
  }

  async run(job: Job): Promise<JobResult> {
    const { source, output, overwrite = false, sync, options = {} } = job;
    if (this.#failure) throw this.#failure;
    const misplaced = misplacedOption(job);
    if (misplaced) return misplaced;
    if (typeof source !== "string" || output === undefined) {
      return failedBy(
        new ConvertError(
          "invalid_option",
          "Cannot queue the job: it needs a source path and an output path",
        ),
      );
    }
    // Workers make no folders, so that one without the shared storage fails instead of writing to its own disk.
    const folder = folderOf(output);
    try {
      if (folder !== this.#lastFolder) makeFolder(folder, sync);
      this.#lastFolder = folder;
    } catch (error) {
      return failedBy(fileFailure(`write "${output}"`, error));
    }
    const id = `${this.#id}-${++this.#count}`;
    const stored = {
      version: JOB_VERSION,
      source: absolute(source),
      output: absolute(output),
      overwrite,
      options: sync ? { ...options, sync } : options,
      submitter: this.#id,
      marksListening: true,
    };
    const pending = { ...withResolvers<JobResult>(), stored, addedAt: 0 };
    this.#pending.set(id, pending);
    this.#add(id, pending);
    return await pending.promise;
  }

  /** Learns how many jobs the workers take. */
  async countWorkers(): Promise<void> {
    const { address, database } = this.#link;
    const clients = await this.#queue.getWorkers();
    // Without CLIENT LIST, BullMQ makes up one worker that has no connection.
    this.#canListWorkers = clients.every(({ rawname }) => rawname !== undefined);
    if (!this.#canListWorkers) {
      this.capacity = BLIND_CAPACITY;
      if (await this.#isWorkedOn()) this.#servedAt = performance.now();
      return;
    }
    // CLIENT LIST covers all databases.
    const workers = clients.filter(({ db }) => Number(db) === database);
    this.capacity = 2 * workers.reduce((sum, { rawname }) => sum + capacityOf(rawname), 0) || 1;
    if (workers.length > 0) this.#servedAt = performance.now();
    else if (this.#hasWorkers) {
      const others = clients.length > 0 ? ` on database ${database}, only on another` : "";
      this.#options.onNotice?.(`No worker is listening at ${address}${others}; waiting for one`);
    }
    this.#hasWorkers = workers.length > 0;
  }

  /** Whether a living worker holds one of our jobs. */
  async #isWorkedOn(): Promise<boolean> {
    const locks = [...this.#pending.keys()].map((id) => `${this.#queue.toKey(id)}:lock`);
    return locks.length > 0 && await this.#link.redis.exists(...locks) > 0;
  }

  #add(jobId: string, pending: Pending): void {
    pending.addedAt = performance.now();
    // Each time, as Redis may have lost it. A waiting job is added again long before it runs out.
    this.#link.redis.set(listeningKey(this.#id), JOB_VERSION, "EX", KEY_LIFE).catch(ignore);
    this.#queue.add("convert", pending.stored, { jobId }).catch((error) => {
      // Redis says no when it is full or read-only. While it is loading, the next repeat will do.
      if (error.name !== "ReplyError" || error.message.startsWith("LOADING")) return;
      this.#giveUp(
        new ConvertError("queue", `Redis at ${this.#link.address} refuses jobs: ${error.message}`),
      );
    });
  }

  async #readReplies(): Promise<void> {
    const key = repliesKey(this.#id);
    const redis = this.#replies;
    while (!this.#failure) {
      try {
        const [, first] = await redis.blpop(key, 5) ?? [];
        if (!first) continue;
        this.#settle(first);
        for (const text of await redis.lpop(key, REPLIES_AT_ONCE) ?? []) this.#settle(text);
      } catch {
        // A lost reply is made good when its job is added again.
        if (!this.#failure) await new Promise((resolve) => setTimeout(resolve, 100));
      }
    }
  }

  /** A job that ran twice replies twice; the second is ignored. */
  #settle(text: string): void {
    const { id, result }: Reply = JSON.parse(text);
    this.#servedAt = performance.now();
    this.#pending.get(id)?.resolve(result);
    this.#pending.delete(id);
  }

  #watch(): void {
    const { timeout = 30, onNotice } = this.#options;
    const now = performance.now();
    const isSilent = now - (this.#askedAt ?? now) > WATCH_MILLISECONDS / 2;
    if (this.#pending.size === 0) this.#servedAt = now;
    if (now - this.#servedAt > 1000 * timeout + WATCH_MILLISECONDS) {
      return this.#giveUp(new ConvertError("queue", this.#whyUnserved(timeout, isSilent)));
    }
    if (this.#link.redis.status !== "ready") return;
    if (this.#askedAt !== undefined) {
      if (this.#isSilent || now - this.#askedAt < 1000 * ANSWER_SECONDS) return;
      this.#isSilent = true;
      return onNotice?.(`Redis at ${this.#link.address} does not answer; waiting for it`);
    }
    this.#askedAt = now;
    this.#isSilent = false;
    this.countWorkers().catch(ignore).finally(() => this.#askedAt = undefined);
    for (const [id, pending] of this.#pending) {
      if (now - pending.addedAt > REPEAT_MILLISECONDS) this.#add(id, pending);
    }
  }

  #whyUnserved(timeout: number, isSilent: boolean): string {
    const { redis, address, database } = this.#link;
    const again = `within ${timeout} s; run this again to continue`;
    if (redis.status !== "ready") return `Redis did not come back at ${address} ${again}`;
    if (isSilent) return `Redis did not answer at ${address} ${again}`;
    const blind = this.#canListWorkers ? "" : " (this Redis has no CLIENT command to list them)";
    return `No worker came to ${address}, database ${database}, within ${timeout} s${blind}; ` +
      'start one with "image-to-jpeg worker --queue ...", and run this again';
  }

  #giveUp(failure: ConvertError): void {
    this.#failure ??= failure;
    clearInterval(this.#watching);
    for (const { reject } of this.#pending.values()) reject(this.#failure);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    const { redis } = this.#link;
    this.#giveUp(new ConvertError("cancelled", "The conversion was cancelled"));
    this.#replies.disconnect();
    if (redis.status === "ready") {
      const removals = [...this.#pending.keys()].map((id) => this.#queue.remove(id));
      await within(
        TIDY_SECONDS,
        Promise.allSettled([...removals, redis.del(listeningKey(this.#id), repliesKey(this.#id))]),
      );
    }
    redis.disconnect();
    await within(TIDY_SECONDS, this.#queue.close().catch(ignore));
  }
}

/**
 * A {@linkcode JobRunner} whose jobs are done by the workers of a Redis queue. Jobs carry paths,
 * which must be the same on every machine. It needs the net and env permissions.
 *
 * @example Usage
 * ```ts ignore
 * import { connectQueue, convertFiles } from "../../mod.ts";
 *
 * await using runner = await connectQueue("redis://127.0.0.1:6379");
 * await convertFiles("/shared/in", "/shared/out", { runner, recursive: true });
 * ```
 *
 * @throws {ConvertError} If Redis cannot be reached.
 */
export async function connectQueue(url: string, options: QueueOptions = {}): Promise<JobRunner> {
  const submitter = new Submitter(await connect(url, options.onNotice), options);
  try {
    const counted = submitter.countWorkers().then(() => true);
    if (!await within(ANSWER_SECONDS, counted)) throw new Error("Redis does not answer");
    return submitter;
  } catch (error) {
    await submitter[Symbol.asyncDispose]();
    throw new ConvertError("queue", `Cannot use the queue: ${(error as Error).message}`);
  }
}
