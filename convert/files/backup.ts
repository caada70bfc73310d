// Keeps a photo that a glob may have put in the output's place.
import { hasSignature } from "../../_core/bytes.ts";
import { files } from "../../_host/mod.ts";
import { onFiles } from "../_failure.ts";
import { writeAtomically } from "./atomic_write.ts";
import type { Comparer } from "./comparer.ts";
import { carriesTime } from "./owners.ts";
import { attempt } from "./paths.ts";

/** Whether a JPEG starts as all of ours do. A camera's starts with its EXIF block instead. */
function hasOurStart(jpeg: Uint8Array): boolean {
  return hasSignature(jpeg, "\xff\xd8\xff\xe0");
}

async function isOwnOutput(source: string, output: string, comparer: Comparer): Promise<boolean> {
  const [similarity] = await comparer.compare({ source }, [output]);
  if (similarity !== "alike") return similarity === "same";
  // The next photo of a burst looks alike too, and may have the same time.
  const time = files.stat(source).mtime?.getTime() ?? NaN;
  return carriesTime(files.stat(output), time) && hasOurStart(files.read(output));
}

/** Copies `output` to `output.bak`, unless it was made from `source` or that exists. Returns that name. */
export async function backUp(
  source: string,
  output: string,
  comparer: Comparer,
): Promise<string | undefined> {
  const backup = `${output}.bak`;
  if (attempt(() => files.lstat(backup))) return undefined;
  if (await isOwnOutput(source, output, comparer)) return undefined;
  const data = onFiles(`read "${output}"`, () => files.read(output));
  writeAtomically(backup, data, { sync: true, modified: files.stat(output).mtime });
  return backup;
}
