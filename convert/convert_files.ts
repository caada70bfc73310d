import { sweepTemporaryFiles } from "./_atomic_write.ts";
import { attempt } from "./_paths.ts";
import { asConvertError } from "./_failure.ts";
import { plan } from "./_plan.ts";
import type { JobRunner } from "./job.ts";
import { type ImageOptions, resolveImageOptions } from "./options.ts";
import { Pool, type PoolOptions } from "./pool.ts";
import { type RunOptions, runTasks, type Summary, type Task } from "./run_tasks.ts";

/** Options for {@linkcode convertFiles}. */
export interface ConvertFilesOptions extends ImageOptions, PoolOptions, RunOptions {
  /** Converts subfolders too, and mirrors them. */
  recursive?: boolean;
  /** Replaces existing outputs, but never a source. */
  overwrite?: boolean;
  /** What runs the jobs. By default, a pool that lasts for this call. */
  runner?: JobRunner;
}

/** A thread takes longer to start than our own decoders take for a file of this size. */
const SMALL_FILE = 2 ** 25;

/** Runs a lone PNG or JPEG on this thread. Other decoders are not ours, and get the pool's time limit. */
function withoutThreadIfSimple(pool: Pool, input: string): JobRunner {
  const isSimple = attempt(() => {
    const { isFile, size } = Deno.statSync(input), start = new Uint8Array(2);
    if (!isFile || size > SMALL_FILE) return false;
    using file = Deno.openSync(input);
    file.readSync(start);
    return ["8950", "ffd8"].includes(start.toHex());
  });
  if (!isSimple) return pool;
  const run: JobRunner["run"] = async (job) => (await import("./run_job.ts")).runJob(job);
  return { capacity: 1, run, [Symbol.asyncDispose]: () => Promise.resolve() };
}

/**
 * Converts a folder's images, or one file, into `output`; without `output`, beside the sources.
 * Sources and existing outputs are left alone, and a file appears only when it is whole.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { convertFiles } from "./convert_files.ts";
 *
 * const output = await Deno.makeTempDir();
 * const { converted, failed } = await convertFiles("examples/sample", output, { quality: 80 });
 * assert.deepEqual([converted, failed], [3, 0]);
 * await Deno.remove(output, { recursive: true });
 * ```
 *
 * @throws {ConvertError} If an option, the input or the output is unusable. An image that fails is
 * a result instead.
 */
export async function convertFiles(
  input: string,
  output?: string,
  options: ConvertFilesOptions = {},
): Promise<Summary> {
  const settings = resolveImageOptions(options), { recursive, overwrite, dryRun } = options;
  const onFolder = dryRun ? undefined : sweepTemporaryFiles;
  function* tasks(): Generator<Task> {
    try {
      for (const { result, ...paths } of plan(input, output, { recursive, overwrite, onFolder })) {
        yield result
          ? { ...paths, result }
          : { ...paths, job: { ...paths, overwrite, options: settings } };
      }
    } catch (error) {
      throw asConvertError(error);
    }
  }
  await using pool = new Pool(options);
  return await runTasks(tasks(), options.runner ?? withoutThreadIfSimple(pool, input), options);
}

/** How many results {@linkcode convertFiles} will report. It yields to other work as it counts. */
export async function countFiles(
  input: string,
  output?: string,
  { recursive, signal }: Pick<ConvertFilesOptions, "recursive" | "signal"> = {},
): Promise<number> {
  let count = 0;
  for (const _ of plan(input, output, { recursive })) {
    if (++count % 256 === 0) await new Promise((resolve) => setTimeout(resolve));
    if (signal?.aborted) break;
  }
  return count;
}
