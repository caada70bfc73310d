// The main command's URLs, as tasks. It is loaded only when there is one.
import type { Planner } from "../convert/internal.ts";
import type { JobFailed, Outcome, RunOptions, Task } from "../convert/mod.ts";
import { CrawlError, type CrawlOptions, fetchImages, type FoundImage } from "../crawler/mod.ts";
import { redactUrl } from "../http/mod.ts";
import type { ConvertFlags } from "./_convert_flags.ts";
import { UsageError } from "./_flags.ts";
import { requirePermission } from "./_permissions.ts";
import type { Reporter } from "./_reporter.ts";
import { type Place, UrlOutputs } from "./_url_outputs.ts";

const PLAINLY_AN_IMAGE = /\.(png|jpe?g|gif|webp|avif|heic|tiff?|bmp)$/i;

function crawlOptions(flags: ConvertFlags & RunOptions): CrawlOptions {
  const { depth, maxPages, timeout, allowPrivate, signal } = flags;
  const headers = new Headers();
  for (const line of flags.header ?? []) {
    const [, name, value] = /^([\w!#$%&'*+.^`|~-]+):([\t -~]*)$/.exec(line) ?? [];
    // The line may hold a secret, so it is not repeated.
    if (!name) throw new UsageError('--header takes "Name: value", in ASCII');
    headers.append(name, value);
  }
  try {
    return {
      depth,
      maxPages,
      timeout,
      allowPrivate,
      signal,
      headers,
      maxBytes: flags.maxDownload,
      match: flags.match ? RegExp(flags.match) : undefined,
    };
  } catch (error) {
    throw new UsageError(`--match takes a regular expression (${(error as Error).message})`);
  }
}

function labelFor(url: string): string {
  return url.startsWith("data:") && url.length > 48 ? `${url.slice(0, 48)}...` : redactUrl(url);
}

function failure({ code, message }: CrawlError): JobFailed {
  return { status: "failed", code, message };
}

/** Makes sure that a URL can be fetched, before any work starts. */
export function checkUrl(text: string): URL {
  const url = URL.parse(text);
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    throw new UsageError(`"${redactUrl(text)}" is not a valid http: or https: URL`);
  }
  const host = `${url.hostname}:${url.port || (url.protocol === "https:" ? 443 : 80)}`;
  requirePermission({ name: "net", host }, `connect to ${host}`);
  url.hash = "";
  return url;
}

/** The pictures of a run's pages, or those that its URLs name. */
export class Downloads implements Disposable {
  readonly #flags: ConvertFlags;
  readonly #crawl: CrawlOptions;
  readonly #reporter: Reporter;
  /** The URLs of pages and pictures that have had their turn. */
  readonly #seen = new Set<string>();
  #outputs?: UrlOutputs;

  constructor(flags: ConvertFlags & RunOptions, reporter: Reporter) {
    this.#flags = flags;
    this.#crawl = crawlOptions(flags);
    this.#reporter = reporter;
  }

  /** Yields a task for each picture, as it arrives. */
  async *tasks(urls: string[], folder: string, planner: Planner): AsyncGenerator<Task> {
    this.#outputs = new UrlOutputs(planner, folder, this.#flags);
    for (const text of new Set(urls)) {
      if (this.#crawl.signal?.aborted) return;
      try {
        yield* this.#tasksOf(checkUrl(text), this.#outputs);
      } catch (error) {
        if (!(error instanceof CrawlError || error instanceof UsageError)) throw error;
        const cause = error instanceof CrawlError
          ? error
          : new CrawlError("invalid_url", error.message);
        yield { source: labelFor(text), result: failure(cause) };
      }
    }
  }

  /** Hears how a task ended. */
  onResult(outcome: Outcome): void {
    this.#outputs?.onResult(outcome);
  }

  async *#tasksOf(start: URL, outputs: UrlOutputs): AsyncGenerator<Task> {
    const { dryRun, match } = this.#flags;
    const reporter = this.#reporter;
    const bare = redactUrl(start);
    if (this.#seen.has(bare)) return;
    // What is plainly one image, and is there already, needs no request.
    const known = PLAINLY_AN_IMAGE.test(start.pathname) && outputs.findSettled(bare);
    if (known) {
      this.#seen.add(bare);
      return yield { source: labelFor(bare), ...known };
    }

    const places = new Map<string, Place>();
    const undownloaded: Task[] = [];
    let hasImages = false;
    const select = (found: FoundImage[]): FoundImage[] => {
      hasImages ||= found.length > 0;
      const images = found.filter(({ url }) => !this.#seen.has(url));
      if (reporter.bar) reporter.bar.total = (reporter.bar.total ?? 0) + images.length;
      for (const place of outputs.place(images.map(({ url }) => url))) {
        this.#seen.add(place.url);
        const settled = place.settled ?? (dryRun ? outputs.foresee(place) : undefined);
        if (settled) undownloaded.push({ source: labelFor(place.url), ...settled });
        else places.set(place.url, place);
      }
      return images.filter(({ url }) => places.has(url));
    };
    const onWarning = (url: string, message: string): void =>
      reporter.note(`note: ${labelFor(url)}: ${message}`);
    for await (
      const { url, data, error } of fetchImages(start, { ...this.#crawl, select, onWarning })
    ) {
      yield* undownloaded.splice(0);
      const place = places.get(url)!;
      const source = labelFor(url);
      if (error) yield { source, output: outputs.pathOf(place), result: failure(error) };
      else yield { source, ...await outputs.settle(place, data) };
    }
    yield* undownloaded;
    this.#seen.add(bare);
    if (hasImages || this.#crawl.signal?.aborted) return;
    reporter.note(
      `No ${match ? "images that fit --match" : "images"} were found at ${bare}. ` +
        "Scripts are not run, so pictures that a script adds are not seen.",
    );
  }

  [Symbol.dispose](): void {
    this.#outputs?.save();
  }
}
