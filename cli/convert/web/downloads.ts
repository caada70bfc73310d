// The main command's URLs and saved pages, as tasks. It is loaded only when there is one.
import { createHash } from "node:crypto";
import type { Planner } from "../../../convert/internal.ts";
import type { Outcome, RunOptions, Task } from "../../../convert/mod.ts";
import { Crawl, openSavedPage, type SavedPage } from "../../../crawler/internal.ts";
import { CrawlError, type CrawlOptions } from "../../../crawler/mod.ts";
import { redactUrl } from "../../../http/mod.ts";
import { isUrl } from "../arguments.ts";
import type { ConvertFlags } from "../flags.ts";
import { checkUrl, crawlOptions } from "./crawl_options.ts";
import { UsageError } from "../../_flags/flags.ts";
import { labelFor, PageTasks } from "./page_tasks.ts";
import type { Reporter } from "../../_report/reporter.ts";
import { UrlOutputs } from "./url_outputs.ts";

export { checkUrl };

const PLAINLY_AN_IMAGE = /\.(png|jpe?g|gif|webp|avif|heic|tiff?|bmp)$/i;

function noImagesAt(label: string, flags: ConvertFlags, crawl: Crawl, isSaved: boolean): string {
  const filters = [flags.match && "--match", flags.main && "--main"].filter(Boolean);
  const filter = filters.length > 0 ? ` that fit ${filters.join(" and ")}` : "";
  const fact = `No images${filter} were found ${isSaved ? "in" : "at"} ${label}.`;
  if (isSaved) return fact;
  return crawl.hasScripts
    ? `${fact} Scripts are not run, and this page has some, which may add its pictures: ` +
      "save it from a browser, complete or as a single file, and name that file instead."
    : `${fact} Scripts are not run, but this page has none.`;
}

/** The pictures of a run's pages, or those that its URLs name. */
export class Downloads implements Disposable {
  readonly #flags: ConvertFlags;
  readonly #options: CrawlOptions;
  readonly #reporter: Reporter;
  /** The URLs of pages and pictures that have had their turn. */
  readonly #seen = new Set<string>();
  #outputs?: UrlOutputs;

  constructor(flags: ConvertFlags & RunOptions, reporter: Reporter) {
    this.#flags = flags;
    this.#options = crawlOptions(flags);
    this.#reporter = reporter;
  }

  /** Yields a task for each picture of some URLs and saved pages, as it arrives. */
  async *tasks(inputs: string[], folder: string, planner: Planner): AsyncGenerator<Task> {
    this.#outputs = new UrlOutputs(planner, folder, this.#flags);
    for (const input of new Set(inputs)) {
      if (this.#options.signal?.aborted) return;
      try {
        yield* isUrl(input) ? this.#tasksOfUrl(checkUrl(input)) : this.#tasksOfFile(input);
      } catch (error) {
        if (this.#options.signal?.aborted) return;
        if (!(error instanceof CrawlError || error instanceof UsageError)) throw error;
        const code = error instanceof CrawlError ? error.code : "invalid_url";
        const source = isUrl(input) ? labelFor(input) : input;
        yield { source, result: { status: "failed", code, message: error.message } };
      }
    }
  }

  /** Hears how a task ended. */
  onResult(outcome: Outcome): void {
    this.#outputs?.onResult(outcome);
  }

  async *#tasksOfUrl(start: URL): AsyncGenerator<Task> {
    const url = redactUrl(start);
    if (this.#seen.has(url)) return;
    // What is plainly one image, and is there already, needs no request.
    const isPlain = PLAINLY_AN_IMAGE.test(start.pathname) && !this.#flags.numbered;
    const known = isPlain && this.#outputs!.findSettled({ url });
    if (known) yield { source: url, onPage: { page: url, index: 1 }, ...known };
    else yield* this.#tasksOfCrawl(start);
    this.#seen.add(url);
  }

  async *#tasksOfFile(path: string): AsyncGenerator<Task> {
    const { baseUrl, maxDownload = Infinity } = this.#flags;
    const home = baseUrl === undefined ? undefined : checkUrl(baseUrl);
    const bare = home && new URL(home.pathname + home.search, home.origin).href;
    const saved = openSavedPage(path, maxDownload, bare);
    yield* this.#tasksOfCrawl(home ?? new URL(saved.url), saved);
  }

  async *#tasksOfCrawl(start: URL, saved?: SavedPage): AsyncGenerator<Task> {
    const reporter = this.#reporter;
    const note = (url: string, message: string): void =>
      reporter.note(`note: ${tasks.labelOf(url)}: ${message}`);
    using crawl = new Crawl(start, { ...this.#options, onWarning: note }, saved);
    const edition = saved && createHash("sha256").update(saved.bytes).digest("hex");
    const flags = this.#flags;
    const tasks: PageTasks = new PageTasks({
      crawl,
      outputs: this.#outputs!,
      flags,
      onNote: note,
      saved,
      edition,
    });
    let hasImages = false;
    for await (const { pictures } of crawl.pages()) {
      hasImages ||= pictures.length > 0;
      const fresh = pictures.filter(({ image }) => !this.#seen.has((edition ?? "") + image.url));
      for (const { image } of fresh) this.#seen.add((edition ?? "") + image.url);
      if (reporter.bar) reporter.bar.total = (reporter.bar.total ?? 0) + fresh.length;
      yield* tasks.of(fresh);
    }

    const page = saved?.url ?? start.href;
    if (crawl.unsaved > 0) {
      note(
        page,
        `${crawl.unsaved} of its pictures were not saved with it; --base-url URL fetches them`,
      );
    } else if (!hasImages) {
      reporter.note(noImagesAt(tasks.labelOf(page), flags, crawl, saved !== undefined));
    }
    if (crawl.goesOn && !flags.next) {
      note(page, "it has a next page; --next takes its pictures too");
    }
  }

  [Symbol.dispose](): void {
    this.#outputs?.save();
  }
}
