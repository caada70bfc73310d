// Runs a plan: the common part of `convertFiles` and of the command, which adds downloads to it.
import { asConvertError } from "../_failure.ts";
import type { Job, JobResult, JobRunner } from "../job.ts";
import { type ImageOptions, resolveImageOptions } from "../options.ts";
import { BatchRunner, MOST_THREADS_WITH_CALLER } from "../pool/batch_runner.ts";
import { type NoticeOptions, Pool, type PoolOptions, threadsOf } from "../pool/pool.ts";
import { type RunOptions, runTasks, type Summary, type Task } from "../run_tasks.ts";
import { Comparer } from "./comparer.ts";
import { isSimpleFile, onThisThread } from "./single_file.ts";
import { CONFLICT, EXISTS } from "./namer.ts";
import { type Paths, type PlanExtras, Planner } from "./planner.ts";
import type { Inputs } from "./inputs.ts";
import { optionsFor, type Source } from "./source.ts";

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

/** A task, with its image if it is a file that was given a name. */
export type FileTask = Task & { input?: Source };

/** A run that is ready to start. */
export interface Run {
  tasks: AsyncIterable<FileTask>;
  runner: JobRunner;
  /** What runs jobs on this machine, even where `runner` is a queue. */
  local: JobRunner;
  inputs: Inputs;
  options: ConvertFilesOptions;
  /** The picture options among them. */
  settings: ImageOptions;
}

/** What became of a source that was to be deleted. */
export interface Fate {
  deleted?: true;
  /** In a dry run. */
  toDelete?: true;
  /** Why it was not. */
  kept?: string;
}

/** Some of the entries of the input folders. */
export interface Selection {
  /** Whether one takes part in naming. */
  isSeen(path: string): boolean;
  /** Whether it is converted and reported too. */
  isDue(path: string): boolean;
}

/** What only the command asks of a run. */
export interface RunExtras extends PlanExtras, Partial<Selection> {
  /** Runs the tasks, in place of `runTasks`. */
  carryOut?(run: Run): Promise<Summary>;
  /** Tasks to run after the files, whose sources are bytes. */
  moreTasks?(planner: Planner): AsyncIterable<Task>;
  /** Whether an output that is replaced is first kept as a backup. */
  keepsBackup?: boolean;
  /** Whether this thread has nothing else to do, and so may convert too. */
  convertsOnThisThread?: boolean;
}

/** The failures that lie in a source itself. */
const UNREADABLE = ["not_an_image", "unsupported", "damaged", "too_large", "timeout", "crashed"];

/** The options that an existing output is held to. */
const REQUIREMENTS = ["strip", "stripGps", "maxBytes", "maxWidth", "maxHeight", "sync"] as const;

/** Sends paths to `remote` and bytes to `local`. An `optional` job's source may be unreadable. */
function combine(optional: WeakSet<Job>, local: JobRunner, remote: JobRunner = local): JobRunner {
  return {
    get capacity(): number {
      return remote.capacity;
    },
    async run(job: Job): Promise<JobResult> {
      const result = await (typeof job.source === "string" ? remote : local).run(job);
      if (result.status === "failed" && optional.has(job) && UNREADABLE.includes(result.code)) {
        return {
          status: "skipped",
          reason: "not_an_image",
          unsupported: true,
          message: result.message,
        };
      }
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
  extras: RunExtras = {},
): Promise<Summary> {
  const { moreTasks, keepsBackup, convertsOnThisThread, isDue, carryOut } = extras;
  const settings = resolveImageOptions(options);
  const { sync, dryRun, signal, onNotice } = options;
  await using pool = new Pool(options);
  const isSingleFile = typeof paths === "string" && !moreTasks && isSimpleFile(paths);
  const usesThisThread = convertsOnThisThread && !isSingleFile && !options.runner &&
    pool.capacity <= MOST_THREADS_WITH_CALLER;
  await using batch = usesThisThread ? new BatchRunner(pool) : undefined;
  const local = isSingleFile ? onThisThread(pool) : batch ?? pool;
  function endIntake(): void {
    threadsOf(pool).endIntake();
    batch?.handOverToPool();
  }
  signal?.addEventListener("abort", endIntake);
  using _listening = { [Symbol.dispose]: () => signal?.removeEventListener("abort", endIntake) };
  const planner = new Planner(output, new Comparer(local, settings, signal), options, extras);
  const optional = new WeakSet<Job>();
  const requirements = { ...settings, sync: sync && !dryRun };
  const hasRequirements = REQUIREMENTS.some((name) => requirements[name]);

  async function checkedAgainstRequirements(output: string, result: JobResult): Promise<JobResult> {
    if (result.status !== "skipped" || !hasRequirements) return result;
    return await (await import("./existing_output.ts")).checkExisting(output, result, requirements);
  }
  async function* fileTasks(): AsyncGenerator<FileTask> {
    try {
      for await (const planned of planner.plan(paths)) {
        const { source, output, result, showsSource, overwrite, input } = planned;
        if (isDue?.(source) === false) continue;
        if (result) {
          yield {
            source,
            output,
            input,
            result: showsSource ? await checkedAgainstRequirements(output!, result) : result,
          };
          continue;
        }
        const backup = overwrite && keepsBackup && !dryRun && !input!.page &&
          await (await import("./backup.ts")).backUp(source, output!, planner.comparer);
        if (backup) onNotice?.(`Kept the old ${output} as ${backup}`);
        const job = { source, output, overwrite, sync, options: optionsFor(input!, settings) };
        if (input!.isOptional) optional.add(job);
        yield { source, output, input, job };
      }
    } catch (error) {
      throw asConvertError(error);
    }
  }
  async function* allTasks(): AsyncGenerator<FileTask> {
    yield* fileTasks();
    for await (const task of moreTasks?.(planner) ?? []) {
      const isThere = "result" in task && task.result === EXISTS;
      yield isThere
        ? { ...task, result: await checkedAgainstRequirements(task.output!, EXISTS) }
        : task;
    }
  }
  const tasks = allTasks();
  const runner = combine(optional, local, options.runner);
  if (!carryOut) return await runTasks(tasks, runner, options);
  return await carryOut({ tasks, runner, local, inputs: planner.inputs, options, settings });
}
