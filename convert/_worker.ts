// The entry point of a pool's threads.
import { host } from "../_host/mod.ts";
import { Deadline, helpWith, type SharedWork, type TileWork } from "../image_loader/internal.ts";
import { cancelled } from "./call.ts";
import type { EncodeWork } from "./image/encode_beside.ts";
import type { Job, JobResult } from "./job.ts";
import { takeOver } from "./pool/hand_over.ts";
import { type Bounds, runIfOrdinary } from "./pool/ordinary_job.ts";
import { runJob } from "./pool/run_job.ts";
import { take, type Ticket } from "./pool/tickets.ts";

/** From the pool: a job; another job's work; or with neither, leave to use the memory that was asked for. */
export interface ToWorker {
  job?: Job;
  work?: SharedWork;
  /** The time allowed. */
  seconds: number;
  /** With a job: how many of the pool's threads have nothing to do, kept up to date. */
  idleCount?: Int32Array;
  /** With a job: not 0 once the thread is stopped. In Deno, busy code would run on. */
  stopped?: Int32Array;
  /** With a job: whether someone follows its progress. */
  isFollowed?: boolean;
}
/** To the pool: a result, or the bytes of memory that the job needs. Help ends with 0. */
export type FromWorker = JobResult | number;

/** Also to the pool, in the middle of a job. */
export interface JobEvent {
  /** The decoder that the job is waiting for, or none when it has come. */
  loading?: string;
  /** Work that idle threads could help with. */
  offered?: SharedWork;
  /** How much of the job is done. */
  share?: number;
}

/** From a batch runner: a job that is this thread's if it takes the ticket. */
export interface Offer {
  job: Job;
  ticket: Ticket;
  bounds: Bounds;
}

/** To the batch runner: the end of a job that was taken. It has no result if it is not ordinary. */
export interface OfferEnded {
  ticket: number;
  result?: JobResult;
}

/** An ordinary photo needs less, and goes ahead without waiting for an answer. */
const WORTH_ASKING = 2 ** 26;

/** A job stops itself a little late, so that the pool's own clock reports the time-out. */
const GRACE_SECONDS = 1;

const port = host.parentPort();
/** Ends the wait for memory, with the time that the job then has. */
let onAdmitted = (_seconds: number): void => {};

function onLoading(specifier: string): Disposable {
  port.postMessage({ loading: specifier } satisfies JobEvent);
  return { [Symbol.dispose]: () => port.postMessage({ loading: undefined } satisfies JobEvent) };
}

async function admitMemory(bytes: number, deadline: Deadline): Promise<undefined> {
  if (bytes < WORTH_ASKING) return;
  port.postMessage(bytes);
  const seconds = await new Promise<number>((resolve) => onAdmitted = resolve);
  deadline.restart(seconds + GRACE_SECONDS);
}

async function help(work: SharedWork): Promise<void> {
  if ("file" in work) return await helpWith(work as TileWork);
  (await import("./image/encode_beside.ts")).helpToEncode(work as EncodeWork);
}

async function answer(message: ToWorker): Promise<void> {
  const { job, work, seconds, idleCount, stopped, isFollowed } = message;
  if (work) return port.postMessage(await help(work).then(() => 0));
  const helpers = idleCount && {
    areIdle: () => Atomics.load(idleCount, 0) > 0,
    offer: (offered: SharedWork) => port.postMessage({ offered } satisfies JobEvent),
  };
  function onCheck(): void {
    if (stopped && Atomics.load(stopped, 0)) throw cancelled();
  }
  const deadline = new Deadline(seconds + GRACE_SECONDS, { onLoading, onCheck });
  using loan = typeof job!.source === "object" ? takeOver(job!.source) : undefined;
  if (loan) job!.source = loan.bytes;
  const result = await runJob<never>(job!, {
    deadline,
    helpers,
    admitMemory: (bytes) => admitMemory(bytes, deadline),
    onProgress: isFollowed ? (share) => port.postMessage({ share } satisfies JobEvent) : undefined,
  });
  port.postMessage(
    result,
    result.status === "converted" && result.data ? [result.data.buffer] : [],
  );
}

async function consider({ job, ticket, bounds }: Offer): Promise<void> {
  if (!take(ticket)) return;
  const result = await runIfOrdinary(job, bounds, { onLoading });
  port.postMessage({ ticket: ticket.number, result } satisfies OfferEnded);
}

/** Offers come while a job runs, and wait for it. */
let latest = Promise.resolve();

port.onmessage = ({ data }: MessageEvent<ToWorker | Offer>): void => {
  if ("ticket" in data) latest = latest.then(() => consider(data));
  else if (data.job || data.work) latest = latest.then(() => answer(data));
  else onAdmitted(data.seconds);
};
