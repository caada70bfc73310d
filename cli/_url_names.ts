import { safeJpegName } from "../convert/mod.ts";

/** The last name in a URL's path, decoded. */
export function lastSegment(url: string): string {
  if (url.startsWith("data:")) return "";
  const segment = new URL(url).pathname.split("/").findLast(Boolean) ?? "";
  // Unlike decodeURIComponent, this does not throw on a stray `%`.
  return new URLSearchParams(`=${segment.replace(/[+&]/g, encodeURIComponent)}`).get("")!;
}

/** Names the JPEGs of pictures, page by page. Those that would share a name get a hash of their URL. */
export class UrlNames {
  readonly #uses = new Map<string, number>();

  /** The names for one page's pictures. */
  assign(urls: string[]): string[] {
    const segments = urls.map(lastSegment);
    const keys = segments.map((segment) => safeJpegName(segment).toLowerCase());
    for (const key of keys) this.#uses.set(key, (this.#uses.get(key) ?? 0) + 1);
    return segments.map((segment, i) =>
      safeJpegName(segment, segment && this.#uses.get(keys[i]) === 1 ? undefined : urls[i])
    );
  }
}
