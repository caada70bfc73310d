// A thread takes longer to start than our own decoders take for one ordinary file. So a lone file is
// converted on this thread, unless it needs a library, which only ending its thread can stop.
import { files } from "../../_host/mod.ts";
import { needsLibrary, SNIFF_BYTES } from "../../image_loader/internal.ts";
import { type ImageFormat, sniffFormat } from "../../image_loader/mod.ts";
import type { Job, JobResult, JobRunner } from "../job.ts";
import {
  type NoticeOptions,
  type Pool,
  POOL_OPTIONS,
  type PoolOptions,
  threadsOf,
} from "../pool/pool.ts";
import { runJob } from "../pool/run_job.ts";
import { TimeLimit } from "../pool/time_limit.ts";
import { attempt } from "./paths.ts";

const LARGEST_FILE = 2 ** 25;
/** A HEIF is read once more, to tell whether it needs a library. */
const LARGEST_HEIF = 2 ** 23;
const OWN_FORMATS: (ImageFormat | undefined)[] = ["png", "jpeg", "heif"];

function formatOfSmallFile(path: string): ImageFormat | undefined {
  return attempt(() => {
    const { isFile, size } = files.stat(path);
    if (!isFile || size > LARGEST_FILE) return undefined;
    using file = files.open(path);
    const start = new Uint8Array(SNIFF_BYTES);
    const format = sniffFormat(start.subarray(0, file.read(start)));
    return format === "heif" && size > LARGEST_HEIF ? undefined : format;
  });
}

/** Whether a path is of a file that `onThisThread` is for. */
export function isSimpleFile(path: string): boolean {
  return OWN_FORMATS.includes(formatOfSmallFile(path));
}

/** A runner that does simple files on this thread, with the help of `pool`, and leaves the rest to it. */
export function onThisThread(pool: Pool, options: PoolOptions & NoticeOptions): JobRunner {
  const { timeLimit = Number(POOL_OPTIONS.timeLimit.default), onNotice } = options;
  const threads = threadsOf(pool);

  async function runHere(job: Job): Promise<JobResult | undefined> {
    const { source } = job;
    const format = typeof source === "string" ? formatOfSmallFile(source) : sniffFormat(source);
    if (!OWN_FORMATS.includes(format)) return undefined;
    using _demand = threads.addDemand();
    if (format === "heif") {
      threads.warmUp();
      const bytes = typeof source === "string" ? attempt(() => files.read(source)) : source;
      if (!bytes || await needsLibrary(bytes)) return undefined;
    }
    using limit = new TimeLimit(timeLimit, onNotice);
    const helpers = { areIdle: () => threads.spare > 0, offer: threads.offer.bind(threads) };
    return await runJob(job, { admit: limit.admit, checkTime: limit.checkTime, helpers });
  }

  return {
    capacity: 1,
    run: async (job) => await runHere(job) ?? await pool.run(job),
    [Symbol.asyncDispose]: () => Promise.resolve(),
  };
}
