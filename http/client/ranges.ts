import { arrayOf, bytesOf } from "../../_core/web_shims.ts";
import { parseMultipart } from "../_multipart.ts";
import { HttpError } from "../error.ts";

/** A part of a resource. */
export interface RangePart {
  /** The offset of its first byte. */
  start: number;
  /** Its bytes. */
  data: Uint8Array;
}

function partOf(contentRange: string | null | undefined, data: Uint8Array): RangePart {
  return { start: Number(/^bytes (\d+)-/.exec(contentRange ?? "")?.[1] ?? 0), data };
}

/**
 * The parts in the answer to a request with `ranges`. A server that ignores ranges gives one part:
 * everything, from 0.
 *
 * @throws {HttpError} If the status is neither 200 nor 206, or the parts are malformed.
 */
export async function readRanges(response: Response): Promise<RangePart[]> {
  const { status, headers } = response;
  const bytes = await bytesOf(response);
  const action = `read ranges of ${response.url}`;
  if (status !== 200 && status !== 206) {
    throw new HttpError("status", `the server answered ${status}`, { action, status });
  }
  const type = headers.get("content-type") ?? "";
  if (!type.toLowerCase().startsWith("multipart/byteranges")) {
    return [partOf(headers.get("content-range"), bytes)];
  }
  try {
    const parts = await arrayOf(parseMultipart([bytes].values(), type));
    return parts.map(({ header, data }) =>
      partOf(/^content-range:[ \t]*(.*)/im.exec(header)?.[1], data)
    );
  } catch (cause) {
    throw new HttpError("decoding", "its parts are malformed", { action, cause });
  }
}
