import { files, host } from "../../_host/mod.ts";
import { checkFileSize } from "../../image_loader/internal.ts";
import { asConvertError, onFiles } from "../_failure.ts";
import { ConvertError } from "../error.ts";
import { writeAtomically } from "../files/atomic_write.ts";
import { pageName } from "../files/output_names.ts";
import { attempt } from "../files/paths.ts";
import { runPipeline, type Supervisor } from "../image/pipeline.ts";
import { failedBy, type Job, type JobResult } from "../job.ts";
import { misspeltOptions, resolveImageOptions } from "../options.ts";
import { borrowBuffer, type Loan } from "./spare_buffer.ts";

/** Left alone, V8 grows each thread's heap by 50 MB over a long batch. A collection takes 50 ms. */
const JOBS_PER_COLLECTION = 400;
let jobCount = 0;

function readSource(path: string): Loan & { modified: Date | null } {
  if (path.includes("\ufffd") && !attempt(() => files.lstat(path))) {
    throw new ConvertError(
      "file_system",
      "Cannot read the file: its name is not valid UTF-8; rename it",
    );
  }
  using file = files.open(path);
  const { size, mtime } = file.stat();
  checkFileSize(size);
  const loan = borrowBuffer(size);
  let filled = 0;
  while (filled < size) {
    const count = file.read(loan.bytes.subarray(filled));
    if (count === 0) break;
    filled += count;
  }
  return { ...loan, bytes: loan.bytes.subarray(0, filled), modified: mtime };
}

/** Runs a job on this thread. */
export async function runJob<Refusal extends string = never>(
  job: Job,
  supervisor: Supervisor<Refusal>,
): Promise<JobResult | Refusal> {
  if (++jobCount % JOBS_PER_COLLECTION === 0) await host.collectGarbage?.();
  try {
    const { source, output, overwrite, sync } = job;
    const settings = resolveImageOptions(job.options ?? {});
    using file = typeof source === "string"
      ? onFiles("read the file", () => readSource(source))
      : undefined;
    const bytes = file?.bytes ?? source as Uint8Array;
    const name = file ? source as string : job.name;
    const converted = await runPipeline(bytes, settings, name, supervisor);
    if (typeof converted === "string") return converted;
    const { data, pages, ...facts } = converted;
    facts.warnings.push(...misspeltOptions(job.options ?? {}));
    const jpegs = pages?.map((page) => page.data) ?? [data];
    const result = {
      status: "converted",
      ...facts,
      bytesIn: bytes.length,
      bytesOut: jpegs.reduce((sum, jpeg) => sum + jpeg.length, 0),
    } as const;
    if (output === undefined) return { ...result, data, ...pages && { pages } };
    const outputs = jpegs.map((_, i) => pageName(output, i + 1, jpegs.length));
    const how = { overwrite, sync, modified: settings.strip ? null : file?.modified };
    const written = outputs.map((path, i) => writeAtomically(path, jpegs[i], how));
    if (written.includes(false)) return { status: "skipped", reason: "exists" };
    return pages ? { ...result, outputs } : result;
  } catch (error) {
    return failedBy(asConvertError(error));
  }
}
