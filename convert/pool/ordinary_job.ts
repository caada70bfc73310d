// Most jobs need neither much memory nor a library that only ending its thread can stop. Such a
// job needs no pool to watch over it, and can run on any thread.
import { LIBRARIES } from "../../_host/mod.ts";
import { type Helpers, watchLoading } from "../../image_loader/internal.ts";
import type { Job, JobResult } from "../job.ts";
import { runJob } from "./run_job.ts";
import { TimeLimit } from "./time_limit.ts";

/** What an ordinary job stays within. */
export interface Bounds {
  seconds: number;
  bytes: number;
}

/** Their time grows with the picture's size alone. */
const PREDICTABLE = (["lcms", "webp", "zstd"] as const).map((name) => LIBRARIES[name].package);

/** Runs a job on this thread. If it turns out not to be ordinary, it ends with nothing written. */
export async function runIfOrdinary(
  job: Job,
  { seconds, bytes }: Bounds,
  { helpers, onNotice }: { helpers?: Helpers; onNotice?: (message: string) => void } = {},
): Promise<JobResult | undefined> {
  let isOrdinary = true;
  function expect(condition: boolean): void {
    isOrdinary &&= condition;
    if (!isOrdinary) throw new Error("The job is for a pool");
  }
  using _libraries = watchLoading((specifier) => {
    expect(PREDICTABLE.includes(specifier));
    return () => {};
  });
  using limit = new TimeLimit(seconds, onNotice);
  const result = await runJob(job, {
    helpers,
    admit(needed): void {
      expect(needed <= bytes);
      limit.admit(needed);
    },
    checkTime(): void {
      // A decoder may have gone on without its library.
      expect(true);
      limit.checkTime();
    },
  });
  const hasCrashed = result.status === "failed" && result.code === "crashed";
  return isOrdinary && !hasCrashed ? result : undefined;
}
