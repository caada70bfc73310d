import { type Output, program } from "../../_host/program.ts";
import { type Fate, isVideoName, NOT_FETCHED } from "../../convert/internal.ts";
import type { JobConverted, JobSkipped, Outcome, Summary } from "../../convert/mod.ts";
import { LeftOutTally } from "./left_out.ts";
import { ProgressBar } from "./progress.ts";
import { formatBytes, formatSeconds, writeLine } from "./terminal.ts";

/** The flags that decide what is printed. */
export interface ReportFlags {
  json?: boolean;
  quiet?: boolean;
  dryRun?: boolean;
  hdr?: boolean;
  sync?: boolean;
  deleteSources?: boolean;
  watch?: boolean;
  name?: string;
}

/** Prints a batch's progress, failures, results and summary. */
export class Reporter implements Disposable {
  /** The progress bar, if there is a terminal to show it on. */
  readonly bar?: ProgressBar;
  /** Whether any result was about an image. */
  hasSeenImage = false;
  readonly #start = performance.now();
  #existing = 0;
  #small = 0;
  /** The pictures of pages whose originals could not be had. */
  #smaller = 0;
  #videos = 0;
  /** The images that did not fail, but have no JPEG either. */
  #withoutJpeg = 0;
  #lossless = 0;
  /** The images that failed because a decoder could not be downloaded. */
  #withoutDecoder = 0;
  readonly #raw = { embedded: 0, developed: 0 };
  /** With --delete-sources. In a dry run, those that would be. */
  readonly #sources = { deleted: 0, kept: 0 };
  readonly #leftOut = new LeftOutTally();
  readonly #flags: ReportFlags;
  readonly #results: Output;

  /** `results` is stdout, unless the JPEG itself goes there. */
  constructor(flags: ReportFlags, results = program.stdout) {
    this.#flags = flags;
    this.#results = results;
    if (!flags.quiet && !flags.watch && program.stderr.isTerminal()) this.bar = new ProgressBar();
  }

  /** Prints a remark for people. */
  note(text: string): void {
    if (!this.#flags.quiet) this.#print(program.stderr, text);
  }

  /** Gives the bar its total, once that is counted. Disposing of the result calls the count off. */
  showTotal(count: (signal: AbortSignal) => Promise<number>): Disposable {
    const { bar } = this;
    const counting = new AbortController();
    // An unusable input is reported by the conversion.
    if (bar) count(counting.signal).then((total) => bar.total = total, () => {});
    return { [Symbol.dispose]: () => counting.abort() };
  }

  /** Reports one source. */
  result(outcome: Outcome & Fate): void {
    const { source, status } = outcome;
    this.hasSeenImage ||= status !== "skipped" || outcome.reason !== "not_an_image";
    this.bar?.advance(status !== "skipped");
    if (this.#flags.json) {
      this.#print(this.#results, JSON.stringify({ type: "result", ...outcome, data: undefined }));
    } else if (this.#isListed(outcome)) {
      const fate = outcome.toDelete ? " (the source would be deleted)" : "";
      this.#print(this.#results, `${source} -> ${outcome.output}${fate}`);
    }

    if (status === "failed") this.#failed(source, outcome.message);
    if (status === "converted") this.#converted(outcome);
    if (status === "skipped") this.#skip(outcome);
    if (outcome.smaller && status !== "failed") this.#smaller++;
    this.#countFate(outcome);
  }

  #isListed({ status, toDelete }: Outcome & Fate): boolean {
    const { quiet, watch } = this.#flags;
    return !quiet && Boolean(status === "planned" || toDelete || watch && status === "converted");
  }

