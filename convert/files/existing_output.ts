// An output that is there already was made with an earlier run's options. This holds it to today's.
import { files } from "../../_host/mod.ts";
import { importLocation, readExif, turned } from "../../image_loader/internal.ts";
import { type JpegHeader, readHeader } from "../../jpeg/internal.ts";
import { fileFailure, onFiles } from "../_failure.ts";
import { ConvertError } from "../error.ts";
import { failedBy, type JobResult, type JobSkipped } from "../job.ts";
import type { ImageOptions } from "../options.ts";
import { flush } from "./atomic_write.ts";
import { attempt, folderOf } from "./paths.ts";

/** What a run asks of its outputs. */
export type Requirements = ImageOptions & { sync?: boolean };

/** Most headers end within this. */
const START_BYTES = 2 ** 17;
const ADVICE = "add --overwrite to convert it again";
/** A JPEG that lies where --name would put it is never replaced. */
const ADVICE_IN_PLACE = "name another output folder to convert it";
const LOCATION_FAULTS = {
  yes: "still holds its location",
  perhaps: "still holds unknown metadata, which may give its location",
  unlikely: "still holds its maker note",
  no: undefined,
};

/** `undefined` if the file is no JPEG. Throws if it cannot be read. */
function headerOf(path: string): JpegHeader | undefined {
  using file = files.open(path);
  const start = new Uint8Array(START_BYTES);
  const length = file.read(start);
  const header = attempt(() => readHeader(start.subarray(0, length)));
  if (header) return header;
  const whole = files.read(path);
  return attempt(() => readHeader(whole));
}

function brokenLimits(
  path: string,
  header: JpegHeader | undefined,
  requirements: Requirements,
): string[] {
  const { maxBytes = Infinity, maxWidth = Infinity, maxHeight = Infinity } = requirements;
  const { size } = files.stat(path);
  const stored = header?.frame ?? { width: 0, height: 0 };
  const { width, height } = turned(stored, readExif(header?.metadata.exif).orientation);
  return [
    size > maxBytes && `has ${size} bytes, more than --max-bytes ${maxBytes}`,
    width > maxWidth && `is ${width} pixels wide, more than --max-width ${maxWidth}`,
    height > maxHeight && `is ${height} pixels high, more than --max-height ${maxHeight}`,
  ].filter((fault) => fault !== false);
}

async function locationIn(
  { metadata }: JpegHeader,
  { comment }: Requirements,
): Promise<keyof typeof LOCATION_FAULTS> {
  const { withoutLocation } = await importLocation();
  // This run would write its own comment too.
  const isOwn = metadata.comment === comment;
  return withoutLocation(isOwn ? { ...metadata, comment: undefined } : metadata).wasLocated;
}

/** The result for a source whose output is at `path`: `skipped`, unless the file keeps a location. */
export async function checkExisting(
  path: string,
  skipped: JobSkipped,
  requirements: Requirements,
): Promise<JobResult> {
  try {
    const header = headerOf(path);
    const isStripped = requirements.strip || requirements.stripGps;
    const location = header && isStripped ? await locationIn(header, requirements) : "no";
    const advice = skipped.reason === "is_output" ? ADVICE_IN_PLACE : ADVICE;
    const describe = (fault: string): string => `${path} exists and ${fault}; ${advice}`;
    if (location === "yes" || location === "perhaps") {
      return failedBy(new ConvertError("location_kept", describe(LOCATION_FAULTS[location])));
    }
    // An earlier run may have left the file in the system's cache.
    if (requirements.sync) onFiles(`flush "${path}"`, () => [path, folderOf(path)].forEach(flush));
    const faults = [LOCATION_FAULTS[location] ?? [], brokenLimits(path, header, requirements)]
      .flat();
    return faults.length > 0 ? { ...skipped, warnings: faults.map(describe) } : skipped;
  } catch (error) {
    return failedBy(fileFailure(`read "${path}"`, error));
  }
}
