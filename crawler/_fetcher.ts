import { HttpClient, HttpError } from "../http/mod.ts";
import { AddressGuard, systemResolver } from "./_address_guard.ts";
import { CrawlError } from "./error.ts";
import type { CrawlOptions } from "./options.ts";

/** Our name in robots.txt and in the User-Agent header. */
export const ROBOT_NAME = "image-to-jpeg";

const ACCEPT = {
  page: "text/html,application/xhtml+xml,image/*;q=0.9,*/*;q=0.8",
  sheet: "text/css,*/*;q=0.1",
  // Naming no format gets the original, rather than a copy that was compressed again.
  image: "image/*,*/*;q=0.8",
  text: "text/plain",
};

/** A body, and where it came from after redirects. */
export interface Download {
  url: string;
  data: Uint8Array<ArrayBuffer>;
  contentType: string | null;
}

/** What browsers send by default: all of it at home, the origin abroad, nothing on a downgrade. */
function refererFor(page: URL, target: URL): string | undefined {
  if (page.protocol === "https:" && target.protocol !== "https:") return undefined;
  return page.origin === target.origin ? page.href : `${page.origin}/`;
}

function asCrawlError(cause: unknown): unknown {
  if (cause instanceof HttpError) {
    return new CrawlError(cause.code, `Cannot download: ${cause.reason}`, { cause });
  }
  return cause instanceof Deno.errors.NotCapable
    ? new CrawlError("permission", cause.message, { cause })
    : cause;
}

/** Downloads as a browser would, within the limits and the guard. */
export class Fetcher implements Disposable {
  readonly #client: HttpClient;
  readonly #guard?: AddressGuard;
  readonly #stop = new AbortController();
  readonly #signal: AbortSignal;
  readonly #start: URL;
  readonly #options: CrawlOptions;

  constructor(start: URL, options: CrawlOptions) {
    this.#start = start;
    this.#options = options;
    const { timeout = 30, maxBytes = 128e6, allowPrivate, resolver = systemResolver, signal } =
      options;
    const headers = new Headers(options.headers);
    if (!headers.has("user-agent")) {
      headers.set("user-agent", `Mozilla/5.0 (compatible; ${ROBOT_NAME})`);
    }
    // Credentials in the URL, like the user's headers, are for the origin of the base URL alone.
    this.#client = new HttpClient({
      cookies: true,
      retries: 3,
      retryDelay: 0.5,
      ...options.client,
      baseUrl: start,
      headers,
      timeout,
      maxBytes,
    });
    this.#guard = allowPrivate ? undefined : new AddressGuard(start, resolver);
    this.#signal = signal ? AbortSignal.any([signal, this.#stop.signal]) : this.#stop.signal;
  }

  /** Aborts when the crawl is called off. */
  get signal(): AbortSignal {
    return this.#signal;
  }

  /** Downloads something that `page` refers to. `vet` may refuse each URL on the way. */
  async get(
    url: string,
    kind: keyof typeof ACCEPT,
    page?: string,
    vet?: (url: URL) => void | Promise<void>,
  ): Promise<Download> {
    const target = new URL(url);
    const start = this.#start;
    if (target.origin === start.origin) {
      [target.username, target.password] = [start.username, start.password];
    }
    try {
      const response = await this.#client.get(target, {
        signal: this.#signal,
        beforeRequest: async (url, headers) => {
          await this.#guard?.check(url);
          await vet?.(url);
          const referer = page && refererFor(new URL(page), url);
          if (referer && !headers.has("referer")) headers.set("referer", referer);
          if (!headers.has("accept")) headers.set("accept", ACCEPT[kind]);
          await this.#options.client?.beforeRequest?.(url, headers);
        },
      });
      const { ok, status, statusText, headers } = response;
      if (!ok) {
        throw new HttpError("status", `the server answered ${status} ${statusText}`.trim(), {
          status,
        });
      }
      return {
        url: response.url,
        data: await response.bytes(),
        contentType: headers.get("content-type"),
      };
    } catch (error) {
      throw asCrawlError(error);
    }
  }

  [Symbol.dispose](): void {
    this.#stop.abort();
    this.#client[Symbol.dispose]();
  }
}
