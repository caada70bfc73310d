// A thread takes longer to start than our own decoders take for one ordinary file.
import { files } from "../../_host/mod.ts";
import type { Job, JobResult, JobRunner } from "../job.ts";
import { type NoticeOptions, POOL_OPTIONS, type PoolOptions } from "../pool/pool.ts";
import { TimeLimit } from "../pool/time_limit.ts";
import { attempt } from "./paths.ts";

const LARGEST_FILE = 2 ** 25;
/** How PNG and JPEG files start. */
const SIGNATURES = ["8950", "ffd8"];

/** Whether a file is for a decoder of ours. Others can only be stopped by ending their thread. */
export function isSimpleFile(path: string): boolean {
  return attempt(() => {
    const { isFile, size } = files.stat(path);
    if (!isFile || size > LARGEST_FILE) return false;
    using file = files.open(path);
    const start = new Uint8Array(2);
    file.read(start);
    return SIGNATURES.includes(start.toHex());
  }) ?? false;
}

/** A runner that does simple files on this thread, and leaves the rest to `pool`. */
export function onThisThread(pool: JobRunner, options: PoolOptions & NoticeOptions): JobRunner {
  const { timeLimit = Number(POOL_OPTIONS.timeLimit.default), onNotice } = options;
  return {
    capacity: 1,
    async run(job: Job): Promise<JobResult> {
      if (typeof job.source === "string" && !isSimpleFile(job.source)) return await pool.run(job);
      const { runJob } = await import("../pool/run_job.ts");
      using limit = new TimeLimit(timeLimit, onNotice);
      return await runJob(job, limit);
    },
    [Symbol.asyncDispose]: () => Promise.resolve(),
  };
}
