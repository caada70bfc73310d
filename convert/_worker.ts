// The entry point of a pool's threads.
import { host } from "../_host/mod.ts";
import {
  checkDeadline,
  helpWith,
  setDeadline,
  type SharedWork,
  watchLoading,
} from "../image_loader/internal.ts";
import type { Job, JobResult } from "./job.ts";
import { runJob } from "./pool/run_job.ts";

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

port.onmessage = async ({ data }: MessageEvent<ToWorker>): Promise<void> => {
  const { job, work, seconds, idleCount } = data;
  // A little late, so that the pool's own clock reports the time-out.
  setDeadline(seconds + 1);
  if (work) return port.postMessage(await helpWith(work).then(() => 0));
  if (!job) return onAdmitted();
  const helpers = idleCount && {
    areIdle: () => Atomics.load(idleCount, 0) > 0,
    offer: (offered: SharedWork) => port.postMessage({ offered } satisfies Aside),
  };
  const result = await runJob(job, { admit, helpers, checkTime: checkDeadline });
  port.postMessage(
    result,
    result.status === "converted" && result.data ? [result.data.buffer] : [],
  );
};
