import { pause } from "../../_core/timers.ts";
import { misspeltOptions } from "../options.ts";
import type { Outcome, Summary } from "../run_tasks.ts";
import { Inputs } from "./inputs.ts";
import { type ConvertFilesOptions, runFiles } from "./run_files.ts";

// deno-fmt-ignore
const RUN_OPTIONS: (keyof ConvertFilesOptions)[] = [
  "jobs", "maxMemory", "timeLimit", "onResult", "onNotice", "dryRun", "signal", "recursive",
  "overwrite", "keepBoth", "exclude", "sync", "runner",
];

/**
 * Converts a file, a folder's images, or a list of both, into `output`; without `output`, beside
 * the sources. A list may still be arriving.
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
 * @throws {ConvertError} If an option, the output or a lone input is unusable. An image that fails is
 * a result instead, and so is a missing input of a list.
 */
export async function convertFiles(
  input: string | Iterable<string> | AsyncIterable<string>,
  output?: string,
  options: ConvertFilesOptions = {},
): Promise<Summary> {
  const warnings = misspeltOptions(options, RUN_OPTIONS);
  const onResult = (outcome: Outcome): void => {
    if (outcome.status === "converted") outcome.warnings.push(...warnings);
    options.onResult?.(outcome);
  };
  return await runFiles(input, output, { ...options, onResult });
}

/** Counting gives way to other work this often. */
const COUNTING_MILLISECONDS = 10;

/** How many results {@linkcode convertFiles} will report. It yields to other work as it counts. */
export async function countFiles(
  input: string | Iterable<string>,
  output?: string,
  options: Pick<ConvertFilesOptions, "recursive" | "exclude" | "signal"> = {},
): Promise<number> {
  const inputs = new Inputs(output, options);
  let count = 0;
  if (typeof input === "string") inputs.addOnly(input);
  else count += [...input].filter((path) => inputs.add(path)).length;
  let yieldedAt = performance.now();
  for (const destination of inputs.destinations.values()) {
    count += destination.files.length;
    for (const { images, ended } of inputs.walk(destination)) {
      count += images.length + ended.length;
      if (options.signal?.aborted) return count;
      if (performance.now() - yieldedAt < COUNTING_MILLISECONDS) continue;
      await pause(0);
      yieldedAt = performance.now();
    }
  }
  return count;
}
