// Checks the flags for web pages, and makes a crawl's options of them.
import { parseUrl } from "../../../_core/web_shims.ts";
import { files } from "../../../_host/mod.ts";
import type { RunOptions } from "../../../convert/mod.ts";
import { parseCookieFile } from "../../../crawler/internal.ts";
import { type CrawlOptions, decodePage } from "../../../crawler/mod.ts";
import { redactUrl } from "../../../http/mod.ts";
import type { ConvertFlags } from "../flags.ts";
import { UsageError } from "../../_flags/flags.ts";
import { requirePermission } from "../../_process/permissions.ts";

/** Makes sure that a URL can be fetched, before any work starts. */
export function checkUrl(text: string): URL {
  const url = parseUrl(text);
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    throw new UsageError(`"${redactUrl(text)}" is not a valid http: or https: URL`);
  }
  const host = `${url.hostname}:${url.port || (url.protocol === "https:" ? 443 : 80)}`;
  requirePermission({ name: "net", host }, `connect to ${host}`);
  url.hash = "";
  return url;
}

function parseHeaders(lines: string[] = []): Headers {
  const headers = new Headers();
  for (const line of lines) {
    const [, name, value] = /^([\w!#$%&'*+.^`|~-]+):([\t -~]*)$/.exec(line) ?? [];
    // The line may hold a secret, so it is not repeated.
    if (!name) throw new UsageError('--header takes "Name: value", in ASCII');
    const cookies = /^cookie$/i.test(name) && headers.get(name);
    if (cookies) headers.set(name, `${cookies}; ${value.trim()}`);
    else headers.append(name, value);
  }
  return headers;
}

function parseMatch(text?: string): RegExp | undefined {
  try {
    return text ? RegExp(text) : undefined;
  } catch (error) {
    throw new UsageError(`--match takes a regular expression (${(error as Error).message})`);
  }
}

function parseMinSize(text?: string): CrawlOptions["minSize"] {
  if (text === undefined) return undefined;
  const [, width, height = width] = /^\s*(\d+)(?:\s*[x×]\s*(\d+))?(?:px)?\s*$/i.exec(text) ?? [];
  if (!width) throw new UsageError("--min-size takes pixels, such as 200 or 400x300");
  return { width: Number(width), height: Number(height) };
}

function readCookies(path?: string): string | undefined {
  if (path === undefined) return undefined;
  requirePermission({ name: "read", path }, `read "${path}"`);
  try {
    const text = decodePage(files.read(path));
    parseCookieFile(text);
    return text;
  } catch (error) {
    const reason = files.reasonOf(error).replace(/^Cannot .*?: /s, "");
    throw new UsageError(`Cannot read the cookies in "${path}": ${reason}`);
  }
}

/** The options of a run's crawls. */
export function crawlOptions(flags: ConvertFlags & RunOptions): CrawlOptions {
  const { depth, next, maxPages, main, timeout, allowPrivate, signal } = flags;
  if (flags.baseUrl !== undefined) checkUrl(flags.baseUrl);
  return {
    depth,
    next,
    maxPages,
    main,
    timeout,
    allowPrivate,
    signal,
    headers: parseHeaders(flags.header),
    cookies: readCookies(flags.cookies),
    maxBytes: flags.maxDownload,
    match: parseMatch(flags.match),
    minSize: parseMinSize(flags.minSize),
  };
}
