/**
 * Turns images into JPEGs: one in memory, a folder of them, or any batch on a pool of threads.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { convert } from "./mod.ts";
 *
 * const jpeg = await convert(await Deno.readFile("examples/sample/logo.png"), { background: "navy" });
 * assert.equal(jpeg.format, "png");
 * ```
 *
 * @module
 */
export type { ConvertOptions } from "./call.ts";
export { convert } from "./convert.ts";
export { type JpegFile, toJpeg } from "./to_jpeg.ts";
export { type Converted } from "./image/pipeline.ts";
export { convertFiles, countFiles } from "./files/convert_files.ts";
export { type ConvertFilesOptions } from "./files/run_files.ts";
export { ConvertError, type ConvertErrorCode } from "./error.ts";
export type { Job, JobConverted, JobFailed, JobResult, JobRunner, JobSkipped } from "./job.ts";
export { type OptionSpec, type OptionSpecs, parseOption } from "./option_spec.ts";
export { IMAGE_OPTIONS, type ImageOptions } from "./options.ts";
export { sweepTemporaryFiles } from "./files/atomic_write.ts";
export { safeJpegName } from "./files/output_names.ts";
export { type NoticeOptions, Pool, POOL_OPTIONS, type PoolOptions } from "./pool/pool.ts";
export {
  type JobPlanned,
  type OnPage,
  type Outcome,
  type RunOptions,
  runTasks,
  type Summary,
  type Task,
} from "./run_tasks.ts";
