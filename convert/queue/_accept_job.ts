import { files } from "../../_host/mod.ts";
import { ConvertError } from "../error.ts";
import { sweepTemporaryFiles } from "../files/atomic_write.ts";
import { attempt, folderOf, isWithin, realPathOf } from "../files/paths.ts";
import type { Job } from "../job.ts";
import { IMAGE_OPTIONS } from "../options.ts";
import { JOB_VERSION, type StoredJob } from "./_protocol.ts";

/** An image that takes its whole worker down must not do so to every worker in turn. */
const MOST_TRIES = 3;

/** The job to run for a stored one, on its `tries`th start. Throws if this worker must not run it. */
export function acceptJob(
  { version, source, output, overwrite, options }: StoredJob,
  tries: number,
  root?: string,
): Job {
  const unknown = version === JOB_VERSION
    ? Object.keys(options).find((name) => name !== "sync" && !Object.hasOwn(IMAGE_OPTIONS, name))
    : undefined;
  if (version !== JOB_VERSION || unknown) {
    throw new ConvertError(
      "queue",
      `The worker does not know ${
        unknown ? `the option ${unknown}` : `jobs of version ${version}`
      }; upgrade it`,
    );
  }
  for (const path of [source, output]) {
    if (
      root === undefined ||
      isWithin(realPathOf(path), root) && isWithin(realPathOf(folderOf(path)), root)
    ) continue;
    throw new ConvertError("permission", `The worker refuses "${path}": it is outside its --root`);
  }
  for (const path of [source, folderOf(output)]) {
    if (attempt(() => files.stat(path))) continue;
    throw new ConvertError(
      "file_system",
      `The worker cannot see "${path}": all machines need the storage at the same path`,
    );
  }
  // The worker that had this job before may have died while writing.
  if (tries > 1) sweepTemporaryFiles(folderOf(output));
  if (tries > MOST_TRIES) {
    throw new ConvertError(
      "crashed",
      `The conversion was given up: ${MOST_TRIES} workers died while converting it`,
    );
  }
  const { sync, ...imageOptions } = options;
  return { source, output, overwrite, options: imageOptions, ...sync && { sync } };
}
