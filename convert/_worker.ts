// The entry point of a pool's threads.
import { host } from "../_host/mod.ts";
import {
  checkDeadline,
  helpWith,
  setDeadline,
  type SharedWork,
  type TileWork,
  watchLoading,
} from "../image_loader/internal.ts";
import type { EncodeWork } from "./image/encode_beside.ts";
import type { Job, JobResult } from "./job.ts";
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
}
/** To the pool: a result, or the bytes of memory that the job needs. Help ends with 0. */
export type FromWorker = JobResult | number;

/** Also to the pool, in the middle of a job. */
export interface Aside {
  /** The decoder that the job is waiting for, or none when it has come. */
  loading?: string;
  /** Work that idle threads could help with. */
  offered?: SharedWork;
}

/** From a crew: a job that is this thread's if it takes the ticket. */
export interface Offer {
  job: Job;
  ticket: Ticket;
  bounds: Bounds;
}

/** To the crew: the end of a job that was taken. It has no result if it is not ordinary. */
export interface OfferEnded {
  ticket: number;
  result?: JobResult;
}

/** An ordinary photo needs less, and goes ahead without waiting for an answer. */
const WORTH_ASKING = 2 ** 26;

const port = host.parentPort();
let onAdmitted = (): void => {};

function admit(bytes: number): Promise<void> | void {
  if (bytes < WORTH_ASKING) return;
  port.postMessage(bytes);
  return new Promise((resolve) => onAdmitted = resolve);
}

watchLoading((specifier) => {
  port.postMessage({ loading: specifier } satisfies Aside);
  return () => port.postMessage({ loading: undefined } satisfies Aside);
});

async function help(work: SharedWork): Promise<void> {
  if ("file" in work) return await helpWith(work as TileWork);
  (await import("./image/encode_beside.ts")).helpToEncode(work as EncodeWork);
}

async function answer({ job, work, seconds, idleCount }: ToWorker): Promise<void> {
  // A little late, so that the pool's own clock reports the time-out.
  setDeadline(seconds + 1);
  if (work) return port.postMessage(await help(work).then(() => 0));
  const helpers = idleCount && {
    areIdle: () => Atomics.load(idleCount, 0) > 0,
    offer: (offered: SharedWork) => port.postMessage({ offered } satisfies Aside),
  };
  const result = await runJob(job!, { admit, helpers, checkTime: checkDeadline });
  port.postMessage(
    result,
    result.status === "converted" && result.data ? [result.data.buffer] : [],
  );
}

async function consider({ job, ticket, bounds }: Offer): Promise<void> {
  if (!take(ticket)) return;
  setDeadline(Infinity);
  const result = await runIfOrdinary(job, bounds);
  port.postMessage({ ticket: ticket.number, result } satisfies OfferEnded);
}

/** Offers come while a job runs, and wait for it. */
let latest = Promise.resolve();

port.onmessage = ({ data }: MessageEvent<ToWorker | Offer>): void => {
  if ("ticket" in data) latest = latest.then(() => consider(data));
  else if (data.job || data.work) latest = latest.then(() => answer(data));
  else {
    setDeadline(data.seconds + 1);
    onAdmitted();
  }
};
