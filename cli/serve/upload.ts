// Turns a request to /convert into a job.
import {
  ConvertError,
  IMAGE_OPTIONS,
  type ImageOptions,
  type Job,
  parseOption,
} from "../../convert/mod.ts";
import { readBytes, readParts } from "../../http/mod.ts";
import { kebabCase } from "../_flags/flags.ts";

/** Each option, by both of its spellings. */
const NAMES = new Map(
  (Object.keys(IMAGE_OPTIONS) as (keyof ImageOptions)[]).flatMap((
    name,
  ) => [[name, name], [kebabCase(name), name]]),
);

/** The job that a request asks for. A bad query is refused before the body is read. */
export async function readJob(
  request: Request,
  query: URLSearchParams,
  defaults: ImageOptions,
  maxBytes: number,
): Promise<Job> {
  const options: ImageOptions = { ...defaults };
  let name: string | undefined;
  let source: Uint8Array | undefined;
  const set = (key: string, text: string): void => {
    const option = NAMES.get(key);
    if (key === "name") name = text;
    else if (option) {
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
    source = await readBytes(request, { maxBytes });
  } else {
    for await (const { name: field, filename, data } of readParts(request, { maxBytes })) {
      if (filename === undefined && (NAMES.has(field) || field === "name")) {
        set(field, new TextDecoder().decode(data));
      } else if (filename === undefined && field !== "file") continue;
      else if (source) {
        throw new ConvertError("invalid_option", "Invalid upload: send one file in each request");
      } else [source, name] = [data, name ?? filename];
    }
    if (!source) {
      throw new ConvertError("not_an_image", "Cannot load image: the form holds no file");
    }
  }
  // A request may lower the server's limit, but not raise it.
  options.maxPixels = Math.min(
    options.maxPixels ?? Infinity,
    defaults.maxPixels ?? Number(IMAGE_OPTIONS.maxPixels.default),
  );
  return { source, name, options };
}
