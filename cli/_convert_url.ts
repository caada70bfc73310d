// The main command, for a URL. It is loaded only then.
import {
  Pool,
  type RunOptions,
  runTasks,
  type Summary,
  sweepTemporaryFiles,
  type Task,
} from "../convert/mod.ts";
import { CrawlError, type CrawlOptions, fetchImages, type FoundImage } from "../crawler/mod.ts";
import { redactUrl } from "../http/mod.ts";
import { UsageError } from "./_flags.ts";
import { requirePermission } from "./_permissions.ts";
import type { Reporter } from "./_reporter.ts";
import { UrlNames } from "./_url_names.ts";
import type { ConvertFlags } from "./_convert_flags.ts";

function crawlOptions(flags: ConvertFlags & RunOptions): CrawlOptions {
  const { depth, maxPages, timeout, allowPrivate, signal } = flags, headers = new Headers();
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

function exists(path: string): boolean {
  try {
    return Deno.lstatSync(path) !== undefined;
  } catch {
    return false;
  }
}

async function* tasksFor(
  url: string,
  folder: string,
  flags: ConvertFlags,
  crawl: CrawlOptions,
  reporter: Reporter,
): AsyncGenerator<Task> {
  const { overwrite, dryRun } = flags,
    { onResult: _, signal: __, ...options } = flags as ConvertFlags & RunOptions;
  const names = new UrlNames(), outputs = new Map<string, string>(), undownloaded: Task[] = [];
  const pathOf = (name: string): string => `${folder.replace(/\/$/, "")}/${name}`;
  const select = (images: FoundImage[]): FoundImage[] => {
    const assigned = names.assign(images.map(({ url }) => url));
    if (reporter.bar) reporter.bar.total = outputs.size + images.length;
    return images.filter(({ url }, i) => {
      const paths = { source: labelFor(url), output: pathOf(assigned[i]) };
      outputs.set(url, paths.output);
      if (!overwrite && exists(paths.output)) {
        undownloaded.push({ ...paths, result: { status: "skipped", reason: "exists" } });
      } else if (dryRun) undownloaded.push({ ...paths, job: { source: new Uint8Array() } });
      else return true;
    });
  };

  // What is plainly one image, and is there already, needs no request.
  const lone = pathOf(new UrlNames().assign([redactUrl(url)])[0]);
  if (
    /\.(png|jpe?g|gif|webp|avif|heic|tiff?|bmp)$/i.test(new URL(url).pathname) && !overwrite &&
    exists(lone)
  ) {
    return yield {
      source: labelFor(url),
      output: lone,
      result: { status: "skipped", reason: "exists" },
    };
  }
  try {
    const onWarning = (url: string, message: string): void =>
      reporter.note(`note: ${labelFor(url)}: ${message}`);
    for await (
      const { url: found, data, error } of fetchImages(url, { ...crawl, select, onWarning })
    ) {
      yield* undownloaded.splice(0);
      const output = outputs.get(found)!, paths = { source: labelFor(found), output };
      yield error
        ? { ...paths, result: { status: "failed", code: error.code, message: error.message } }
        : {
          ...paths,
          job: {
            source: data,
            name: found.startsWith("data:") ? undefined : new URL(found).pathname,
            output,
            overwrite,
            options,
          },
        };
    }
    yield* undownloaded;
  } catch (error) {
    if (!(error instanceof CrawlError)) throw error;
    yield {
      source: labelFor(url),
      result: { status: "failed", code: error.code, message: error.message },
    };
  }
}

/** Converts the pictures of a page, or the one that a URL names, as they arrive. */
export async function convertUrl(
  url: string,
  folder: string,
  flags: ConvertFlags & RunOptions,
  reporter: Reporter,
): Promise<Summary> {
  const address = URL.parse(url), crawl = crawlOptions(flags);
  if (address?.protocol !== "http:" && address?.protocol !== "https:") {
    throw new UsageError(`"${redactUrl(url)}" is not a valid http: or https: URL`);
  }
  const host = `${address.hostname}:${address.port || (address.protocol === "https:" ? 443 : 80)}`;
  requirePermission({ name: "net", host }, `connect to ${host}`);
  if (!flags.dryRun) sweepTemporaryFiles(folder);

  await using pool = new Pool(flags);
  const summary = await runTasks(
    tasksFor(address.href, folder, flags, crawl, reporter),
    pool,
    flags,
  );
  if (!reporter.hasSeenImage && !flags.signal?.aborted) {
    const which = flags.match ? "images that fit --match" : "images";
    reporter.note(
      `No ${which} were found at ${
        redactUrl(address)
      }. Scripts are not run, so pictures that a script adds are not seen.`,
    );
  }
  return summary;
}
