import { Deadline, nameOf, readInput } from "../../image_loader/internal.ts";
import type { ImageInput } from "../../image_loader/mod.ts";
import { asConvertError } from "../_failure.ts";
import { cancelled, type ConvertOptions, doubtsAbout, unlessAborted } from "../call.ts";
import { resolveImageOptions } from "../options.ts";
import { type Converted, runPipeline } from "./pipeline.ts";

/** Converts an image on the calling thread. A signal is seen between strips, but nothing else runs then. */
export async function convertHere(input: ImageInput, options: ConvertOptions): Promise<Converted> {
  const { name = nameOf(input), signal, onProgress } = options;
  const settings = resolveImageOptions(options);
  const bytes = await unlessAborted(() => readInput(input), signal)
    .catch((error) => Promise.reject(asConvertError(error)));
  function onCheck(): void {
    if (signal?.aborted) throw cancelled(signal);
  }
  const deadline = new Deadline(Infinity, { onCheck });
  const converted = await runPipeline(bytes, settings, name, { deadline, onProgress });
  converted.warnings.push(...doubtsAbout(options));
  onProgress?.(1);
  return converted;
}
