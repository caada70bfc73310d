// Runs a batch, and removes each source once its JPEG is known to stand for all of it.
import { type FileInfo, files } from "../../_host/mod.ts";
import { kindLeftOut } from "../../image_loader/internal.ts";
import { fileFailure } from "../_failure.ts";
import type { Job, JobConverted, JobResult, JobRunner } from "../job.ts";
import { type JobPlanned, runTasks, type Summary, type Task } from "../run_tasks.ts";
import { flush, holdsBytes } from "./atomic_write.ts";
import { isCompanionName } from "./companions.ts";
import { attempt, folderOf, realPathOf } from "./paths.ts";
import { probeFile } from "./probe_files.ts";
import type { Fate, FileTask, Run } from "./run_files.ts";
import { optionsFor, type Source } from "./source.ts";

/** What nearly every phone's photo loses, and is no picture or recording of its own. */
// deno-fmt-ignore
const DISPENSABLE: ReturnType<typeof kindLeftOut>[] = [
  "gain map", "depth map", "auxiliary image", "maker note", "unknown XMP",
  "unknown EXIF or IPTC data", "machine-written text",
];
/** A camera's small picture for a video. */
const VIDEO_THUMBNAIL = /\.thm$/i;
/** All of a JPEG's data is decoded for any size, and a small one is quick to encode. */
const READ_BACK = { maxWidth: 64, maxHeight: 64, reencode: true };
/** FAT counts in steps of so many milliseconds. */
const COARSEST_CLOCK = 2000;
const NO_JPEG = "it has no JPEG";

/** A source, until all of its pages have had their turn. */
interface Case {
  /** As it was before it was read. */
  before?: FileInfo;
  /** Its bytes, if it is so new that another change might not show in its times. */
  content?: Uint8Array;
  pagesLeft: number;
  /** Its JPEGs that were checked, with their sizes. */
  outputs: Map<string, number>;
  /** The first reason to keep it. */
  reason?: string;
}

function isUnchanged(before: FileInfo, now?: FileInfo): boolean {
  const stampOf = ({ size, mtime, ctime, ino }: FileInfo): string =>
    [size, mtime?.getTime(), ctime?.getTime(), ino].join();
  return now !== undefined && stampOf(now) === stampOf(before);
}

/** Why a JPEG does not stand for all of its source, if it does not. */
async function whatIsMissing(
  input: Source,
  made: JobConverted,
  page?: number,
): Promise<string | undefined> {
  if (made.fromThumbnail) return "its JPEG was made of its thumbnail";
  const warning = made.warnings.find((warning) => !DISPENSABLE.includes(kindLeftOut(warning)));
  if (warning || page === undefined) return warning;
  // Asking for one page gives no warning of the others.
  const { pages } = await probeFile(input.path).catch(() => ({ pages: NaN }));
  return pages === 1 ? undefined : `only page ${page} was converted`;
}

/** The checks between a result and the removal of its source. */
class Remover {
  readonly #run: Run;
  readonly #cases = new Map<string, Case>();

  constructor(run: Run) {
    this.#run = run;
  }

  /** Notes how a source is, before it is read. */
  open({ path, pageCount = 1 }: Source): void {
    if (this.#cases.has(path)) return;
    const before = attempt(() => files.lstat(path));
    const reason = this.#whyUntouchable(path, before);
    const isNew = Date.now() - (before?.ctime?.getTime() ?? Date.now()) < COARSEST_CLOCK;
    const content = isNew && !reason ? attempt(() => files.read(path)) : undefined;
    this.#cases.set(path, { before, content, pagesLeft: pageCount, outputs: new Map(), reason });
  }

  /** Converts a source, and deals with it. */
  async convert(input: Source, job: Job): Promise<(JobResult | JobPlanned) & Fate> {
    const { runner, local, options: { dryRun } } = this.#run;
    const result = await (dryRun ? local.run({ ...job, output: undefined }) : runner.run(job));
    const reason = result.status === "converted"
      ? await this.#check(input, result, dryRun ? undefined : job.output)
      : NO_JPEG;
    return { ...dryRun ? { status: "planned" } : result, ...this.close(input, reason) };
  }

  /** Deals with a source whose JPEG was there. Only the same bytes show that it is the source's own. */
  async confirm(input: Source, job: Job, output: string): Promise<Fate> {
    const made = await this.#run.local.run(job);
    const reason = made.status === "converted" && holdsBytes(output, made.data!)
      ? await this.#check(input, made, output)
      : `${output} is not the file that this run would write; see --overwrite`;
    return this.close(input, reason);
  }

  /** Ends one page's turn. After the last, the source is removed, unless there is a reason not to. */
  close({ path }: Source, reason?: string): Fate {
    const own = this.#cases.get(path)!;
    own.reason ??= reason;
    if (--own.pagesLeft > 0) return {};
    this.#cases.delete(path);
    const kept = own.reason ?? this.#remove(path, own);
    if (kept) return { kept };
    return this.#run.options.dryRun ? { toDelete: true } : { deleted: true };
  }

  #whyUntouchable(path: string, before?: FileInfo): string | undefined {
    if (!before?.isFile) return "it is a link";
    if (isCompanionName(path) || VIDEO_THUMBNAIL.test(path)) return "it is a sidecar";
    return this.#run.inputs.isLinkTarget(path) ? "a link leads to it" : undefined;
  }

