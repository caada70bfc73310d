// Runs a plan: the common part of `convertFiles` and of the command, which adds downloads to it.
import { asConvertError } from "../_failure.ts";
import type { Job, JobResult, JobRunner } from "../job.ts";
import { type ImageOptions, resolveImageOptions } from "../options.ts";
import { type NoticeOptions, Pool, type PoolOptions } from "../pool/pool.ts";
import { type RunOptions, runTasks, type Summary, type Task } from "../run_tasks.ts";
import { backUp } from "./backup.ts";
import { Comparer } from "./likeness.ts";
import { isSimpleFile, onThisThread } from "./lone_file.ts";
import { CONFLICT } from "./namer.ts";
import { type Paths, Planner } from "./planner.ts";

/** Options for {@linkcode convertFiles}. */
export interface ConvertFilesOptions extends ImageOptions, PoolOptions, RunOptions, NoticeOptions {
  /** Converts subfolders too, and mirrors them. */
  recursive?: boolean;
  /** Replaces existing outputs, but never a source. */
  overwrite?: boolean;
  /** Gives a source a longer name if a file that is not known to show it is in its way. */
  keepBoth?: boolean;
  /** Leaves out files and folders whose paths end with what fits one of these shell patterns. */
  exclude?: string[];
  /** Flushes each file and its folder to the disk before it counts as done. */
  sync?: boolean;
  /** What runs the jobs. By default, a pool that lasts for this call. */
  runner?: JobRunner;
}

/** What only the command asks of a run. */
export interface RunExtras {
  /** Tasks to run after the files, whose sources are bytes. */
  moreTasks?(planner: Planner): AsyncIterable<Task>;
  /** Whether an output that is replaced is first kept as a backup. */
  backsUp?: boolean;
}

/** Sends paths to `remote` and bytes to `local`. */
function combine(local: JobRunner, remote: JobRunner = local): JobRunner {
  return {
    get capacity(): number {
      return remote.capacity;
    },
    async run(job: Job): Promise<JobResult> {
      const result = await (typeof job.source === "string" ? remote : local).run(job);
      // The name was free when the job was planned, so another picture has come in between.
      return result.status === "skipped" && result.reason === "exists" ? CONFLICT : result;
    },
    [Symbol.asyncDispose]: () => Promise.resolve(),
  };
}

/** Converts files and folders. */
export async function runFiles(
  paths: Paths,
  output: string | undefined,
  options: ConvertFilesOptions,
  { moreTasks, backsUp }: RunExtras = {},
): Promise<Summary> {
  const settings = resolveImageOptions(options);
  const { sync, dryRun, signal, onNotice } = options;
  await using pool = new Pool(options);
  const isLone = typeof paths === "string" && !moreTasks && isSimpleFile(paths);
  const local = isLone ? onThisThread(pool, options) : pool;
  const planner = new Planner(output, new Comparer(local, settings, signal), options);

  async function* fileTasks(): AsyncGenerator<Task> {
    try {
      for await (const { source, output, result, overwrite } of planner.plan(paths)) {
        if (result) {
          yield { source, output, result };
          continue;
        }
        const backup = overwrite && backsUp && !dryRun &&
          await backUp(source, output!, planner.comparer);
        if (backup) onNotice?.(`Kept the old ${output} as ${backup}`);
        yield { source, output, job: { source, output, overwrite, sync, options: settings } };
      }
    } catch (error) {
      throw asConvertError(error);
    }
  }
  async function* allTasks(): AsyncGenerator<Task> {
    yield* fileTasks();
    yield* moreTasks?.(planner) ?? [];
  }
  return await runTasks(allTasks(), combine(local, options.runner), options);
}
