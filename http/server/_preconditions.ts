// Conditional requests (RFC 9110 section 13).
import { parseHttpDate } from "../_dates.ts";

/** A representation's ETag and Last-Modified, as they are sent. */
export interface Validators {
  etag: string;
  modified: string;
}

const WEAK = "W/";

/** The entity tags of an If-Match or If-None-Match field. A tag may hold a comma. */
export function entityTagsIn(field: string | null): string[] {
  return field?.match(/(?:W\/)?"[^"]*"|[^\s,]+/g) ?? [];
}

function opaqueTag(tag: string): string {
  return tag.startsWith(WEAK) ? tag.slice(WEAK.length) : tag;
}

/** Strong comparison (section 8.8.3.2): a weak tag equals nothing. */
function matchesStrongly(tag: string, etag: string): boolean {
  return tag === etag && !etag.startsWith(WEAK);
}

function hasChanged(headers: Headers, { etag, modified }: Validators): boolean {
  if (!headers.has("if-match")) {
    return parseHttpDate(modified) > parseHttpDate(headers.get("if-unmodified-since"));
  }
  const tags = entityTagsIn(headers.get("if-match"));
  return !tags.some((tag) => tag === "*" || matchesStrongly(tag, etag));
}

/** The status that a failed precondition calls for, in the order of section 13.2.2. */
export function failedPrecondition(
  { method, headers }: Request,
  validators: Validators,
): 304 | 412 | undefined {
  if (hasChanged(headers, validators)) return 412;
  const isRetrieval = method === "GET" || method === "HEAD";
  if (headers.has("if-none-match")) {
    const tags = entityTagsIn(headers.get("if-none-match")).map(opaqueTag);
    if (!tags.includes("*") && !tags.includes(opaqueTag(validators.etag))) return undefined;
    return isRetrieval ? 304 : 412;
  }
  const since = parseHttpDate(headers.get("if-modified-since"));
  return isRetrieval && parseHttpDate(validators.modified) <= since ? 304 : undefined;
}

/** Whether Range applies: only to GET (section 14.2), and only if If-Range holds (13.1.5). */
export function allowsRanges({ method, headers }: Request, validators: Validators): boolean {
  if (method !== "GET") return false;
  const condition = headers.get("if-range");
  return condition === null || condition === validators.modified ||
    matchesStrongly(condition, validators.etag);
}
