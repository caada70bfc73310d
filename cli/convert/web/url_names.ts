import { safeJpegName } from "../../../convert/mod.ts";
import { lastSegment } from "../../../crawler/internal.ts";

/** A file to download, and what else its JPEG's name depends on. */
export interface Subject {
  url: string;
  /** What the name starts with. */
  prefix?: string;
  /** What tells it from other files that had the same URL, as those of a page saved anew. */
  edition?: string;
}

/** The name that it has if no other picture wants that. */
export function shortNameOf({ url, prefix = "" }: Subject): string {
  const segment = lastSegment(url);
  return safeJpegName(prefix + (segment || "image"));
}

/** The name with a hash of the URL, which no other URL wants. */
export function longNameOf({ url, prefix = "", edition = "" }: Subject, attempt = 0): string {
  const identity = attempt === 0 ? edition + url : `${edition}${url} ${attempt}`;
  return safeJpegName(prefix + (lastSegment(url) || "image"), identity);
}

/** Names the JPEGs of pictures, page by page. Those that would share a name get a hash of their URL. */
export class UrlNames {
  readonly #uses = new Map<string, number>();

  /** The names for one page's pictures. */
  assign(subjects: Subject[]): string[] {
    const keys = subjects.map((subject) => shortNameOf(subject).toLowerCase());
    for (const key of keys) this.#uses.set(key, (this.#uses.get(key) ?? 0) + 1);
    return subjects.map((subject, i) => {
      const isNamed = subject.prefix || lastSegment(subject.url);
      return isNamed && this.#uses.get(keys[i]) === 1 ? shortNameOf(subject) : longNameOf(subject);
    });
  }
}
