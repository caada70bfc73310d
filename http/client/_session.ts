// Takes a request through its cookies, redirects, challenges and retries.
import { pause } from "../../_core/timers.ts";
import { type Coding, knownCodings } from "../_codings.ts";
import { importCookies } from "../deps.ts";
import { HttpError } from "../error.ts";
import { redactUrl, resolveUrl } from "../url.ts";
import { authorization, DigestLogin, isDigest, takeCredentials } from "./_auth.ts";
import { Deadlines } from "./_deadlines.ts";
import { networkFailure } from "./_failures.ts";
import type { Arrival, Hop } from "./_hop.ts";
import { hasPayload, preparePayload } from "./_payload.ts";
import { harmlessHeaders, redirectedHop } from "./_redirects.ts";
import { deliver } from "./_response.ts";
import { retryDelay } from "./_retries.ts";
import { Transports } from "./_transport.ts";
import type { Auth, ByteRange, ClientOptions, CookieStore, RequestOptions } from "./options.ts";

const MOST_REDIRECTS = 20;

function tooManyRedirects(limit: number, { status }: Response): HttpError {
  return new HttpError("redirects", `it redirects more than ${limit} times`, { status });
}

function formatRange([first, last]: ByteRange): string {
  return first < 0 ? String(first) : `${first}-${last ?? ""}`;
}

let accepted: Promise<string> | undefined;

/** The Accept-Encoding header, in the order that browsers have. */
function acceptedCodings(): Promise<string> {
  return accepted ??= knownCodings().then((known) =>
    ["gzip", "deflate", "br", "zstd"].filter((coding) => known.includes(coding as Coding)).join(
      ", ",
    )
  );
}

function discard({ body }: Response): void {
  body?.cancel().catch(() => {});
}

/** The state that a client's requests share. */
export class Session {
  readonly transports: Transports;
  readonly #origin?: string;
  #jar?: Promise<CookieStore>;
  readonly defaults: ClientOptions;

  constructor(defaults: ClientOptions) {
    this.defaults = defaults;
    this.transports = new Transports(defaults);
    this.#origin = defaults.baseUrl ? resolveUrl(defaults.baseUrl).origin : undefined;
  }

  /** Where a request goes, and with which headers and credentials. */
  address(
    reference: string | URL,
    own: RequestOptions,
  ): { url: URL; headers: Headers; auth?: Auth } {
    const { defaults } = this;
    const url = resolveUrl(reference, defaults.baseUrl, own);
    const isHome = !this.#origin || url.origin.replace(/^ws/, "http") === this.#origin;
    const inUrl = takeCredentials(url);
    const headers = isHome
      ? new Headers(defaults.headers)
      : harmlessHeaders(new Headers(defaults.headers));
    if (own.headers) {
      for (const [name, value] of new Headers(own.headers)) headers.set(name, value);
    }
    const auth = own.auth ?? inUrl ??
      (isHome && !headers.has("authorization") ? defaults.auth : undefined);
    const value = authorization(auth);
    if (value) headers.set("authorization", value);
    return { url, headers, auth };
  }

