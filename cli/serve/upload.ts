// Turns a request to /convert into a job.
import {
  ConvertError,
  IMAGE_OPTIONS,
  type ImageOptions,
  type Job,
  parseOption,
} from "../../convert/mod.ts";
import { type BodyLimits, readChunks, readParts } from "../../http/mod.ts";
import { kebabCase } from "../_flags/flags.ts";
import type { UploadStore } from "./upload_store.ts";

/** Each option, by both of its spellings. */
const NAMES = new Map(
  (Object.keys(IMAGE_OPTIONS) as (keyof ImageOptions)[]).flatMap((
    name,
  ) => [[name, name], [kebabCase(name), name]]),
);

/** The service's limit on pixels. A request may lower it, but not raise it. */
export function mostPixels(defaults: ImageOptions): number {
  return defaults.maxPixels ?? Number(IMAGE_OPTIONS.maxPixels.default);
}

/** The job that a request asks for. A bad query is refused before the body is read. */
export async function readJob(
  request: Request,
  query: URLSearchParams,
  defaults: ImageOptions,
  limits: BodyLimits,
  store: UploadStore,
): Promise<Job> {
  const options: ImageOptions = { ...defaults };
  let name: string | undefined;
  let source: Uint8Array | undefined;
  const set = (key: string, text: string): void => {
    const option = NAMES.get(key);
    if (key === "name") name = text || undefined;
    else if (option) {
      // A bare `?strip` turns that on.
      if (text === "" && IMAGE_OPTIONS[option].type !== "boolean") return;
      Object.assign(options, { [option]: parseOption(IMAGE_OPTIONS[option], text, key) });
    } else {
      throw new ConvertError(
        "invalid_option",
        `Invalid option: there is no option called ${JSON.stringify(key)}`,
      );
    }
  };
  for (const [key, text] of query) set(key, text);

  if (!/^multipart\/form-data.*boundary=/i.test(request.headers.get("content-type") ?? "")) {
    source = await store.fill(readChunks(request, limits));
  } else {
    for await (const { name: field, filename, data } of readParts(request, limits)) {
      // A form sends the fields that were left empty, too.
      if (data.length === 0 && !filename) continue;
      if (filename === undefined && (NAMES.has(field) || field === "name")) {
        set(field, new TextDecoder().decode(data));
      } else if (filename === undefined && field !== "file") continue;
      else if (source) {
        throw new ConvertError("invalid_option", "Invalid upload: send one file in each request");
      } else [source, name] = [await store.fill([data]), name ?? filename];
    }
    if (!source) {
      throw new ConvertError("not_an_image", "Cannot load image: the form holds no file");
    }
  }
  options.maxPixels = Math.min(options.maxPixels ?? Infinity, mostPixels(defaults));
  return { source, name, options };
}