  #countFate({ source, deleted, toDelete, kept }: Outcome & Fate): void {
    if (deleted || toDelete) this.#sources.deleted++;
    if (!kept) return;
    this.#sources.kept++;
    this.#print(program.stderr, `kept: ${source}: ${kept}`);
  }

  #failed(source: string, message: string): void {
    // Being offline is one cause, however many files it stops. The summary counts them.
    const isRepeat = message.includes(NOT_FETCHED) && ++this.#withoutDecoder > 1;
    if (!isRepeat) this.#print(program.stderr, `error: ${source}: ${message}`);
  }

  #converted({ source, warnings, lossless, raw }: Outcome & JobConverted): void {
    for (const warning of this.#leftOut.add(source, warnings)) {
      this.note(`note: ${source}: ${warning}`);
    }
    if (lossless) this.#lossless++;
    if (raw) this.#raw[raw]++;
  }

  /** Says what was left out of the pictures so far. */
  noteLeftOut(): void {
    const line = this.#leftOut.line(this.#flags);
    if (line) this.note(`note: ${line}`);
  }

  #skip(outcome: Outcome & JobSkipped): void {
    const { source, output, reason, conflict, unsupported, message, warnings = [] } = outcome;
    const leftOut = (why: string): void => {
      this.#withoutJpeg++;
      this.#print(program.stderr, `left out: ${source}: ${why}`);
    };
    for (const warning of warnings) this.#print(program.stderr, `note: ${source}: ${warning}`);
    if (conflict) {
      leftOut(`${output} exists, and may show another picture; add --keep-both or --overwrite`);
    } else if (unsupported) {
      leftOut(message ?? "its format cannot be read");
    } else if (reason === "is_source") {
      leftOut(`its output would replace a source (${output})`);
    } else if (reason === "exists") {
      this.#existing++;
    } else if (reason === "too_small") {
      this.#small++;
    } else if (isVideoName(source)) {
      this.#videos++;
    }
  }

  /** What the summary adds in brackets. */
  #remarks({ converted, conflicts }: Summary): string[] {
    const { deleteSources, name } = this.#flags;
    const remarks = [];
    if (conflicts) {
      remarks.push(
        `${conflicts} left out, as another file has the name; see --keep-both and --overwrite`,
      );
    } else if (converted === 0 && this.#existing > 0 && !deleteSources && name === undefined) {
      remarks.push("--overwrite replaces existing outputs");
    }
    if (this.#videos > 0) {
      remarks.push(
        `${this.#videos} ${this.#videos === 1 ? "video was" : "videos were"} not copied`,
      );
    }
    if (this.#withoutDecoder > 1) remarks.push(`${this.#withoutDecoder} need a download`);
    if (this.#small > 0) remarks.push(`${this.#small} below --min-size`);
    if (this.#smaller > 0) remarks.push(`${this.#smaller} smaller than the original`);
    if (this.#lossless > 0) remarks.push(`${this.#lossless} recoded losslessly`);
    const { embedded, developed } = this.#raw;
    if (embedded > 0) remarks.push(`${embedded} raw from the camera's embedded JPEG`);
    if (developed > 0) remarks.push(`${developed} raw developed`);
    return remarks;
  }

  #summaryLine(summary: Summary, seconds: number): string {
    const { converted, skipped, failed, bytesIn, bytesOut } = summary;
    const others = `${skipped} skipped, ${failed} failed`;
    const sizes = `${formatBytes(bytesIn)} in, ${formatBytes(bytesOut)} out`;
    const totals = this.#flags.dryRun
      ? `Dry run: ${converted} to convert, ${others}`
      : `${converted} converted, ${others}; ${sizes}, ${formatSeconds(seconds)}`;
    const { deleted, kept } = this.#sources;
    const verbs = this.#flags.dryRun ? ["to delete", "to keep"] : ["deleted", "kept"];
    const fates = this.#flags.deleteSources
      ? `; sources: ${deleted} ${verbs[0]}, ${kept} ${verbs[1]}`
      : "";
    return totals + fates + this.#remarks(summary).map((remark) => ` (${remark})`).join("");
  }

  /** Prints the summary, and returns the exit status. */
  finish(summary: Summary): number {
    const { json, quiet, sync, deleteSources } = this.#flags;
    const seconds = Math.round(performance.now() - this.#start) / 1000;
    this.noteLeftOut();
    const smaller = this.#smaller || undefined;
    const totals = {
      type: "summary",
      ...summary,
      smaller,
      ...deleteSources && this.#sources,
      seconds,
    };
    if (json) this.#print(this.#results, JSON.stringify(totals));
    else if (!quiet) this.#print(this.#results, this.#summaryLine(summary, seconds));
    // A script that asks for --sync is about to delete the sources.
    const isUnsafe = sync && this.#withoutJpeg > 0;
    if (isUnsafe && !deleteSources) {
      const sources = this.#withoutJpeg === 1
        ? "1 source has"
        : `${this.#withoutJpeg} sources have`;
      this.#print(program.stderr, `error: ${sources} no JPEG, so do not delete the sources yet`);
    }
    return summary.failed > 0 || isUnsafe ? 1 : 0;
  }

  #print(stream: Output, text: string): void {
    this.bar?.clear();
    writeLine(stream, text);
  }

  [Symbol.dispose](): void {
    this.bar?.[Symbol.dispose]();
  }
}
