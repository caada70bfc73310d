// A job is plain data, so a thread and a worker on another machine run it alike.
import type { ImageFormat } from "../image_loader/mod.ts";
import { ConvertError, type ConvertErrorCode } from "./error.ts";
import type { Converted } from "./image/pipeline.ts";
import { IMAGE_OPTIONS, type ImageOptions } from "./options.ts";

/** One image to convert. */
export interface Job {
  /** The image: a path, or the file's bytes. */
  source: string | Uint8Array;
  /** The file's name, when `source` is bytes. Only TGA needs it. */
  name?: string;
  /** The path to write. Without one, the JPEG comes back in the result. */
  output?: string;
  /** Whether an existing output is replaced. */
  overwrite?: boolean;
  /** Whether the output is flushed to the disk before it counts as done. A replacement always is. */
  sync?: boolean;
  /** How to convert it. */
  options?: ImageOptions;
}

/** A job that gave a JPEG. */
export interface JobConverted {
  /** Tells the kinds of result apart. */
  status: "converted";
  /** What the source turned out to be. */
  format: ImageFormat;
  /** The JPEG's width. */
  width: number;
  /** The JPEG's height. */
  height: number;
  /** The source's size. */
  bytesIn: number;
  /** The JPEG's size. */
  bytesOut: number;
  /** Whether it is the source, recoded without a change of pixels. */
  lossless: boolean;
  /** What was left out, such as later pages. */
  warnings: string[];
  /** The JPEG, if the job named no output. */
  data?: Uint8Array<ArrayBuffer>;
  /** Of a camera raw file: whether it was made from the camera's own JPEG, or from the sensor's data. */
  raw?: "embedded" | "developed";
  /** Whether it was made of the source's embedded thumbnail, as `thumbnail` allows. */
  fromThumbnail?: true;
  /** With `allPages` and no output, of a source that has several: each one's JPEG. */
  pages?: Converted[];
  /** With `allPages` and an output, of a source that has several: the files that were written. */
  outputs?: string[];
}

/** A job that was not needed. */
export interface JobSkipped {
  /** Tells the kinds of result apart. */
  status: "skipped";
  /**
   * A file has the output's name; the source is not an image; the output would replace a source; the
   * source is itself the output of an in-place run; or a page's picture is below `--min-size`.
   */
  reason: "exists" | "not_an_image" | "is_source" | "is_output" | "too_small";
  /** With `"exists"`: that file is not known to show this source, which is therefore left out. */
  conflict?: true;
  /** With `"not_an_image"`: it is named as an image of a kind that cannot be read. */
  unsupported?: true;
  /** With `unsupported`: why not, if that was tried. */
  message?: string;
  /** With `"exists"`: how that file differs from what this run asks for, such as its size limits. */
  warnings?: string[];
}

/** A job that failed. */
export interface JobFailed {
  /** Tells the kinds of result apart. */
  status: "failed";
  /** The `code` of the error behind it. */
  code: string;
  /** The cause, in words. */
  message: string;
}

/** How a job ended. */
export type JobResult = JobConverted | JobSkipped | JobFailed;

/** Something that runs jobs, such as a {@linkcode Pool}. */
export interface JobRunner extends AsyncDisposable {
  /** How many jobs to have under way at once, to keep it busy. */
  readonly capacity: number;
  /** Runs a job. A bad image is a result, not a rejection. */
  run(job: Job): Promise<JobResult>;
}

/** The result that stands for an error with a code. */
export function failedBy({ code, message }: { code: string; message: string }): JobFailed {
  return { status: "failed", code, message };
}

/** What `convert` would give, for the result of a job that named no output. Throws if it failed. */
export function convertedOf(result: JobResult): Converted {
  if (result.status === "failed") {
    throw new ConvertError(result.code as ConvertErrorCode, result.message);
  }
  const { status: _, bytesIn: _in, bytesOut: _out, ...converted } = result as JobConverted;
  return converted as Converted;
}

/** The failure of a job that has a picture option at its top. Passing over a `strip` there would do harm. */
export function misplacedOption(job: object): JobFailed | undefined {
  const [name] = Object.entries(job)
    .find(([name, value]) => value !== undefined && Object.hasOwn(IMAGE_OPTIONS, name)) ?? [];
  if (name === undefined) return undefined;
  const message = `Invalid option: ${name} belongs in the job's options, as in ` +
    `{ source, options: { ${name} } }`;
  return failedBy(new ConvertError("invalid_option", message));
}
