// Makes a task of each picture of one crawl.
import type { JobResult, Task } from "../../../convert/mod.ts";
import {
  type Crawl,
  DownloadQueue,
  type PendingPicture,
  type SavedPage,
} from "../../../crawler/internal.ts";
import { redactUrl } from "../../../http/mod.ts";
import type { ConvertFlags } from "../flags.ts";
import type { Subject } from "./url_names.ts";
import type { Place, Settled, UrlOutputs } from "./url_outputs.ts";

const LONGEST_DATA_LABEL = 48;
const NUMBER_DIGITS = 3;
const TOO_SMALL: JobResult = { status: "skipped", reason: "too_small" };

/** A URL as it is shown: without a password, and short. */
export function labelFor(url: string): string {
  const isLong = url.startsWith("data:") && url.length > LONGEST_DATA_LABEL;
  return isLong ? `${url.slice(0, LONGEST_DATA_LABEL)}...` : redactUrl(url);
}

/** What a crawl's tasks depend on. */
export interface PageContext {
  crawl: Crawl;
  outputs: UrlOutputs;
  flags: ConvertFlags;
  saved?: SavedPage;
  /** With `saved`: a hash of it. */
  edition?: string;
}

/** The tasks of a crawl, page by page. */
export class PageTasks {
  /** How many pictures were there already, but only as the thumbnails that the page shows. */
  thumbnails = 0;
  readonly #context: PageContext;
  #digits = NUMBER_DIGITS;

  constructor(context: PageContext) {
    this.#context = context;
  }

  /** What the user knows a URL as. */
  labelOf(url: string): string {
    return this.#context.saved?.labelOf(url) ?? labelFor(url);
  }

  /** Yields a task for each of a page's pictures, as it arrives. */
  async *of(pictures: PendingPicture[]): AsyncGenerator<Task> {
    const { outputs, flags } = this.#context;
    this.#digits = Math.max(this.#digits, String(pictures.at(-1)?.index ?? 0).length);
    const places = outputs.place(
      pictures.map((wanted) => wanted.files.map((url) => this.#subject(wanted, url))),
    );
    const queue = new DownloadQueue<() => Promise<Task | undefined>>();
    for (const [i, wanted] of pictures.entries()) {
      const place = places[i];
      const settled = place.settled ?? (flags.dryRun ? outputs.foresee(place) : undefined);
      if (settled) yield this.#task(wanted, wanted.image.url, settled);
      else queue.add(new URL(wanted.image.url).host, () => this.#download(wanted, place));
    }
    for await (const finish of queue.drain()) {
      const task = await finish();
      if (task) yield task;
    }
  }

  #subject({ index }: PendingPicture, url: string): Subject {
    const { flags, edition } = this.#context;
    const prefix = flags.numbered ? `${String(index).padStart(this.#digits, "0")}-` : undefined;
    return { url, prefix, edition };
  }

  #task(wanted: PendingPicture, url: string, settled: Settled | { result: JobResult }): Task {
    const { referrer, index, image: { alt }, caption } = wanted;
    const onPage = {
      page: this.labelOf(referrer.url),
      index,
      alt: alt?.trim() || caption,
      caption,
    };
    return { source: this.labelOf(url), onPage, ...settled };
  }

  /** A folder without an index may hold the JPEG of the thumbnail, which only comparing tells. */
  async #findThumbnail(wanted: PendingPicture): Promise<Settled | undefined> {
    const { crawl, outputs } = this.#context;
    const subject = this.#subject(wanted, wanted.shown);
    if (wanted.shown === wanted.image.url || !outputs.mayHave(subject)) return undefined;
    const arrival = await crawl.downloadShown(wanted);
    return arrival.status === "arrived"
      ? await outputs.recognise(subject, arrival.data)
      : undefined;
  }

  /** Downloads a picture. Names are given out one at a time, so that is left for later. */
  async #download(
    wanted: PendingPicture,
    planned: Place,
  ): Promise<() => Promise<Task | undefined>> {
    const { crawl, outputs } = this.#context;
    const thumbnail = await this.#findThumbnail(wanted);
    if (thumbnail) {
      this.thumbnails++;
      return () => Promise.resolve(this.#task(wanted, wanted.shown, thumbnail));
    }
    const arrival = await crawl.download(wanted);
    const { url } = arrival;
    return async () => {
      if (arrival.status === "too_small") return this.#task(wanted, url, { result: TOO_SMALL });
      if (arrival.status === "failed") {
        const { code, message } = arrival.error;
        const result = { status: "failed", code, message } as const;
        return this.#task(wanted, url, { output: outputs.pathOf(planned), result });
      }
      if (arrival.status !== "arrived") return undefined;
      const place = outputs.moveTo(planned, this.#subject(wanted, url));
      return this.#task(wanted, url, await outputs.settle(place, arrival.data));
    };
  }
}
