// One crawl, for `fetchImages` and for the command: its pages, and each page's new pictures.
import { redactUrl } from "../../http/mod.ts";
import {
  downloadFile,
  type Downloading,
  downloadPicture,
  type DownloadResult,
  type PendingPicture,
} from "./download_picture.ts";
import { DownloadQueue } from "./download_queue.ts";
import { RemovedPictures } from "./removed_pictures.ts";
import { type Download, Fetcher, type Store } from "./fetcher.ts";
import { PageWalk, type VisitedPage } from "./pages.ts";
import { candidatesOf, type Picture } from "../_read/picture.ts";
import type { Referrer } from "./referrer.ts";
import { mayMatch } from "../_read/selectors.ts";
import type { CrawlOptions } from "../options.ts";

/** So many bytes of pictures that may be placeholders wait for the rest of their page. */
const MOST_HELD = 2 ** 25;

/** A crawl from one URL, or from a saved page. */
export class Crawl implements Disposable {
  /** Whether any of its pages has scripts. */
  hasScripts = false;
  /** Whether any of them has a next page that was not visited. */
  goesOn = false;
  /** How many of a saved page's pictures are only on the web. */
  unsaved = 0;
  readonly #start: URL;
  readonly #options: CrawlOptions;
  readonly #store?: Store;
  readonly #fetcher: Fetcher;
  readonly #downloading: Downloading;
  /** The best and the shown file of each picture so far. */
  readonly #seen = new Set<string>();
  #count = 0;

  constructor(start: URL, options: CrawlOptions, store?: Store) {
    this.#start = start;
    this.#options = options;
    this.#store = store;
    this.#fetcher = new Fetcher(start, options, store);
    const { minSize } = options;
    this.#downloading = { fetcher: this.#fetcher, removed: new RemovedPictures(), minSize };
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
      this.goesOn ||= page.goesOn;
      const pictures = page.pictures.flatMap((picture) => this.#want(picture, page) ?? []);
      yield { referrer: page.referrer, pictures };
    }
  }

  /** Downloads a picture's best file that works. `mayTry` is asked about each after the first. */
  download(wanted: PendingPicture, mayTry?: (url: string) => boolean): Promise<DownloadResult> {
    return downloadPicture(this.#downloading, wanted, mayTry);
  }

  /** Yields how each of a page's pictures ends, as it does. `download` calls the method of that name. */
  async *downloadAll(
    pictures: PendingPicture[],
    download: (wanted: PendingPicture) => Promise<DownloadResult>,
  ): AsyncGenerator<[PendingPicture, DownloadResult]> {
    const queue = new DownloadQueue<[PendingPicture, DownloadResult]>();
    for (const wanted of pictures) {
      queue.add(new URL(wanted.image.url).host, async () => [wanted, await download(wanted)]);
    }
    // Only a later picture shows that a redirect has led to a placeholder.
    const held: [PendingPicture, DownloadResult & { suspect?: string }][] = [];
    let heldBytes = 0;
    for await (const [wanted, result] of queue.drain()) {
      if (result.status === "arrived" && result.suspect && heldBytes < MOST_HELD) {
        held.push([wanted, result]);
        heldBytes += result.data.length;
      } else yield [wanted, this.#announced(result)];
    }
    for (const [wanted, result] of held) {
      const isRemoved = this.#downloading.removed.isPlaceholder(result.suspect!);
      yield [wanted, this.#announced(isRemoved ? await download(wanted) : result)];
    }
  }

  #announced(result: DownloadResult): DownloadResult {
    const { url, reason } = result.status === "arrived" && result.insteadOf || {};
    if (url) this.#options.onWarning?.(url, `a smaller file is used instead: ${reason}`);
    return result;
  }

  /** Downloads the file that the page shows. */
  downloadShown(wanted: PendingPicture): Promise<DownloadResult> {
    return downloadFile({ ...this.#downloading, minSize: undefined }, wanted, wanted.shown);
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
    const { possibleOriginal: link } = picture;
    const { match } = this.#options;
    const isWorthAsking = link && originals.length === 0 && this.#fetcher.canGet(link) &&
      (!match || link.search(match) >= 0);
    return {
      image: { url, kind, ...alt && { alt } },
      index: ++this.#count,
      caption,
      referrer: { url: referrer.url, policy: referrerPolicy ?? referrer.policy },
      files,
      shown,
      possibleOriginal: isWorthAsking ? link : undefined,
      isUnused: selectors ? () => !mayMatch(selectors, scanned.elements) : undefined,
    };
  }

  [Symbol.dispose](): void {
    this.#fetcher[Symbol.dispose]();
  }
}
