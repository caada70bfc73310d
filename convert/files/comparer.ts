// Tells whether a JPEG that exists was made from a source, by making it again in memory.
import { decodeJpeg } from "../../jpeg/internal.ts";
import type { Job, JobConverted, JobRunner } from "../job.ts";
import type { ImageOptions } from "../options.ts";
import { Budget } from "../pool/budget.ts";
import { holdsBytes } from "./atomic_write.ts";

/**
 * `"same"` is byte for byte. `"alike"` is the same picture to the eye, as other options or another
 * release would give. `"unknown"` is for a source that cannot be converted.
 */
export type Similarity = "same" | "alike" | "different" | "unknown";

/** Shrinking by this much averages most of what compression changes away. */
const REDUCTION = 8;
const WIDEST_THUMBNAIL = 128;
/** Differences between thumbnails, in levels. */
const MOST_ON_AVERAGE = 4;
const MOST_ANYWHERE = 32;
/** Files this close in size were made with like settings, and so have less excuse. */
const CLOSE_IN_SIZE = 0.03;
const MOST_ANYWHERE_IF_CLOSE = 8;

function differences(a: Uint8Array, b: Uint8Array): number[] | undefined {
  const first = decodeJpeg(a);
  const second = decodeJpeg(b);
  // Two roundings of one height can be a row apart.
  if (first.channels !== second.channels || Math.abs(first.height - second.height) > 1) return;
  const length = Math.min(first.data.length, second.data.length);
  return Array.from({ length }, (_, i) => Math.abs(first.data[i] - second.data[i]));
}

/** Compares sources with existing JPEGs, on a local runner. */
export class Comparer {
  readonly #runner: JobRunner;
  /** How the run converts. */
  readonly options: ImageOptions;
  readonly #signal?: AbortSignal;
  /** Each comparison holds a JPEG in memory. */
  readonly #turns: Budget;

  constructor(runner: JobRunner, options: ImageOptions, signal?: AbortSignal) {
    this.#runner = runner;
    this.options = options;
    this.#signal = signal;
    this.#turns = new Budget(runner.capacity);
  }

  /** How like a source's JPEG each of the files is. */
  async compare(
    source: Pick<Job, "source" | "name" | "options">,
    paths: string[],
  ): Promise<Similarity[]> {
    using _turn = await this.#turns.claim(1);
    const fresh = await this.#convert({ options: this.options, ...source });
    const similarities: Similarity[] = [];
    for (const path of paths) {
      if (!fresh) similarities.push("unknown");
      else if (holdsBytes(path, fresh.data!)) similarities.push("same");
      else similarities.push(await this.#looksAlike(fresh, path) ? "alike" : "different");
    }
    return similarities;
  }

  async #convert(job: Job): Promise<JobConverted | undefined> {
    if (this.#signal?.aborted) return undefined;
    const result = await this.#runner.run(job);
    return result.status === "converted" ? result : undefined;
  }

  #thumbnail(source: Job["source"], maxWidth: number): Promise<JobConverted | undefined> {
    const { maxPixels } = this.options;
    return this.#convert({
      source,
      options: { maxWidth, maxPixels, quality: 100, reencode: true },
    });
  }

  async #looksAlike(fresh: JobConverted, path: string): Promise<boolean> {
    const width = Math.min(WIDEST_THUMBNAIL, Math.ceil(fresh.width / REDUCTION));
    const theirs = await this.#thumbnail(path, width);
    const ours = theirs?.format === "jpeg" && await this.#thumbnail(fresh.data!, theirs.width);
    const levels = ours && differences(ours.data!, theirs.data!);
    if (!levels) return false;
    const isClose = Math.abs(theirs.bytesIn / fresh.bytesOut - 1) < CLOSE_IN_SIZE;
    const mostAnywhere = isClose ? MOST_ANYWHERE_IF_CLOSE : MOST_ANYWHERE;
    const sum = levels.reduce((total, level) => total + level, 0);
    return sum <= MOST_ON_AVERAGE * levels.length && levels.every((level) => level <= mostAnywhere);
  }
}
