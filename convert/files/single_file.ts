// A thread takes longer to start than our own decoders take for one ordinary file. So a lone file is
// converted on this thread, unless it needs a library, which only ending its thread can stop.
import { files } from "../../_host/mod.ts";
import { SNIFF_BYTES, sniffFormat } from "../../image_loader/internal.ts";
import type { ImageFormat } from "../../image_loader/mod.ts";
import type { Job, JobResult, JobRunner } from "../job.ts";
import { runIfOrdinary } from "../pool/ordinary_job.ts";
import { type Pool, threadsOf } from "../pool/pool.ts";
import { announceDownload } from "../pool/time_limit.ts";
import { attempt } from "./paths.ts";

/** A larger one would leave this thread deaf to signals for seconds. */
const LARGEST_FILE = 2 ** 28;
/** A helper can start while a file of this size is read, and its picture will have use for one. */
const WORTH_A_HELPER = 2 ** 25;

function formatOfSmallFile(path: string): ImageFormat | undefined {
  return attempt(() => {
    const { isFile, size } = files.stat(path);
    if (!isFile || size > LARGEST_FILE) return undefined;
    using file = files.open(path);
    const start = new Uint8Array(SNIFF_BYTES);
    return sniffFormat(start.subarray(0, file.read(start)));
  });
}

/** Whether a path is of a file that `onThisThread` is for. */
export function isSimpleFile(path: string): boolean {
  return formatOfSmallFile(path) !== undefined;
}

/** A runner that does simple files on this thread, with the help of `pool`, and leaves the rest to it. */
export function onThisThread(pool: Pool): JobRunner {
  const threads = threadsOf(pool);
  const { timeLimit: seconds, onNotice } = threads.settings;

  async function runHere(job: Job): Promise<JobResult | undefined> {
    const { source } = job;
    const format = typeof source === "string" ? formatOfSmallFile(source) : sniffFormat(source);
    if (!format) return undefined;
    using _demand = threads.addDemand();
    const size = typeof source === "string" ? attempt(() => files.stat(source).size) : 0;
    if (format === "heif") threads.warmUp();
    else if (size! > WORTH_A_HELPER) threads.warmUp(1);
    const helpers = { areIdle: () => threads.spare > 0, offer: threads.offer.bind(threads) };
    const onLoading = (specifier: string): Disposable => announceDownload(specifier, onNotice);
    return await runIfOrdinary(job, { seconds, bytes: Infinity }, { helpers, onLoading });
  }

  return {
    capacity: 1,
    run: async (job) => await runHere(job) ?? await pool.run(job),
    [Symbol.asyncDispose]: () => Promise.resolve(),
  };
}
