import type { Outcome, Summary } from "../convert/mod.ts";
import { ProgressBar } from "./_progress.ts";
import { formatBytes, formatSeconds, writeLine } from "./_terminal.ts";

/** The flags that decide what is printed. */
export interface ReportFlags {
  json?: boolean;
  quiet?: boolean;
  dryRun?: boolean;
}

/** Prints a batch's progress, failures, results and summary. */
export class Reporter implements Disposable {
  /** The progress bar, if there is a terminal to show it on. */
  readonly bar?: ProgressBar;
  /** Whether any result was about more than clutter. */
  hasSeenImage = false;
  readonly #start = performance.now();
  #existing = 0;
  #lossless = 0;

  /** `results` is stdout, unless the JPEG itself goes there. */
  constructor(private readonly flags: ReportFlags, private readonly results = Deno.stdout) {
    if (!flags.quiet && Deno.stderr.isTerminal()) this.bar = new ProgressBar();
  }

  /** Prints a remark for people. */
  note(text: string): void {
    if (!this.flags.quiet) this.#print(Deno.stderr, text);
  }

  /** Reports one source. */
  result(outcome: Outcome): void {
    const { source, status } = outcome;
    this.hasSeenImage ||= status !== "skipped" || outcome.reason !== "not_an_image";
    this.bar?.advance(status !== "skipped");
    if (this.flags.json) {
      this.#print(this.results, JSON.stringify({ type: "result", ...outcome, data: undefined }));
    } else if (status === "planned" && !this.flags.quiet) {
      this.#print(this.results, `${source} -> ${outcome.output}`);
    }

    if (status === "failed") this.#print(Deno.stderr, `error: ${source}: ${outcome.message}`);
    if (status === "converted") {
      for (const warning of outcome.warnings) this.note(`note: ${source}: ${warning}`);
    }
    if (status === "converted" && outcome.lossless) this.#lossless++;
    if (status === "skipped" && outcome.reason === "exists") this.#existing++;
    if (status === "skipped" && outcome.reason === "is_source") {
      this.note(
        `note: ${source}: skipped, because its output would replace a source (${outcome.output})`,
      );
    }
  }

  /** Prints the summary, and returns the exit status. */
  finish(summary: Summary): number {
    const { converted, skipped, failed, bytesIn, bytesOut } = summary,
      { json, quiet, dryRun } = this.flags;
    const seconds = Math.round(performance.now() - this.#start) / 1000;
    const counts = `${converted} ${
      dryRun ? "to convert" : "converted"
    }, ${skipped} skipped, ${failed} failed`;
    const sizes = `${formatBytes(bytesIn)} in, ${formatBytes(bytesOut)} out, ${
      formatSeconds(seconds)
    }`;
    if (json) this.#print(this.results, JSON.stringify({ type: "summary", ...summary, seconds }));
    else if (!quiet) {
      const hint = converted === 0 && this.#existing > 0
        ? " (--overwrite replaces existing outputs)"
        : this.#lossless > 0
        ? ` (${this.#lossless} recoded losslessly)`
        : "";
      this.#print(this.results, (dryRun ? `Dry run: ${counts}` : `${counts}; ${sizes}`) + hint);
    }
    return failed > 0 ? 1 : 0;
  }

  #print(stream: typeof Deno.stdout, text: string): void {
    this.bar?.clear();
    writeLine(stream, text);
  }

  [Symbol.dispose](): void {
    this.bar?.[Symbol.dispose]();
  }
}
