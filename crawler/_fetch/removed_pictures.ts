// An image host answers for each picture that is gone with a redirect to one placeholder.
import { identityOf } from "../_choose/picture_url.ts";
import { lastSegment } from "../_read/links.ts";

const SAYS_REMOVED =
  /^(removed|deleted|unavailable|missing|404|(image[-_]?)?not[-_]?found)(\.\w+)?$/i;
/** No placeholder is larger. */
const LARGEST = 2 ** 19;

/** Notes where a crawl's pictures have led. */
export class RemovedPictures {
  /** By the URL that was arrived at, the pictures that were asked for. */
  readonly #asked = new Map<string, Set<string>>();

  /** Notes a download, and says whether it went to another picture's URL and so may be a placeholder. */
  note(url: string, arrivedAt: string, bytes: number): boolean {
    if (arrivedAt === url || bytes > LARGEST) return false;
    const asked = this.#asked.get(arrivedAt) ?? new Set();
    this.#asked.set(arrivedAt, asked.add(identityOf(url)));
    return lastSegment(url) !== lastSegment(arrivedAt);
  }

  /** Whether a URL that was arrived at is known to be a placeholder. A picture's aliases are none. */
  isPlaceholder(arrivedAt: string): boolean {
    const asked = this.#asked.get(arrivedAt);
    if (!asked || asked.has(identityOf(arrivedAt))) return false;
    return asked.size > 1 || SAYS_REMOVED.test(lastSegment(arrivedAt));
  }
}