  /** The reason to keep a source, if its JPEG gives one. */
  async #check(input: Source, made: JobConverted, output?: string): Promise<string | undefined> {
    const { local, options } = this.#run;
    const missing = await whatIsMissing(input, made, options.page);
    if (missing || output === undefined) return missing;
    if (realPathOf(output) === realPathOf(input.path)) return "it is its own JPEG";
    try {
      if (!options.dryRun) [output, folderOf(output)].forEach(flush);
    } catch (error) {
      return fileFailure(`flush "${output}"`, error).message;
    }
    const read = await local.run({
      source: output,
      options: { ...READ_BACK, maxPixels: options.maxPixels },
    });
    if (read.status === "failed") return `${output} could not be read back (${read.message})`;
    if (read.status !== "converted" || read.bytesIn !== made.bytesOut) {
      return `${output} has changed`;
    }
    this.#cases.get(input.path)!.outputs.set(output, made.bytesOut);
  }

  /** Nothing else of this run comes between the last look and the removal. Returns why not, if not. */
  #remove(path: string, { before, content, outputs }: Case): string | undefined {
    for (const [output, size] of outputs) {
      const info = attempt(() => files.lstat(output));
      if (!info?.isFile || info.size !== size) return `${output} has changed`;
    }
    const isSame = (!content || holdsBytes(path, content)) &&
      isUnchanged(before!, attempt(() => files.lstat(path)));
    if (!isSame) return "it has changed meanwhile";
    try {
      if (!this.#run.options.dryRun) files.remove(path);
    } catch (error) {
      return fileFailure("delete it", error).message;
    }
  }
}

/** Runs the tasks as `runTasks` does. The last result of each source says what became of it. */
export async function runAndRemove(run: Run): Promise<Summary> {
  const remover = new Remover(run);
  const work = new WeakMap<Job, () => Promise<(JobResult | JobPlanned) & Fate>>();

  function withRemoval(task: FileTask): Task {
    const { source, output, input } = task;
    if (!input) {
      const isLeftOut = "result" in task && Object(task.result).unsupported;
      return isLeftOut ? { ...task, result: { ...task.result, ...{ kept: NO_JPEG } } } : task;
    }
    remover.open(input);
    if ("job" in task) {
      work.set(task.job, () => remover.convert(input, task.job));
      return task;
    }
    const { result } = task;
    const isThere = result.status === "skipped" && result.reason === "exists" && !result.conflict;
    if (!isThere) {
      return { source, output, result: { ...result, ...remover.close(input, NO_JPEG) } };
    }
    const job = { source, options: optionsFor(input, run.settings) };
    work.set(job, async () => ({ ...result, ...await remover.confirm(input, job, output!) }));
    return { source, output, job };
  }
  async function* tasks(): AsyncGenerator<Task> {
    for await (const task of run.tasks) yield withRemoval(task);
  }
  const runner: JobRunner = {
    get capacity(): number {
      return run.runner.capacity;
    },
    run: (job) => work.get(job)!() as Promise<JobResult>,
    [Symbol.asyncDispose]: () => Promise.resolve(),
  };
  // A dry run converts in memory, as only that shows what would be left out.
  return await runTasks(tasks(), runner, { ...run.options, dryRun: false });
}
