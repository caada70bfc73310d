// Most jobs need neither much memory nor a library that only ending its thread can stop. Such a
// job needs no pool to watch over it, and can run on any thread.
import type { LibraryName } from "../../_host/mod.ts";
import { Deadline, type DeadlineOptions, type Helpers } from "../../image_loader/internal.ts";
import type { Job, JobResult } from "../job.ts";
import { runJob } from "./run_job.ts";
import { secondsFor, timedOut } from "./time_limit.ts";

/** What an ordinary job stays within. */
export interface Bounds {
  seconds: number;
  bytes: number;
}

/** Its time grows with the picture's size alone, and it works strip by strip. */
const PREDICTABLE: LibraryName = "zstd";
const FOR_THE_POOL = "for the pool";

/** Runs a job on this thread. One that is not ordinary gives no result, and nothing is written. */
export async function runIfOrdinary(
  job: Job,
  bounds: Bounds,
  { helpers, onLoading }: { helpers?: Helpers } & Pick<DeadlineOptions, "onLoading">,
): Promise<JobResult | undefined> {
  const deadline = new Deadline(bounds.seconds, { timedOut, onLoading });
  const result = await runJob<typeof FOR_THE_POOL>(job, {
    deadline,
    helpers,
    admitLibrary: (library) => library === PREDICTABLE ? undefined : FOR_THE_POOL,
    admitMemory(bytes) {
      deadline.restart(secondsFor(bounds.seconds, bytes));
      return bytes <= bounds.bytes ? undefined : FOR_THE_POOL;
    },
  });
  if (result === FOR_THE_POOL) return undefined;
  // A pool's thread can be replaced after a crash, and this one cannot.
  return result.status === "failed" && result.code === "crashed" ? undefined : result;
}
