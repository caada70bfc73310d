import { HttpError } from "../error.ts";
import { RouteTable } from "./_route_table.ts";
import type {
  AfterHook,
  Connection,
  Context,
  ErrorHook,
  Handler,
  Hook,
  RouteHandler,
} from "./handler.ts";

class RequestContext implements Context {
  readonly path: string;
  route?: string | RegExp;
  params: Record<string, string> = {};
  readonly #search: string;
  #query?: URLSearchParams;
  #state?: Record<string, unknown>;
  readonly connection: Connection;

  constructor(url: string, connection: Connection) {
    this.connection = connection;
    // Parsing the URL would cost more than all the rest of a small request.
    const [target] = url.includes("#") ? url.split("#") : [url];
    const start = target.indexOf("/", target.indexOf("//") + 2);
    const mark = target.indexOf("?", start);
    this.path = start < 0 ? "/" : target.slice(start, mark < 0 ? undefined : mark);
    this.#search = mark < 0 ? "" : target.slice(mark);
  }

  get query(): URLSearchParams {
    return this.#query ??= new URLSearchParams(this.#search);
  }

  get state(): Record<string, unknown> {
    return this.#state ??= {};
  }
}

async function firstAnswer(
  hooks: Hook[],
  request: Request,
  context: Context,
): Promise<Response | undefined> {
  for (const hook of hooks) {
    const response = await hook(request, context);
    if (response) return response;
  }
}

/**
 * Routes and hooks. HEAD, 404, and 405 with Allow are automatic. Its `fetch` is the handler to give
 * to {@linkcode listen}, and can be called in tests with no port at all.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { Router } from "./router.ts";
 *
 * const router = new Router().get("/hello/:name", (_, { params }) => Response.json(params));
 * const response = await router.fetch(new Request("http://localhost/hello/Ann"));
 * assert.deepEqual(await response.json(), { name: "Ann" });
 * ```
 */
export class Router {
  readonly #routes = new RouteTable();
  readonly #beforeRouting: Hook[] = [];
  readonly #beforeHandler: Hook[] = [];
  readonly #after: AfterHook[] = [];
  readonly #onError: ErrorHook[] = [];

  /** Answers a request. */
  readonly fetch: Handler = (request, connection = {}) => {
    const context = new RequestContext(request.url, connection);
    if (this.#beforeRouting.length + this.#beforeHandler.length + this.#after.length > 0) {
      return this.#withHooks(request, context);
    }
    // Without hooks, a handler that answers at once costs no promise.
    try {
      const answer = this.#choose(request, context)(request, context);
      return answer instanceof Promise
        ? answer.catch((error) => this.#recover(error, request, context))
        : answer;
    } catch (error) {
      return this.#recover(error, request, context);
    }
  };

  /** Adds a route for some methods, or for any (`"*"`). A path may have `:name` parts and end in `*`. */
  on(methods: string | string[], pattern: string | RegExp, handler: RouteHandler): this {
    this.#routes.add([methods].flat(), pattern, handler);
    return this;
  }

  /** Adds a route for GET, and so for HEAD. */
  get(pattern: string | RegExp, handler: RouteHandler): this {
    return this.on("GET", pattern, handler);
  }

  /** Adds a route for POST. */
  post(pattern: string | RegExp, handler: RouteHandler): this {
    return this.on("POST", pattern, handler);
  }

  /** Adds a route for PUT. */
  put(pattern: string | RegExp, handler: RouteHandler): this {
    return this.on("PUT", pattern, handler);
  }

  /** Adds a route for PATCH. */
  patch(pattern: string | RegExp, handler: RouteHandler): this {
    return this.on("PATCH", pattern, handler);
  }

  /** Adds a route for DELETE. */
  delete(pattern: string | RegExp, handler: RouteHandler): this {
    return this.on("DELETE", pattern, handler);
  }

  /** Adds a hook for every request, before a route is looked for. */
  beforeRouting(hook: Hook): this {
    this.#beforeRouting.push(hook);
    return this;
  }

  /** Adds a hook for each request that has matched a route. */
  beforeHandler(hook: Hook): this {
    this.#beforeHandler.push(hook);
    return this;
  }

  /** Adds a hook for every response. */
  afterRouting(hook: AfterHook): this {
    this.#after.push(hook);
    return this;
  }

  /** Adds a hook for error responses that have no body, as the router's own have not. */
  errorPage(hook: AfterHook): this {
    return this.afterRouting((response, ...rest) =>
      response.status >= 400 && !response.body ? hook(response, ...rest) : undefined
    );
  }

  /**
   * Adds a hook for exceptions. If none answers, an {@linkcode HttpError} gives its status and
   * reason, and anything else goes on to the server, which answers 500.
   */
  onError(hook: ErrorHook): this {
    this.#onError.push(hook);
    return this;
  }

  #choose({ method }: Request, context: RequestContext): RouteHandler {
    const match = this.#routes.find(method, context.path);
    if (match) {
      context.route = match.route.pattern;
      context.params = match.params;
      return match.route.handler;
    }
    const allowed = new Set<string>();
    this.#routes.find(method, context.path, allowed);
    if (allowed.has("GET")) allowed.add("HEAD");
    const init = allowed.size > 0
      ? { status: 405, headers: { allow: [...allowed].sort().join(", ") } }
      : { status: 404 };
    return () => new Response(null, init);
  }

  async #withHooks(request: Request, context: RequestContext): Promise<Response> {
    let response;
    try {
      response = await firstAnswer(this.#beforeRouting, request, context);
      if (!response) {
        const handler = this.#choose(request, context);
        response = context.route && await firstAnswer(this.#beforeHandler, request, context) ||
          await handler(request, context);
      }
    } catch (error) {
      response = await this.#recover(error, request, context);
    }
    for (const hook of this.#after) response = await hook(response, request, context) ?? response;
    return response;
  }

  async #recover(error: unknown, request: Request, context: Context): Promise<Response> {
    const response = await firstAnswer(
      this.#onError.map((hook) => hook.bind(undefined, error)),
      request,
      context,
    );
    if (response) return response;
    if (error instanceof HttpError && error.status! >= 400) {
      return new Response(error.reason, { status: error.status });
    }
    throw error;
  }
}
