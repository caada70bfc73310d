// Visits pages breadth first and one at a time, so that a site's order is the same on every run.
import type { Download, Fetcher } from "./_fetcher.ts";
import { IMAGE_PATH } from "./_links.ts";
import { Robots } from "./_robots.ts";
import { distinct, type References, scanPage, scanSheet } from "./_scan_page.ts";
import { decodePage, isPage } from "./decode_page.ts";
import { CrawlError } from "./error.ts";
import type { FoundImage } from "./found_image.ts";
import type { CrawlOptions } from "./options.ts";

const MOST_SHEETS = 100;
const SHEETS_AT_ONCE = 4;
const NOT_A_PAGE =
  /\.(7z|css|dmg|docx?|exe|gz|iso|js|json|m4[av]|mkv|mov|mp[34]|pdf|pptx?|rar|tar|webm|xlsx?|xz|zip)$/i;

function siteOf(url: string | URL): string {
  return new URL(url).host.replace(/^www\./, "");
}

function decodeSheet({ data, contentType }: Download): string {
  const declared = /^@charset "([\w-]+)"/.exec(String.fromCharCode(...data.subarray(0, 64)))?.[1];
  return decodePage(
    data,
    declared && !contentType?.includes("charset") ? `text/css; charset=${declared}` : contentType,
  );
}

/** The pages of one crawl. */
export class PageWalk {
  readonly #seenSheets = new Set<string>();
  readonly #robots: Robots;
  readonly #fetcher: Fetcher;
  readonly #options: CrawlOptions;

  constructor(fetcher: Fetcher, options: CrawlOptions) {
    this.#fetcher = fetcher;
    this.#options = options;
    this.#robots = new Robots(fetcher);
  }

  /** Yields the pictures of the first page, and of those that it leads to. */
  async *from(first: Download): AsyncGenerator<{ page: string; images: FoundImage[] }> {
    const { depth: deepest = 0, maxPages = 100, onWarning } = this.#options;
    const site = siteOf(first.url);
    const queue = [{ url: first.url, depth: 0, from: "" }];
    const seen = new Set([first.url]);
    let fetched = 1;
    for (const { url, depth, from } of queue) {
      if (from && fetched++ >= maxPages) {
        return onWarning?.(
          first.url,
          `stopped after ${maxPages} pages; --max-pages (maxPages) allows more`,
        );
      }
      const page = from ? await this.#follow(url, from, site, depth > 0) : first;
      if (!page || page.url !== url && seen.has(page.url)) continue;
      seen.add(page.url);
      const found = scanPage(decodePage(page.data, page.contentType), page.url);
      const enqueue = (links: string[], depth: number): void => {
        for (const url of links) {
          const { pathname } = new URL(url);
          if (
            seen.has(url) || siteOf(url) !== site || NOT_A_PAGE.test(pathname) ||
            IMAGE_PATH.test(pathname)
          ) continue;
          seen.add(url);
          if (queue.length <= maxPages) queue.push({ url, depth, from: page.url });
        }
      };
      // A frame is part of its page.
      enqueue(found.frames, depth);
      if (depth < deepest) enqueue(found.links, depth + 1);
      yield {
        page: page.url,
        images: distinct(
          [found, ...await this.#sheetsOf(found, page.url)].flatMap(({ pictures }) => pictures),
        ),
      };
    }
  }

  async #follow(
    url: string,
    from: string,
    site: string,
    obeysRobots: boolean,
  ): Promise<Download | undefined> {
    const page = await this.#orWarn(
      url,
      this.#fetcher.get(url, "page", from, async (hop) => {
        if (siteOf(hop) !== site) throw new CrawlError("out_of_scope", "it leads to another site");
        if (obeysRobots) await this.#robots.admit(hop);
      }),
    );
    return page && isPage(page.data, page.contentType) ? page : undefined;
  }

  async #sheetsOf({ sheets }: References, page: string): Promise<References[]> {
    const pending = [...sheets];
    const found: References[] = [];
    for (let count = 0; pending.length > 0 && count < MOST_SHEETS;) {
      const batch = pending.splice(0, SHEETS_AT_ONCE).filter((url) =>
        !this.#seenSheets.has(url) && this.#seenSheets.add(url)
      );
      count += batch.length;
      for (
        const sheet of await Promise.all(
          batch.map((url) => this.#orWarn(url, this.#fetcher.get(url, "sheet", page))),
        )
      ) {
        if (!sheet) continue;
        found.push(scanSheet(decodeSheet(sheet), sheet.url));
        pending.push(...found.at(-1)!.sheets.slice(0, MOST_SHEETS));
      }
    }
    return found;
  }

  /** A dead link or a missing sheet is no image that failed. */
  async #orWarn(url: string, download: Promise<Download>): Promise<Download | undefined> {
    try {
      return await download;
    } catch (error) {
      if (!(error instanceof CrawlError) || error.code === "cancelled") throw error;
      this.#options.onWarning?.(url, `skipped: ${error.message}`);
    }
  }
}
