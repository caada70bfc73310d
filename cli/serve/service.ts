import { within } from "../../_core/timers.ts";
import { pageName } from "../../convert/internal.ts";
import { ConvertError, type ImageOptions, type Pool, safeJpegName } from "../../convert/mod.ts";
import {
  attachment,
  bearerGuard,
  type Handler,
  HttpError,
  limitRequests,
  type RouteHandler,
  Router,
} from "../../http/mod.ts";
import { zip } from "../../web/mod.ts";
import { addPage } from "./page.ts";
import { readJob } from "./upload.ts";

/** How the service behaves. */
export interface ServiceSettings {
  defaults: ImageOptions;
  token?: string;
  maxUpload: number;
  maxWaiting: number;
}

/** For the access log: the client has left, and will see no answer. */
const CLIENT_LEFT = 499;
const LARGEST_DRAINED = 2 ** 16;
const DRAIN_SECONDS = 1;
const STATUS_BY_CODE: Record<string, number> = {
  invalid_option: 400,
  too_large: 413,
  not_an_image: 415,
  unsupported: 415,
  damaged: 422,
  does_not_fit: 422,
  timeout: 422,
  cancelled: CLIENT_LEFT,
};
const REFUSALS: Record<number, [string, string]> = {
  401: ["unauthorized", "Send the service's token in an Authorization: Bearer header"],
  404: ["not_found", "There is nothing at this path; images go to POST /convert"],
  405: ["method_not_allowed", "This path takes only the methods in the Allow header"],
  503: ["busy", "The queue is full; try again shortly"],
};

function failure(
  code: string,
  message: string,
  init: ResponseInit = { status: STATUS_BY_CODE[code] ?? 500 },
): Response {
  return Response.json({ code, message }, init);
}

/** Over HTTP/2, an answer that overtakes its request ends in a reset, which makes some curls drop it. */
async function drainIfSmall(request: Request): Promise<void> {
  if (!(Number(request.headers.get("content-length") ?? NaN) <= LARGEST_DRAINED)) return;
  await within(DRAIN_SECONDS, request.arrayBuffer().catch(() => {}));
}

/** The service's routes. */
export function createService(
  pool: Pool,
  { defaults, token, maxUpload, maxWaiting }: ServiceSettings,
): Handler {
  const convert: RouteHandler = async (request, { query }) => {
    const job = await readJob(request, query, defaults, maxUpload);
    const result = await pool.run(job, request.signal);
    if (result.status === "failed") return failure(result.code, result.message);
    if (result.status === "skipped") throw new Error("A job without an output was skipped");
    const name = safeJpegName(job.name?.split(/[/\\]/).at(-1) ?? "");
    const { pages } = result;
    const files = pages?.map(({ data }, i) => ({
      name: pageName(name, i + 1, pages.length),
      blob: new Blob([data]),
    }));
    return new Response(files ? await zip(files) : result.data, {
      headers: {
        "content-type": files ? "application/zip" : "image/jpeg",
        "content-disposition": attachment(files ? name.replace(/jpg$/, "zip") : name),
        "x-image-size": `${result.width}x${result.height}`,
        ...result.lossless && { "x-image-lossless": "true" },
        ...result.raw && { "x-image-raw": result.raw },
        ...result.warnings.length > 0 && { "x-image-notes": result.warnings.join("; ") },
      },
    });
  };
  const guard = token === undefined ? undefined : bearerGuard(token);
  const router = new Router()
    // Uploads count toward the limit, so that it bounds their memory too.
    .post("/convert", limitRequests(convert, { running: pool.capacity + maxWaiting }))
    .get("/health", () => Response.json({ status: "ok" }))
    .beforeHandler(async (request, context) => {
      const refusal = context.route === "/convert" ? await guard?.(request, context) : undefined;
      if (refusal) await drainIfSmall(request);
      return refusal;
    })
    .errorPage(({ status, headers }) => failure(...REFUSALS[status], { status, headers }))
    .onError((error) => {
      if (error instanceof ConvertError) return failure(error.code, error.message);
      if (!(error instanceof HttpError)) return;
      return failure(error.code, `Cannot read the request: ${error.reason}`, {
        status: error.code === "connection" ? CLIENT_LEFT : error.status,
      });
    })
    .afterRouting(({ headers }) => headers.set("x-content-type-options", "nosniff"));
  return addPage(router).fetch;
}
