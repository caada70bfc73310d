// The entry point of a pool's threads.
import { host } from "../_host/mod.ts";
import { setDeadline, watchLoading } from "../image_loader/internal.ts";
import type { Job, JobResult } from "./job.ts";
import { runJob } from "./pool/run_job.ts";

/** From the pool: a job, or without one, leave to use the memory that was asked for; and the time allowed. */
export interface ToWorker {
  job?: Job;
  seconds: number;
}
/** To the pool: a result, or the bytes of memory that the job needs. */
export type FromWorker = JobResult | number;

/** Also to the pool: the decoder that the job is waiting for, or none when it has come. */
export interface Loading {
  loading?: string;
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
  port.postMessage({ loading: specifier } satisfies Loading);
  return () => port.postMessage({ loading: undefined } satisfies Loading);
});

port.onmessage = async ({ data: { job, seconds } }: MessageEvent<ToWorker>): Promise<void> => {
  // A little late, so that the pool's own clock reports the time-out.
  setDeadline(seconds + 1);
  if (!job) return onAdmitted();
  const result = await runJob(job, { admit });
  port.postMessage(
    result,
    result.status === "converted" && result.data ? [result.data.buffer] : [],
  );
};
