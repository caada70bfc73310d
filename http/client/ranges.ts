import { importMultipart } from "../deps.ts";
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
  const { status, headers } = response,
    bytes = await response.bytes(),
    action = `read ranges of ${response.url}`;
  if (status !== 200 && status !== 206) {
    throw new HttpError("status", `the server answered ${status}`, { action, status });
  }
  const type = headers.get("content-type") ?? "";
  if (!type.startsWith("multipart/byteranges")) {
    return [partOf(headers.get("content-range"), bytes)];
  }
  const { getMultipartBoundary, parseMultipart } = await importMultipart();
  try {
    // The parser wants the boundary first, where servers put an empty line.
    const parts = parseMultipart(bytes.subarray(bytes.indexOf(45)), {
      boundary: getMultipartBoundary(type)!,
      maxFileSize: Infinity,
      maxTotalSize: Infinity,
    });
    return [...parts].map((part) => partOf(part.headers["content-range"], part.bytes));
  } catch (cause) {
    throw new HttpError("decoding", "its parts are malformed", { action, cause });
  }
}
