// Visits pages breadth first and one at a time, so that a site's order is the same on every run.
import { addCaptions } from "../_choose/captions.ts";
import { choosePictures } from "../_choose/choose_pictures.ts";
import type { Download, Fetcher } from "./fetcher.ts";
import { namesImage } from "../_read/links.ts";
import { nextPageOf } from "../_choose/next_page.ts";
import type { Link } from "../_choose/listing.ts";
import type { Picture } from "../_read/picture.ts";
import type { Referrer } from "./referrer.ts";
import { Robots } from "./robots.ts";
import { linkIn, type ScannedPage, scanPage, scanSheet } from "../_read/scan_page.ts";
import { decodePage, encodingOf, isPage } from "../decode_page.ts";
import { CrawlError } from "../error.ts";
import type { CrawlOptions } from "../options.ts";

const MOST_SHEETS = 100;
const SHEETS_AT_ONCE = 4;
const MOST_REFRESHES = 10;
/** A refresh that comes later is a slide show's or a session's end, and not a redirect. */
const PROMPT_SECONDS = 5;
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

/** A page, and its pictures in order. */
export interface VisitedPage {
  referrer: Referrer;
  pictures: Picture[];
  scanned: ScannedPage;
  /** Whether it has a next page that is not visited. */
  goesOn: boolean;
}

interface Pending {
  url: string;
  depth: number;
  /** A frame of the first page is part of what was asked for, and robots.txt does not apply. */
  isAskedFor: boolean;
  referrer?: Referrer;
}

/** A page as it was read; without `scanned` if it is a picture. */
interface Read {
  download: Download;
  scanned?: ScannedPage;
}

function read(download: Download): Read {
  const { url, data, contentType } = download;
  if (!isPage(data, contentType)) return { download };
  const encoding = encodingOf(data, contentType);
  return { download, scanned: scanPage(new TextDecoder(encoding).decode(data), url, encoding) };
}

function referrerOf({ download, scanned }: Read): Referrer {
  return { url: download.url, policy: scanned?.head.referrerPolicy ?? download.referrerPolicy };
}

function withPolicy(referrer: Referrer, { referrerPolicy }: Omit<Link, "element">): Referrer {
  return { url: referrer.url, policy: referrerPolicy ?? referrer.policy };
}

/** Where a page sends its reader before there is time to look at it. */
function forwardOf(scanned?: ScannedPage): string | undefined {
  const refresh = scanned?.head.refresh;
  if (!refresh) return undefined;
  const isPrompt = refresh.seconds <= PROMPT_SECONDS && !refresh.isFallback;
  return isPrompt || scanned.pictures.length === 0 ? refresh.url : undefined;
}

/** The pages of one crawl. */
export class PageWalk {
  readonly #seenPages = new Set<string>();
  readonly #seenSheets = new Set<string>();
  readonly #queue: Pending[] = [];
  readonly #robots: Robots;
  readonly #fetcher: Fetcher;
  readonly #options: CrawlOptions;
  #site = "";

  constructor(fetcher: Fetcher, options: CrawlOptions) {
    this.#fetcher = fetcher;
    this.#options = options;
    this.#robots = new Robots(fetcher);
  }

