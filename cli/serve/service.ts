// The service's routes.
import { ConvertError, type ImageOptions } from "../../convert/mod.ts";
import {
  bearerGuard,
  type Handler,
  HttpError,
  limitRequests,
  type RouteHandler,
  Router,
} from "../../http/mod.ts";
import type { Converter } from "./converter.ts";
import { addCors } from "./cors.ts";
import { CLIENT_LEFT, explainRefusal, failure } from "./failures.ts";
import { Metrics } from "./metrics.ts";
import { observe, type Served } from "./observe.ts";
import { openApiOf } from "./openapi.ts";
import { addPage } from "./page.ts";

/** How the service behaves. */
export interface ServiceSettings {
  defaults: ImageOptions;
  token?: string;
  /** Whose pages may call it. */
  origins: string[];
  onServed(served: Served): void;
}

const GUARDED: unknown[] = ["/convert", "/metrics"];

function explainError(error: unknown): Response | undefined {
  if (error instanceof ConvertError) return failure(error.code, error.message);
  if (!(error instanceof HttpError)) return undefined;
  const status = error.code === "connection" ? CLIENT_LEFT : error.status;
  return failure(error.code, `Cannot read the request: ${error.reason}`, { status });
}

/** The service. */
export function createService(converter: Converter, settings: ServiceSettings): Handler {
  const { defaults, token, origins, onServed } = settings;
  const metrics = new Metrics();
  const guard = token === undefined ? undefined : bearerGuard(token);
  const convert: RouteHandler = (request, { query }) => converter.answer(request, query);
  const router = new Router()
    // Uploads count toward the limit, so that it bounds their memory too.
    .post("/convert", limitRequests(convert, { running: converter.load.slots }))
    .get("/health", () => Response.json({ status: "ok" }))
    .get("/metrics", () => metrics.response(converter.load))
    .get("/openapi.json", () => Response.json(openApiOf(defaults, token !== undefined)))
    .beforeHandler((request, context) =>
      GUARDED.includes(context.route) ? guard?.(request, context) : undefined
    )
    .errorPage(explainRefusal)
    .onError(explainError)
    .afterRouting(({ headers }) => headers.set("x-content-type-options", "nosniff"));
  if (origins.length > 0) addCors(router, origins);
  return observe(addPage(router).fetch, (served) => {
    metrics.add(served);
    onServed(served);
  });
}