  /** Makes a request. */
  async request(method: string, reference: string | URL, own: RequestOptions): Promise<Response> {
    const given = Object.entries(own).filter(([, value]) => value !== undefined);
    const options: RequestOptions = { ...this.defaults, ...Object.fromEntries(given) };
    const deadlines = new Deadlines(options);
    let target = reference;
    const fail = (error: unknown): unknown => {
      deadlines.abort(error);
      if (!(error instanceof HttpError)) return error;
      const { code, reason, status, cause } = error;
      const named = new HttpError(code, reason, {
        action: `${method} ${redactUrl(target)}`,
        cause,
        status: code === "proxy" || code === "redirects" ? status : undefined,
      });
      options.onError?.(named);
      return named;
    };
    try {
      const { url, headers, auth } = this.address(reference, own);
      const { ranges, decode = true } = options;
      target = url;
      if (url.protocol !== "http:" && url.protocol !== "https:") {
        throw new HttpError("invalid_url", "only http: and https: can be requested");
      }
      if (ranges) headers.set("range", `bytes=${ranges.map(formatRange)}`);
      if (!headers.has("accept-encoding")) {
        headers.set(
          "accept-encoding",
          headers.has("range") ? "identity" : await acceptedCodings(),
        );
      }
      const hasBody = hasPayload(options);
      if (hasBody && (method === "GET" || method === "HEAD")) {
        throw new HttpError("invalid_option", `${method} cannot have a body`);
      }
      const payload = hasBody ? await preparePayload(options, headers, deadlines) : undefined;
      return await this.#follow(
        { method, url, headers, payload, decode, deadlines },
        auth,
        options,
        fail,
      );
    } catch (error) {
      throw fail(error);
    }
  }

  /** Sends a request, and then whatever its challenges, redirects and failures call for. */
  async #follow(
    first: Hop,
    auth: Auth | undefined,
    options: RequestOptions,
    fail: (error: unknown) => unknown,
  ): Promise<Response> {
    const { redirects: limit = MOST_REDIRECTS } = options;
    const login = isDigest(auth) ? new DigestLogin(auth, first.url.origin) : undefined;
    let hop = first;
    let redirects = 0;
    let retries = 0;
    while (true) {
      let wait: number | undefined;
      try {
        const arrival = await this.#send(hop, options, login?.authorization);
        const { response } = arrival;
        if (login && await login.answers(hop, response)) {
          discard(response);
          continue;
        }
        const next = limit === false ? undefined : redirectedHop(hop, response);
        if (next) {
          discard(response);
          redirects++;
          if (redirects > Number(limit)) throw tooManyRedirects(Number(limit), response);
          hop = next;
          continue;
        }
        wait = retryDelay(hop, options, retries, response);
        if (wait === undefined) return await deliver(arrival, hop, options, redirects > 0, fail);
        discard(response);
      } catch (error) {
        const isBroken = error instanceof HttpError && error.code === "connection";
        wait = isBroken ? retryDelay(hop, options, retries) : undefined;
        if (wait === undefined) throw error;
      }
      retries++;
      hop.deadlines.waitFor();
      await pause(wait, hop.deadlines.signal);
    }
  }

  async #send(
    hop: Hop,
    { beforeRequest, onResponse }: RequestOptions,
    digest?: string,
  ): Promise<Arrival> {
    const { method, url, deadlines: { signal } } = hop;
    const jar = this.defaults.cookies && await this.#cookies();
    if (jar || digest || beforeRequest) {
      // What is added here is for this request alone.
      const headers = new Headers(hop.headers);
      const stored = jar && await jar.getCookieString(url.href);
      if (stored) headers.set("cookie", [headers.get("cookie") ?? [], stored].flat().join("; "));
      if (digest) headers.set("authorization", digest);
      await beforeRequest?.(url, headers);
      hop = { ...hop, headers };
    }
    const start = onResponse ? performance.now() : 0;
    let arrival;
    try {
      signal.throwIfAborted();
      arrival = await this.transports.send(hop);
    } catch (error) {
      throw networkFailure(error, signal, this.defaults.proxy !== undefined);
    }
    const { status, headers } = arrival.response;
    onResponse?.({ method, url: url.href, status, milliseconds: performance.now() - start });
    if (status === 407) {
      throw new HttpError("proxy", "the proxy rejected the credentials", { status });
    }
    // A cookie that breaks the rules is dropped, as in a browser.
    if (jar) {
      for (const cookie of headers.getSetCookie()) {
        await jar.setCookie(cookie, url.href).catch(() => {});
      }
    }
    return arrival;
  }

  #cookies(): Promise<CookieStore> {
    const { cookies } = this.defaults;
    return this.#jar ??= typeof cookies === "object"
      ? Promise.resolve(cookies)
      : importCookies().then(({ CookieJar }) => new CookieJar());
  }
}