  /** Yields the first page, and those that it leads to; or the picture that `url` is. */
  async *from(url: string): AsyncGenerator<VisitedPage | Download> {
    const { maxPages = 100, onWarning } = this.#options;
    const get = (url: string, referrer?: Referrer): Promise<Download> =>
      this.#fetcher.get(url, "page", { referrer });
    const first = await this.#forwarded(await get(url), get);
    if (!first.scanned) return yield first.download;
    this.#site = siteOf(first.download.url);
    this.#seenPages.add(first.download.url);
    yield await this.#visit(first, { depth: 0, isAskedFor: true });
    for (const [i, pending] of this.#queue.entries()) {
      if (i + 1 >= maxPages) {
        const message = `stopped after ${maxPages} pages; --max-pages (maxPages) allows more`;
        return onWarning?.(first.download.url, message);
      }
      const page = await this.#orWarn(pending.url, this.#follow(pending));
      const arrivedAt = page?.download.url ?? "";
      if (!page?.scanned || arrivedAt !== pending.url && this.#seenPages.has(arrivedAt)) continue;
      this.#seenPages.add(arrivedAt);
      yield await this.#visit(page, pending);
    }
  }

  /** Takes `meta` refreshes as redirects. */
  async #forwarded(
    download: Download,
    get: (url: string, referrer: Referrer) => Promise<Download>,
  ): Promise<Read> {
    const passed = new Set<string>();
    let page = read(download);
    while (true) {
      passed.add(page.download.url);
      const next = forwardOf(page.scanned);
      if (!next || passed.has(next) || !this.#fetcher.canGet(next)) return page;
      if (passed.size > MOST_REFRESHES) {
        const reason = `it redirects more than ${MOST_REFRESHES} times`;
        throw new CrawlError("redirects", `Cannot download: ${reason}`);
      }
      passed.add(next);
      page = read(await get(next, referrerOf(page)));
    }
  }

  async #visit(page: Read, { depth, isAskedFor }: Omit<Pending, "url">): Promise<VisitedPage> {
    const { depth: deepest = 0, main, next } = this.#options;
    const scanned = page.scanned!;
    const { head, anchors, frames, elements } = scanned;
    const referrer = referrerOf(page);
    // A frame is part of its page, but seldom of its content.
    const isContent = !main || elements.some(({ tag }) => tag === "frameset");
    const fromSheets = main ? [] : await this.#picturesOfSheets(scanned, referrer);
    const pictures = choosePictures(scanned, { main, candidates: true }, fromSheets);
    if (isContent || pictures.length === 0) this.#enqueue(frames, { depth, isAskedFor }, referrer);
    const following = nextPageOf(scanned, page.download.url);
    if (next && following) this.#enqueue([following], { depth, isAskedFor: false }, referrer);
    if (depth < deepest) {
      const links = anchors.flatMap((anchor) => linkIn(anchor, "href", head.baseOf(anchor)));
      this.#enqueue(links, { depth: depth + 1, isAskedFor: false }, referrer);
    }
    addCaptions(pictures, elements);
    const goesOn = !!following && !this.#seenPages.has(following.url) &&
      this.#fetcher.canGet(following.url);
    return { referrer, pictures, scanned, goesOn };
  }

  #enqueue(links: Link[], place: Omit<Pending, "url">, referrer: Referrer): void {
    const { maxPages = 100 } = this.#options;
    for (const link of links) {
      const { url } = link;
      const { pathname } = new URL(url);
      if (this.#seenPages.has(url) || NOT_A_PAGE.test(pathname) || namesImage(pathname)) continue;
      const isAtHome = siteOf(url) === this.#site && this.#fetcher.canGet(url);
      if (!isAtHome && !this.#fetcher.isStored(url)) continue;
      this.#seenPages.add(url);
      if (this.#queue.length < maxPages) {
        this.#queue.push({ url, ...place, referrer: withPolicy(referrer, link) });
      }
    }
  }

  async #follow({ url, isAskedFor, referrer }: Pending): Promise<Read> {
    const vet = async (hop: URL): Promise<void> => {
      if (siteOf(hop) !== this.#site) {
        throw new CrawlError("out_of_scope", "it redirects to another site");
      }
      if (!isAskedFor) await this.#robots.check(hop);
    };
    const get = async (url: string, referrer?: Referrer): Promise<Download> => {
      if (!isAskedFor && !this.#fetcher.isStored(url)) {
        await vet(new URL(url));
        await this.#robots.waitTurn(new URL(url));
      }
      return await this.#fetcher.get(url, "page", { referrer, vet });
    };
    return await this.#forwarded(await get(url, referrer), get);
  }

  async #picturesOfSheets({ sheets }: ScannedPage, page: Referrer): Promise<Picture[]> {
    const pending = [...sheets];
    const found: Picture[][] = [];
    for (let count = 0; pending.length > 0 && count < MOST_SHEETS;) {
      const batch = pending.splice(0, SHEETS_AT_ONCE).filter(({ url }) =>
        this.#fetcher.canGet(url) && !this.#seenSheets.has(url) && this.#seenSheets.add(url)
      );
      count += batch.length;
      const downloads = batch.map((link) =>
        this.#orWarn(
          link.url,
          this.#fetcher.get(link.url, "sheet", { referrer: withPolicy(page, link) }),
        )
      );
      for (const sheet of await Promise.all(downloads)) {
        if (!sheet) continue;
        const { pictures, sheets } = scanSheet(decodeSheet(sheet), sheet.url);
        found.push(pictures);
        pending.push(...sheets.slice(0, MOST_SHEETS));
      }
    }
    return found.flat();
  }

  /** A dead link or a missing sheet is no image that failed. */
  async #orWarn<T>(url: string, download: Promise<T>): Promise<T | undefined> {
    try {
      return await download;
    } catch (error) {
      if (!(error instanceof CrawlError) || error.code === "cancelled") throw error;
      this.#options.onWarning?.(url, `skipped: ${error.message}`);
    }
  }
}
