import { anySignal, bytesOf } from "../../_core/web_shims.ts";
import { host } from "../../_host/mod.ts";
import { network } from "../../_host/network.ts";
import { concatBytes } from "../../_core/bytes.ts";
import { HttpClient, HttpError } from "../../http/mod.ts";
import { AddressGuard, systemResolver } from "./address_guard.ts";
import { makeJar } from "./cookies.ts";
import { policyIn, refererFor, type Referrer } from "./referrer.ts";
import { CrawlError } from "../error.ts";
import type { CrawlOptions } from "../options.ts";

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
  data: Uint8Array;
  contentType: string | null;
  status?: number;
  /** Its Referrer-Policy header. */
  referrerPolicy?: string;
}

/** What can be said about one download. */
export interface FetchOptions {
  referrer?: Referrer;
  /** May refuse each URL on the way, by throwing. */
  vet?: (url: URL) => void | Promise<void>;
  /** Looks at the body's start as it grows, and may end the download there. */
  isEnough?: (start: Uint8Array) => Promise<boolean>;
}

/** Files that stand for URLs, as those of a saved page do. */
export interface Store {
  /** The URL of the page itself. */
  readonly url: string;
  /** Whether the network may be used for what it lacks. */
  readonly isOnline: boolean;
  has(url: string): boolean;
  read(url: string): Download;
}

/** The start is looked at whenever it has grown by this factor, which keeps the work linear. */
const GROWTH = 1.25;

async function readUntil(
  response: Response,
  isEnough: FetchOptions["isEnough"],
): Promise<Uint8Array> {
  if (!isEnough || !response.body) return await bytesOf(response);
  let chunks: Uint8Array[] = [];
  let length = 0;
  let due = 0;
  for await (const chunk of response.body) {
    chunks.push(chunk);
    length += chunk.length;
    if (length < due) continue;
    chunks = [concatBytes(chunks)];
    if (await isEnough(chunks[0])) break;
    due = GROWTH * length;
  }
  return concatBytes(chunks);
}

function asCrawlError(cause: unknown): unknown {
  if (cause instanceof HttpError) {
    return new CrawlError(cause.code, `Cannot download: ${cause.reason}`, { cause });
  }
  return host.isDenied(cause)
    ? new CrawlError("permission", (cause as Error).message, { cause })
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
  readonly #store?: Store;

  constructor(start: URL, options: CrawlOptions, store?: Store) {
    this.#store = store;
    this.#start = start;
    this.#options = options;
    const { timeout = 30, maxBytes = 128e6, allowPrivate, resolver = systemResolver, signal } =
      options;
    const headers = new Headers(options.headers);
    if (!headers.has("user-agent")) {
      headers.set("user-agent", `Mozilla/5.0 (compatible; ${ROBOT_NAME})`);
    }
    const given = options.client?.cookies ?? true;
    const jar = typeof given === "object" ? given : undefined;
    const cookies = given && makeJar(start, headers.get("cookie") ?? "", options.cookies, jar);
    if (cookies) headers.delete("cookie");
    // Credentials in the URL, like the user's headers, are for the origin of the base URL alone.
    this.#client = new HttpClient({
      retries: 3,
      retryDelay: 0.5,
      ...options.client,
      cookies,
      baseUrl: start,
      headers,
      timeout,
      maxBytes,
    });
    this.#guard = allowPrivate ? undefined : new AddressGuard(start, resolver);
    this.#signal = signal ? anySignal([signal, this.#stop.signal]) : this.#stop.signal;
    network.expectManyListeners?.(this.#signal);
  }

  /** Aborts when the crawl is called off. */
  get signal(): AbortSignal {
    return this.#signal;
  }

  /** Whether a URL is a saved file's. */
  isStored(url: string): boolean {
    return this.#store?.has(url) ?? false;
  }

  /** Whether a URL may be asked for at all. */
  canGet(url: string): boolean {
    return !this.#store || url.startsWith("data:") || this.#store.isOnline || this.isStored(url);
  }

  /** Downloads something that a page refers to. */
  async get(
    url: string,
    kind: keyof typeof ACCEPT,
    fetchOptions: FetchOptions = {},
  ): Promise<Download> {
    this.#signal.throwIfAborted();
    if (this.isStored(url)) return this.#store!.read(url);
    if (!this.canGet(url)) throw new CrawlError("out_of_scope", "it was not saved with the page");
    try {
      const response = await this.#request(url, kind, fetchOptions);
      const { ok, status, statusText, headers } = response;
      if (!ok) {
        await response.body?.cancel();
        const reason = `the server answered ${status} ${statusText}`.trim();
        throw new HttpError("status", reason, { status });
      }
      const data = await readUntil(response, fetchOptions.isEnough).catch(async (error) => {
        if (error?.code !== "connection") throw error;
        // The client tries again only where it reads the body itself.
        return (await this.get(url, kind, { ...fetchOptions, isEnough: undefined })).data;
      });
      const contentType = headers.get("content-type");
      const referrerPolicy = policyIn(headers.get("referrer-policy"));
      return { url: response.url, data, contentType, status, referrerPolicy };
    } catch (error) {
      throw asCrawlError(error);
    }
  }

  #request(url: string, kind: keyof typeof ACCEPT, fetchOptions: FetchOptions): Promise<Response> {
    const target = new URL(url);
    const start = this.#start;
    if (target.origin === start.origin) {
      [target.username, target.password] = [start.username, start.password];
    }
    const { referrer, vet, isEnough } = fetchOptions;
    return this.#client.get(target, {
      signal: this.#signal,
      stream: isEnough !== undefined,
      beforeRequest: async (url, headers) => {
        await this.#guard?.check(url);
        await vet?.(url);
        const referer = referrer && refererFor(referrer, url);
        if (referer && !headers.has("referer")) headers.set("referer", referer);
        if (!headers.has("accept")) headers.set("accept", ACCEPT[kind]);
        await this.#options.client?.beforeRequest?.(url, headers);
      },
    });
  }

  [Symbol.dispose](): void {
    this.#stop.abort();
    this.#client[Symbol.dispose]();
  }
}
