import type { Job, JobResult, JobRunner } from "./job.ts";

/** Where a picture of a web page stands. */
export interface OnPage {
  /** The page's URL, or a saved page's path. */
  page: string;
  /** The picture's place in the page's order, from 1. */
  index: number;
  /** Its alternative text, or else its caption. */
  alt?: string;
  /** The caption beside it. */
  caption?: string;
  /** Whether its JPEG is of a smaller file, as its original could not be had. */
  smaller?: true;
}

/** One source of a batch: with a job to run, or with its result if that is already known. */
export type Task =
  & { source: string; output?: string; onPage?: OnPage }
  & ({ job: Job } | { result: JobResult });

/** A job that a dry run would have run. */
export interface JobPlanned {
  /** Tells the kinds of result apart. */
  status: "planned";
}

/** What became of one source. */
export type Outcome =
  & { source: string; output?: string }
  & Partial<OnPage>
  & (JobResult | JobPlanned);

/** The totals of a batch. */
export interface Summary {
  /** Images converted; in a dry run, those that would be. */
  converted: number;
  /** Existing outputs, and files that are not images. */
  skipped: number;
  /** Of those skipped, the sources whose output's name another file has. Absent if there are none. */
  conflicts?: number;
  /** Images and folders that failed. */
  failed: number;
  /** The size of the converted sources. */
  bytesIn: number;
  /** The size of their JPEGs. */
  bytesOut: number;
}

/** Options for {@linkcode runTasks}. */
export interface RunOptions {
  /** Hears of each source as it is finished. */
  onResult?: (outcome: Outcome) => void;
  /** Reports what would be converted, and runs nothing. */
  dryRun?: boolean;
  /** Stops new jobs from starting. Those under way are finished. */
  signal?: AbortSignal;
}

/** The totals of no source. */
export function emptySummary(): Summary {
  return { converted: 0, skipped: 0, failed: 0, bytesIn: 0, bytesOut: 0 };
}

/** Counts a result. */
export function addTo(summary: Summary, result: JobResult | JobPlanned): void {
  summary[result.status === "planned" ? "converted" : result.status]++;
  if (result.status === "converted") {
    summary.bytesIn += result.bytesIn;
    summary.bytesOut += result.bytesOut;
  }
  if (result.status === "skipped" && result.conflict) {
    summary.conflicts = (summary.conflicts ?? 0) + 1;
  }
}

/** Runs a batch, drawing tasks only as fast as `runner` takes them, and returns its totals. */
export async function runTasks(
  tasks: Iterable<Task> | AsyncIterable<Task>,
  runner: JobRunner,
  { onResult, dryRun, signal }: RunOptions = {},
): Promise<Summary> {
  const summary = emptySummary();
  const report = ({ source, output, onPage }: Task, result: JobResult | JobPlanned): void => {
    // A job that was withdrawn is like those that were never drawn.
    if (signal?.aborted && result.status === "failed" && result.code === "cancelled") return;
    addTo(summary, result);
    onResult?.({ source, output, ...result, ...onPage });
  };

  const errors: unknown[] = [];
  let running = 0;
  let unworked = 0;
  let onFinished = (): void => {};
  const untilFewerThan = async (most: () => number): Promise<void> => {
    while (running >= most()) await new Promise<void>((resolve) => onFinished = resolve);
  };
  try {
    for await (const task of tasks) {
      // One job waits in line, so that a thread that finishes has its next one at once.
      if ("job" in task) await untilFewerThan(() => runner.capacity + 1);
      if (signal?.aborted || errors.length > 0) break;
      if ("result" in task || dryRun) {
        report(task, "result" in task ? task.result : { status: "planned" });
        // A long run of these must not keep signals and timers waiting.
        if (++unworked % 256 === 0) await new Promise((resolve) => setTimeout(resolve));
        continue;
      }
      running++;
      runner.run(task.job).then((result) => report(task, result)).catch((error) =>
        errors.push(error)
      )
        .finally(() => {
          running--;
          onFinished();
        });
    }
  } finally {
    await untilFewerThan(() => 1);
  }
  if (errors.length > 0) throw errors[0];
  return summary;
}
