// A thread costs as much to start as five photos do to convert, so this one works too, beside one
// thread fewer. While it works it hears nothing, so the others are given their jobs in advance, and
// it takes back those that they have not begun. The first job that is not ordinary ends all that:
// from then on, this thread watches over the pool.
import { withResolvers } from "../../_core/shims.ts";
import { files, host } from "../../_host/mod.ts";
import { attempt } from "../files/paths.ts";
import type { Job, JobResult, JobRunner } from "../job.ts";
import { type Bounds, runIfOrdinary } from "./ordinary_job.ts";
import { type Pool, threadsOf } from "./pool.ts";
import type { Thread } from "./thread.ts";
import type { Threads } from "./threads.ts";
import { take, type Ticket, TicketIssuer } from "./tickets.ts";
import { announceDownload, LARGE_JOB } from "./time_limit.ts";

/** A job that this thread may yet take. */
interface Waiting {
  job: Job;
  ticket: Ticket;
  thread?: Thread;
  /** Ends it; without a result, for the pool to run. */
  finish(result?: JobResult): void;
}

/** With more cores, one thread's start is a small part, and handing out jobs is work enough. */
export const MOST_THREADS_WITH_CALLER = 4;
/** Enough that a thread does not run out while this one is at a larger picture. */
const JOBS_IN_ADVANCE = 4;
/** This thread converts fewer bytes of files before another has started. */
const WORTH_A_THREAD = 2 ** 20;
/** Results and signals are heard between jobs, at most this often. */
const LISTEN_MILLISECONDS = 4;

/** Lets messages in. A timer would idle for a millisecond or more. */
function echo({ port1, port2 }: MessageChannel): Promise<unknown> {
  port2.postMessage(undefined);
  return new Promise((resolve) => port1.onmessage = resolve);
}

/** Runs a batch of files on this thread and on a pool's. */
export class BatchRunner implements JobRunner {
  readonly #pool: Pool;
  readonly #threads: Threads;
  readonly #bounds: Bounds;
  readonly #tickets = new TicketIssuer();
  readonly #others: Thread[] = [];
  readonly #waiting = new Set<Waiting>();
  #channel?: MessageChannel;
  #jobCount = 0;
  #fileBytes = 0;
  #isWorking = false;
  #isHandedOver = false;

  constructor(pool: Pool) {
    this.#pool = pool;
    this.#threads = threadsOf(pool);
    const { timeLimit, maxMemory, jobs } = this.#threads.settings;
    this.#bounds = { seconds: timeLimit, bytes: Math.min(LARGE_JOB, maxMemory / jobs) };
  }

  get capacity(): number {
    const { capacity } = this.#pool;
    return this.#isHandedOver || capacity === 1 ? capacity : JOBS_IN_ADVANCE * capacity;
  }

  async run(job: Job): Promise<JobResult> {
    if (typeof job.source !== "string") this.handOverToPool();
    const result = this.#isHandedOver ? undefined : await this.#enter(job);
    if (result) return result;
    this.handOverToPool();
    return await this.#pool.run(job);
  }

  #enter(job: Job): Promise<JobResult | undefined> {
    const { promise, resolve: finish } = withResolvers<JobResult | undefined>();
    const waiting = { job, ticket: this.#tickets.next(), finish };
    this.#waiting.add(waiting);
    if (this.#others.length > 0) this.#offer(waiting);
    else this.#considerOthers(job.source as string);
    if (!this.#isWorking) this.#work();
    return promise.finally(() => this.#waiting.delete(waiting));
  }

  #considerOthers(path: string): void {
    this.#jobCount++;
    this.#fileBytes += attempt(() => files.stat(path).size) ?? 0;
    const isWorthIt = this.#fileBytes >= WORTH_A_THREAD || this.#jobCount > this.capacity;
    if (this.#pool.capacity === 1 || this.#waiting.size < 2 || !isWorthIt) return;
    this.#others.push(...this.#threads.startIdle(this.#pool.capacity - 1));
    for (const waiting of this.#waiting) this.#offer(waiting);
  }

  #offer(waiting: Waiting): void {
    const { job, ticket } = waiting;
    const thread = this.#others.reduce((a, b) => b.offerCount < a.offerCount ? b : a);
    waiting.thread = thread;
    thread.offer({ job, ticket, bounds: this.#bounds }, waiting.finish);
  }

  /** The oldest job that no thread has begun, which is now this one's. */
  #takeNext(): Waiting | undefined {
    for (const waiting of this.#waiting) {
      this.#waiting.delete(waiting);
      if (!take(waiting.ticket)) continue;
      waiting.thread?.withdraw(waiting.ticket);
      return waiting;
    }
  }

  async #work(): Promise<void> {
    this.#isWorking = true;
    const threads = this.#threads;
    const helpers = {
      areIdle: () =>
        this.#waiting.size === 0 && threads.spare > 0 &&
        this.#others.every(({ offerCount }) => offerCount === 0),
      offer: threads.offer.bind(threads),
    };
    const onLoading = (specifier: string): Disposable =>
      announceDownload(specifier, threads.settings.onNotice);
    for (let heardAt = -Infinity;;) {
      if (performance.now() - heardAt > LISTEN_MILLISECONDS) {
        await (host.nextTurn?.() ?? echo(this.#channel ??= new MessageChannel()));
        heardAt = performance.now();
      }
      const next = this.#takeNext();
      if (!next) break;
      using _demand = threads.addDemand();
      const result = await runIfOrdinary(next.job, this.#bounds, { helpers, onLoading });
      next.finish(result);
      if (!result) this.handOverToPool();
    }
    this.#isWorking = false;
  }

  /** Leaves to the pool the jobs that no thread has begun, and all later ones. */
  handOverToPool(): void {
    this.#isHandedOver = true;
    for (let next; (next = this.#takeNext());) next.finish();
  }

  [Symbol.asyncDispose](): Promise<void> {
    this.#channel?.port1.close();
    return Promise.resolve();
  }
}
