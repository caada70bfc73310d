import type { Coding } from "../_codings.ts";
import type { HttpError } from "../error.ts";
import type { Query, ResolveOptions } from "../url.ts";

/** Credentials: a user name and password, for Basic unless `digest` is set; or a token. */
export type Auth =
  | { username: string; password: string; digest?: boolean }
  | { token: string; /** @default {"Bearer"} */ scheme?: string };

/** Time-outs, in seconds. `Infinity` turns one off. */
export interface Timeouts {
  /** For all of a request: redirects, retries and body. 30 by default; none for a stream. */
  total?: number;
  /** For making a connection, TLS included. */
  connect?: number;
  /** For each wait for more of the response. 30 by default for a stream; otherwise none. */
  read?: number;
  /** For each wait until the server takes more of the request's body. */
  write?: number;
}

/** How much of a body has gone by. */
export interface Progress {
  /** Bytes so far. */
  bytes: number;
  /** All bytes, if that is known. */
  total?: number;
}

/** One request and its answer, for a log. Each redirect and retry has its own. */
export interface Exchange {
  /** The request's method. */
  method: string;
  /** Its URL, without credentials. */
  url: string;
  /** The response's status. */
  status: number;
  /** Until the response's headers came. */
  milliseconds: number;
}

/** What can be set for a client, and again for one request. */
export interface SharedOptions {
  /** Headers to send. Those that may be credentials never go to another origin. */
  headers?: HeadersInit;
  /** Credentials. They never go to another origin. */
  auth?: Auth;
  /** The total time-out in seconds, or each kind of time-out. */
  timeout?: number | Timeouts;
  /** A cap on the decoded body's size: by default 256 MiB, and none for a stream. */
  maxBytes?: number;
  /**
   * How many redirects to follow. With `false`, the redirect itself is the response.
   * @default {20}
   */
  redirects?: number | false;
  /**
   * Further tries for an idempotent request, after a connection failure or a 408, 429, 502, 503 or 504.
   * @default {2}
   */
  retries?: number;
  /**
   * Seconds before the first retry. It doubles each time; Retry-After overrides it.
   * @default {0.25}
   */
  retryDelay?: number;
  /**
   * Whether a compressed response is decompressed.
   * @default {true}
   */
  decode?: boolean;
  /** Runs before each request, also after a redirect. What it throws, the request throws. */
  beforeRequest?: (url: URL, headers: Headers) => void | Promise<void>;
  /** The access log. */
  onResponse?: (exchange: Exchange) => void;
  /** The error log. */
  onError?: (error: HttpError) => void;
}

/** TLS settings. Certificates and keys are PEM text. */
export interface TlsOptions {
  /** Authorities to trust besides the usual ones. */
  ca?: string | string[];
  /** The client's certificate. */
  cert?: string;
  /** The certificate's private key. */
  key?: string;
  /** `false` accepts any certificate at all. */
  verifyCertificate?: boolean;
  /** `false` accepts a trusted certificate that is for another host. */
  verifyHostname?: boolean;
}

/** Where cookies are kept. A `CookieJar` of tough-cookie is one. */
export interface CookieStore {
  /** The Cookie header for a URL. */
  getCookieString(url: string): Promise<string>;
  /** Takes a Set-Cookie header that came from a URL. */
  setCookie(header: string, url: string): Promise<unknown>;
}

/** Options for an {@linkcode HttpClient}. */
export interface ClientOptions extends SharedOptions {
  /** What URLs are resolved against. The client's `auth` and `headers` belong to its origin. */
  baseUrl?: string | URL;
  /** Keeps cookies: in a jar of the client's own, or in the one given. */
  cookies?: boolean | CookieStore;
  /** A proxy's URL (`http:`, `https:` or `socks5:`). By default, that of `HTTP_PROXY` and its kin. */
  proxy?: string | URL;
  /** Credentials for the proxy, if they are not in its URL. */
  proxyAuth?: Auth;
  /** TLS settings. */
  tls?: TlsOptions;
  /** The address of the local interface to connect from. */
  localAddress?: string;
  /** A Unix socket to connect to, instead of the URL's host. */
  socketPath?: string;
  /**
   * Whether connections are reused.
   * @default {true}
   */
  keepAlive?: boolean;
  /** Replaces the network, as in tests. It must not follow redirects. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

/** A range of bytes: `[first, last]`, `[first]` for the rest, or `[-n]` for the last `n`. */
export type ByteRange = readonly [number, number?];

/** Options for one request. At most one of `body`, `json`, `form` and `file` may be given. */
export interface RequestOptions extends SharedOptions, ResolveOptions {
  /** The body. `FormData` goes as multipart, and a stream goes chunked. */
  body?: BodyInit;
  /** A value to send as JSON. */
  json?: unknown;
  /** Fields to send URL-encoded. */
  form?: Query;
  /** The path of a file to send, with its length, without reading it into memory. */
  file?: string | URL;
  /** Compresses the body. */
  compress?: Coding;
  /** Asks for parts of the resource; see {@linkcode readRanges}. */
  ranges?: ByteRange[];
  /** Resolves with the headers, leaving the body to be read or cancelled. Otherwise it is read first. */
  stream?: boolean;
  /** Cancels the request. */
  signal?: AbortSignal;
  /** Hears how the request's body is getting on. */
  onUpload?: (progress: Progress) => void;
  /** Hears how the response's body is getting on. */
  onDownload?: (progress: Progress) => void;
}
