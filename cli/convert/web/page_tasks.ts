// Makes a task of each picture of one crawl.
import { EXISTS } from "../../../convert/internal.ts";
import type { JobResult, Task } from "../../../convert/mod.ts";
import type {
  Crawl,
  DownloadResult,
  PendingPicture,
  SavedPage,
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
  onNote(url: string, message: string): void;
  saved?: SavedPage;
  /** With `saved`: a hash of it. */
  edition?: string;
}

/** The tasks of a crawl, page by page. */
export class PageTasks {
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
    const { crawl, outputs, flags } = this.#context;
    this.#digits = Math.max(this.#digits, String(pictures.at(-1)?.index ?? 0).length);
    const filesOf = ({ files, possibleOriginal }: PendingPicture): string[] =>
      possibleOriginal ? [...files, possibleOriginal] : files;
    const places = outputs.place(
      pictures.map((wanted) => filesOf(wanted).map((url) => this.#subject(wanted, url))),
    );
    const planned = new Map<PendingPicture, Place>();
    for (const [i, wanted] of pictures.entries()) {
      const place = places[i];
      if (place.settled) {
        yield this.#taskOfEarlier(wanted, wanted.image.url, place.settled, place.madeOf);
      } else if (flags.dryRun) yield this.#task(wanted, wanted.image.url, outputs.foresee(place));
      else planned.set(wanted, place);
    }
    const thumbnails = new Map<PendingPicture, Settled | undefined>();
    const download = async (wanted: PendingPicture): Promise<DownloadResult> => {
      thumbnails.set(wanted, await this.#findThumbnail(wanted));
      if (thumbnails.get(wanted)) return { url: wanted.shown, status: "nothing" };
      return await crawl.download(wanted);
    };
    for await (const [wanted, arrival] of crawl.downloadAll([...planned.keys()], download)) {
      const thumbnail = thumbnails.get(wanted);
      const task = thumbnail
        ? this.#taskOfEarlier(wanted, wanted.shown, thumbnail, wanted.shown)
        : await this.#taskOfArrival(wanted, planned.get(wanted)!, arrival);
      if (task) yield task;
    }
  }

  #subject({ index }: PendingPicture, url: string): Subject {
    const { flags, edition } = this.#context;
    const prefix = flags.numbered ? `${String(index).padStart(this.#digits, "0")}-` : undefined;
    return { url, prefix, edition };
  }

  #task(
    wanted: PendingPicture,
    url: string,
    settled: Settled | { result: JobResult },
    isSmaller = false,
  ): Task {
    const { referrer, index, image: { alt }, caption } = wanted;
    const onPage = {
      page: this.labelOf(referrer.url),
      index,
      alt: alt?.trim() || caption,
      caption,
      ...isSmaller && { smaller: true as const },
    };
    return { source: this.labelOf(url), onPage, ...settled };
  }

  /** A folder without an index may hold the JPEG of the thumbnail, which only comparing tells. */
  async #findThumbnail(wanted: PendingPicture): Promise<Settled | undefined> {
    const { crawl, outputs } = this.#context;
    const subject = this.#subject(wanted, wanted.shown);
    const isOnlyFile = wanted.shown === wanted.image.url && !wanted.possibleOriginal;
    if (isOnlyFile || !outputs.mayHave(subject)) return undefined;
    const arrival = await crawl.downloadShown(wanted);
    return arrival.status === "arrived"
      ? await outputs.recognise(subject, arrival.data)
      : undefined;
  }

  /** The task of a picture that an earlier run has saved, perhaps of a smaller file than it has. */
  #taskOfEarlier(wanted: PendingPicture, url: string, settled: Settled, madeOf?: string): Task {
    const isThere = "result" in settled && settled.result === EXISTS;
    const isSmaller = isThere && wanted.files.indexOf(madeOf ?? "") > 0;
    const message = `${settled.output} is of a smaller file; --overwrite downloads the original`;
    if (isSmaller) this.#context.onNote(wanted.image.url, message);
    return this.#task(wanted, url, settled, isSmaller);
  }

  /** Names are given out here, one at a time. */
  async #taskOfArrival(
    wanted: PendingPicture,
    planned: Place,
    arrival: DownloadResult,
  ): Promise<Task | undefined> {
    const { outputs } = this.#context;
    const { url } = arrival;
    if (arrival.status === "too_small") return this.#task(wanted, url, { result: TOO_SMALL });
    if (arrival.status === "failed") {
      const { code, message } = arrival.error;
      const result: JobResult = arrival.isRemoved
        ? { status: "skipped", reason: "not_an_image", unsupported: true, message }
        : { status: "failed", code, message };
      return this.#task(wanted, url, { output: outputs.pathOf(planned), result });
    }
    if (arrival.status !== "arrived") return undefined;
    const place = outputs.moveTo(planned, this.#subject(wanted, url));
    const settled = await outputs.settle(place, arrival.data);
    return this.#task(wanted, url, settled, arrival.insteadOf !== undefined);
  }
}
