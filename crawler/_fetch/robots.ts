import { pause } from "../../_core/timers.ts";
import type { HttpError } from "../../http/mod.ts";
import { type Fetcher, ROBOT_NAME } from "./fetcher.ts";
import { isAllowed, parseRobots, type Rules } from "./robots_rules.ts";
import { CrawlError } from "../error.ts";

const LONGEST_DELAY = 10;
/** RFC 9309 asks for at least 500 KiB to be read. */
const MOST_BYTES = 2 ** 19;

/** Each origin's robots.txt, fetched once. */
export class Robots {
  readonly #rules = new Map<string, Rules>();
  readonly #fetcher: Fetcher;

  constructor(fetcher: Fetcher) {
    this.#fetcher = fetcher;
  }

  /** Throws if `url` is off limits. */
  async check(url: URL): Promise<void> {
    if (!isAllowed(await this.#rulesOf(url), url)) {
      throw new CrawlError("out_of_scope", "robots.txt does not allow it");
    }
  }

  /** Waits as long as the site asks before a request. That is no part of the request's time. */
  async waitTurn(url: URL): Promise<void> {
    const seconds = Math.min((await this.#rulesOf(url)).crawlDelay, LONGEST_DELAY);
    if (seconds > 0) await pause(seconds, this.#fetcher.signal);
  }

  async #rulesOf({ origin }: URL): Promise<Rules> {
    if (!this.#rules.has(origin)) {
      this.#rules.set(origin, parseRobots(await this.#load(origin), ROBOT_NAME));
    }
    return this.#rules.get(origin)!;
  }

  #load(origin: string): Promise<string> {
    return this.#fetcher.get(`${origin}/robots.txt`, "text").then(
      ({ data }) => new TextDecoder().decode(data.subarray(0, MOST_BYTES)),
      (error) => {
        // RFC 9309: a site without the file allows everything, and one that fails allows nothing.
        const status = (error.cause as HttpError)?.status ?? 500;
        return status < 500 ? "" : "User-agent: *\nDisallow: /";
      },
    );
  }
}
