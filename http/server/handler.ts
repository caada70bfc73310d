/** What is known about a request besides the `Request`. The info that `Deno.serve` gives is one. */
export interface Connection {
  /** The client's address. */
  readonly remoteAddr?: Deno.Addr;
  /** Aborts when the server begins to stop. A stream with no end of its own should end then. */
  readonly stopping?: AbortSignal;
  /** Names the source of the response's trailers. Only {@linkcode listenHttp1} has it. */
  readonly sendTrailers?: (trailers: () => HeadersInit) => void;
}

/** A whole application, or a layer around one. */
export type Handler = (request: Request, connection?: Connection) => Response | Promise<Response>;

/** What a {@linkcode Router} knows about a request. */
export interface Context {
  /** The URL's path, still encoded. */
  readonly path: string;
  /** The URL's query. */
  readonly query: URLSearchParams;
  /** The pattern of the route that matched, once one has. */
  readonly route?: string | RegExp;
  /** The decoded values of the route's `:name` and `*` parts, or of its groups. */
  readonly params: Record<string, string>;
  /** A place for hooks to leave things for the handler. */
  readonly state: Record<string, unknown>;
  /** The connection. */
  readonly connection: Connection;
}

/** Answers the requests of one route. */
export type RouteHandler = (request: Request, context: Context) => Response | Promise<Response>;

/** Runs before a handler, and may answer in its place. */
export type Hook = (
  request: Request,
  context: Context,
) => Response | void | Promise<Response | void>;

/** Sees each response, and may give another. */
export type AfterHook = (
  response: Response,
  request: Request,
  context: Context,
) => Response | void | Promise<Response | void>;

/** Sees what was thrown, and may answer. */
export type ErrorHook = (
  error: unknown,
  request: Request,
  context: Context,
) => Response | void | Promise<Response | void>;
