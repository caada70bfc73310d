// GET /openapi.json: the service in OpenAPI 3.1, made from the options' declarations.
import { IMAGE_OPTIONS, type ImageOptions, type OptionSpec } from "../../convert/mod.ts";
import { kebabCase } from "../_flags/flags.ts";

type Json = Record<string, unknown>;

const FILE = { type: "string", format: "binary" };
const NAME = { type: "string", description: "The name of the download" };
const ERROR = {
  type: "object",
  required: ["code", "message"],
  properties: { code: { type: "string" }, message: { type: "string" } },
};
const FAILURES = {
  400: "A bad or unknown option, or a malformed form",
  401: "The token is missing or wrong",
  408: "The upload stalled, or was too slow",
  413: "The upload or its picture is too large",
  415: "Not a supported image",
  422: "The image cannot be converted as asked",
  500: "A decoder crashed",
  503: "All slots are in use; see Retry-After",
};
const RESULT_HEADERS = {
  "X-Image-Size": "The JPEG's width and height, such as 1600x1200",
  "X-Image-Notes": "What is in the source, but not in the JPEG",
  "X-Image-Lossless": "Present if the source was a JPEG, and its pixels are unchanged",
  "X-Image-Raw": "For a camera raw file: embedded or developed",
  "X-Request-Id": "The request's id in the log",
};

function mapValues<T>(object: Record<string, T>, change: (value: T) => unknown): Json {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
}

function schemaOf({ type, range = [1, Infinity], choices }: OptionSpec, fallback: unknown): Json {
  if (type === "boolean") return { type, default: fallback };
  if (type !== "integer" && type !== "number") {
    return { type: "string", enum: choices, default: fallback?.toString() };
  }
  const [minimum, maximum] = range;
  return { type, minimum, ...maximum < Infinity && { maximum }, default: fallback };
}

function convertOperation(defaults: ImageOptions): Json {
  const options = Object.entries<OptionSpec>(IMAGE_OPTIONS).map(([name, spec]) => {
    const schema = schemaOf(spec, defaults[name as keyof ImageOptions] ?? spec.default);
    return [kebabCase(name), { ...schema, description: spec.help }];
  });
  const fields: Record<string, Json> = { ...Object.fromEntries(options), name: NAME };
  const form = { type: "object", required: ["file"], properties: { file: FILE, ...fields } };
  const failed = { "application/json": { schema: { $ref: "#/components/schemas/Error" } } };
  return {
    operationId: "convert",
    summary: "Convert one image to JPEG",
    parameters: Object.entries(fields).map(([name, { description, ...schema }]) => (
      { name, in: "query", description, schema }
    )),
    requestBody: {
      required: true,
      content: {
        "application/octet-stream": { schema: FILE },
        "multipart/form-data": { schema: form },
      },
    },
    responses: {
      200: {
        description: "The JPEG. With all-pages, a file of several pages gives a ZIP file",
        headers: mapValues(RESULT_HEADERS, (description) => (
          { description, schema: { type: "string" } }
        )),
        content: { "image/jpeg": { schema: FILE }, "application/zip": { schema: FILE } },
      },
      ...mapValues(FAILURES, (description) => ({ description, content: failed })),
    },
  };
}

function getOperation(operationId: string, summary: string, type: string): Json {
  const responses = { 200: { description: summary, content: { [type]: {} } } };
  return { operationId, summary, responses };
}

/** The description of a service that has these defaults. */
export function openApiOf(defaults: ImageOptions, hasToken: boolean): Json {
  const guarded = { security: hasToken ? [{ token: [] }] : [] };
  const metrics = getOperation("metrics", "Figures for Prometheus", "text/plain");
  return {
    openapi: "3.1.0",
    info: { title: "image-to-jpeg", version: "1" },
    paths: {
      "/convert": { post: { ...convertOperation(defaults), ...guarded } },
      "/health": { get: getOperation("health", "Whether the service runs", "application/json") },
      "/metrics": { get: { ...metrics, ...guarded } },
    },
    components: {
      schemas: { Error: ERROR },
      securitySchemes: { token: { type: "http", scheme: "bearer" } },
    },
  };
}
