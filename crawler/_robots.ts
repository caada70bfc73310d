import type { HttpError } from "../http/mod.ts";
import { type Fetcher, ROBOT_NAME } from "./_fetcher.ts";
import { parseRobots } from "./deps.ts";
import { CrawlError } from "./error.ts";

interface Rules {
  isAllowed(url: string, agent: string): boolean | undefined;
  getCrawlDelay(agent: string): number | undefined;
}

const LONGEST_DELAY = 10;

/** Each origin's robots.txt, fetched once. */
export class Robots {
  readonly #rules = new Map<string, Rules>();
  readonly #fetcher: Fetcher;

  constructor(fetcher: Fetcher) {
    this.#fetcher = fetcher;
  }

  /** Throws if `url` is off limits; otherwise waits as long as the site asks. */
  async admit(url: URL): Promise<void> {
    const rules = this.#rules.get(url.origin) ?? await this.#load(url.origin);
    if (!rules.isAllowed(url.href, ROBOT_NAME)) {
      throw new CrawlError("out_of_scope", "robots.txt does not allow it");
    }
    const seconds = Math.min(rules.getCrawlDelay(ROBOT_NAME) ?? 0, LONGEST_DELAY);
    if (seconds > 0) await new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
  }

  async #load(origin: string): Promise<Rules> {
    const url = `${origin}/robots.txt`;
    const text = await this.#fetcher.get(url, "text").then(
      ({ data }) => new TextDecoder().decode(data.subarray(0, 2 ** 19)),
      (error) => {
        // RFC 9309: a site without the file allows everything, and one that fails allows nothing.
        const status = (error.cause as HttpError)?.status ?? 500;
        return status < 500 ? "" : "User-agent: *\nDisallow: /";
      },
    );
    const rules = (parseRobots as unknown as (url: string, text: string) => Rules)(url, text);
    this.#rules.set(origin, rules);
    return rules;
  }
}
