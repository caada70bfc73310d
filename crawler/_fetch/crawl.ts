// One crawl, for `fetchImages` and for the command: its pages, and each page's new pictures.
import { redactUrl } from "../../http/mod.ts";
import {
  downloadFile,
  downloadPicture,
  type DownloadResult,
  type PendingPicture,
} from "./download_picture.ts";
import { type Download, Fetcher, type Store } from "./fetcher.ts";
import { PageWalk, type VisitedPage } from "./pages.ts";
import { candidatesOf, type Picture } from "../_read/picture.ts";
import type { Referrer } from "./referrer.ts";
import { mayMatch } from "../_read/selectors.ts";
import type { CrawlOptions } from "../options.ts";

/** A crawl from one URL, or from a saved page. */
export class Crawl implements Disposable {
  /** Whether any of its pages has scripts. */
  hasScripts = false;
  /** How many of a saved page's pictures are only on the web. */
  unsaved = 0;
  readonly #start: URL;
  readonly #options: CrawlOptions;
  readonly #store?: Store;
  readonly #fetcher: Fetcher;
  /** The best and the shown file of each picture so far. */
  readonly #seen = new Set<string>();
  #count = 0;

  constructor(start: URL, options: CrawlOptions, store?: Store) {
    this.#start = start;
    this.#options = options;
    this.#store = store;
    this.#fetcher = new Fetcher(start, options, store);
  }

  /** Whether it has been called off. */
  get isStopped(): boolean {
    return this.#fetcher.signal.aborted;
  }

  /** Yields each page, with its pictures that no earlier page had. */
  async *pages(): AsyncGenerator<{ referrer: Referrer; pictures: PendingPicture[] }> {
    const walk = new PageWalk(this.#fetcher, this.#options);
    for await (const page of walk.from(this.#store?.url ?? this.#start.href)) {
      if ("data" in page) {
        return yield { referrer: { url: page.url }, pictures: [this.#lone(page)] };
      }
      this.hasScripts ||= page.scanned.head.hasScripts;
      const pictures = page.pictures.flatMap((picture) => this.#want(picture, page) ?? []);
      yield { referrer: page.referrer, pictures };
    }
  }

  /** Downloads a picture's best file that works. `mayTry` is asked about each after the first. */
  download(wanted: PendingPicture, mayTry?: (url: string) => boolean): Promise<DownloadResult> {
    return downloadPicture(this.#fetcher, wanted, this.#options, mayTry);
  }

  /** Downloads the file that the page shows. */
  downloadShown(wanted: PendingPicture): Promise<DownloadResult> {
    return downloadFile(this.#fetcher, wanted, wanted.shown);
  }

  #lone({ url: page, data }: Download): PendingPicture {
    const url = redactUrl(this.#start);
    const image = { url, kind: "img" } as const;
    return { image, index: 1, referrer: { url: page }, files: [url], shown: url, data };
  }

  /** A picture's files that the options and the store allow. */
  #filesOf(picture: Picture): string[] {
    const { match } = this.#options;
    const fetcher = this.#fetcher;
    const fits = (url: string): boolean => !match || url.search(match) >= 0;
    if (![picture.url, ...picture.originals].some(fits)) return [];
    const { replaced } = picture;
    const saved = replaced && fetcher.isStored(replaced) ? [replaced] : [];
    const all = [...new Set([...candidatesOf(picture), ...saved])].filter(fits);
    const files = all.filter((url) => fetcher.canGet(url));
    if (files.length === 0 && picture.kind === "img") this.unsaved++;
    return files;
  }

  #want(picture: Picture, { referrer, scanned }: VisitedPage): PendingPicture | undefined {
    const { kind, alt, caption, selectors, originals, referrerPolicy } = picture;
    const files = this.#filesOf(picture);
    const [url] = files;
    if (!url || this.#seen.has(url)) return undefined;
    const shown = files.find((file) => !originals.includes(file)) ?? files.at(-1)!;
    this.#seen.add(url).add(shown);
    return {
      image: { url, kind, ...alt && { alt } },
      index: ++this.#count,
      caption,
      referrer: { url: referrer.url, policy: referrerPolicy ?? referrer.policy },
      files,
      shown,
      isUnused: selectors ? () => !mayMatch(selectors, scanned.elements) : undefined,
    };
  }

  [Symbol.dispose](): void {
    this.#fetcher[Symbol.dispose]();
  }
}
