// Downloads the best file of a picture that can be had.
import { type HttpError, redactUrl } from "../../http/mod.ts";
import { hasImageHeader, possibleSizes, sniffFormat } from "../../image_loader/probe_internal.ts";
import { isOnePixel } from "../_read/placeholders.ts";
import type { Fetcher } from "./fetcher.ts";
import { bytesOfDataUrl } from "../_read/links.ts";
import { mayAct } from "../_choose/file_links.ts";
import type { RemovedPictures } from "./removed_pictures.ts";
import type { Referrer } from "./referrer.ts";
import { isPage } from "../decode_page.ts";
import { CrawlError } from "../error.ts";
import type { FoundImage } from "../found_image.ts";
import type { CrawlOptions } from "../options.ts";

/** A picture that a crawl has come to. */
export interface PendingPicture {
  /** With the URL of its best file. */
  image: FoundImage;
  /** Its place among the crawl's pictures, from 1. */
  index: number;
  caption?: string;
  referrer: Referrer;
  /** The files to try, in order. */
  files: string[];
  /** The largest file that the page shows. Those before it are only links. */
  shown: string;
  /** A link that is asked for first, though it may be a page. */
  possibleOriginal?: string;
  /** Whether the page can do without it. It is asked only after a failure. */
  isUnused?: () => boolean;
  /** Its file, if that was the crawl's first download. */
  data?: Uint8Array;
}

/** How a picture's download ended, and with which of its files. */
export type DownloadResult =
  & { url: string }
  & (
    | {
      status: "arrived";
      data: Uint8Array;
      /** Where it was redirected to, if that may turn out to be a placeholder. */
      suspect?: string;
      /** If it is not the picture's best file: which that is, and why it was not taken. */
      insteadOf?: { url: string; reason: string };
    }
    | { status: "failed"; error: CrawlError; isRemoved?: boolean }
    | { status: "too_small" | "nothing" }
  );

/** What a crawl's downloads share. */
export interface Downloading {
  fetcher: Fetcher;
  removed: RemovedPictures;
  minSize?: CrawlOptions["minSize"];
}

const NO_CONTENT = 204;
/** Answers that may be different a little later. */
const PASSING_STATUSES = [408, 429];
const UNREADABLE = "it is no image that can be read";
const MOST_TRIES = 8;
/** An answer that has not shown itself to be an image by then is something else. */
const LONGEST_DOUBT = 2 ** 12;
/** With these, a link that may be a page was simply no file. */
const MISSING_STATUSES = [404, 410];

function readDataUrl(url: string): Uint8Array {
  try {
    return bytesOfDataUrl(url);
  } catch (cause) {
    const message = "Cannot read the data: URL: its base64 is malformed";
    throw new CrawlError("invalid_url", message, { cause });
  }
}

/** Whether a picture is known to be below a size, by the start of its file or by all of it. */
async function isBelow(
  least: NonNullable<CrawlOptions["minSize"]>,
  bytes: Uint8Array,
  part: "start" | "whole",
): Promise<boolean> {
  const { width, height } = typeof least === "number" ? { width: least, height: least } : least;
  const sizes = await possibleSizes(bytes, part);
  return sizes.length > 0 && sizes.every((size) => size.width < width || size.height < height);
}

/** Whether a file is not there to be had, now or later. */
function isGone({ code, cause }: CrawlError): boolean {
  const status = (cause as HttpError | undefined)?.status ?? 0;
  const isRefused = status >= 400 && status < 500 && !PASSING_STATUSES.includes(status);
  return isRefused || code === "not_an_image" || code === "file";
}

function failure(url: string, reason: string): DownloadResult & { status: "failed" } {
  return {
    url,
    status: "failed",
    error: new CrawlError("not_an_image", `Cannot download: ${reason}`),
  };
}

function refuseActs({ href }: URL): void {
  if (mayAct(href)) {
    throw new CrawlError("out_of_scope", "it leads to a link that may change something");
  }
}

/** Downloads one of a picture's files. */
export async function downloadFile(
  { fetcher, removed, minSize }: Downloading,
  wanted: PendingPicture,
  url: string,
): Promise<DownloadResult> {
  const isDoubtful = url === wanted.possibleOriginal;
  let wasStopped = false;
  async function isEnough(start: Uint8Array): Promise<boolean> {
    if (isDoubtful && !sniffFormat(start)) {
      return start.length >= LONGEST_DOUBT || isPage(start, null);
    }
    wasStopped = !!minSize && await isBelow(minSize, start, "start");
    return wasStopped;
  }
  try {
    const atHand = wanted.data ?? (url.startsWith("data:") ? readDataUrl(url) : undefined);
    const { data, status, url: arrivedAt } = atHand
      ? { data: atHand, status: undefined, url }
      : await fetcher.get(url, "image", {
        referrer: wanted.referrer,
        isEnough: minSize || isDoubtful ? isEnough : undefined,
        vet: isDoubtful ? refuseActs : undefined,
      });
    const isNoPicture = status === NO_CONTENT || isDoubtful && !sniffFormat(data);
    if (isNoPicture || !wanted.data && isOnePixel(data)) return { url, status: "nothing" };
    if (!atHand && isPage(data, null)) {
      return failure(url, "the server sent a web page, such as a login page, instead of an image");
    }
    const suspect = removed.note(url, arrivedAt, data.length) ? arrivedAt : undefined;
    if (suspect && removed.isPlaceholder(suspect)) {
      const reason = `it redirects to a placeholder for removed pictures, ${redactUrl(suspect)}`;
      return { ...failure(url, reason), isRemoved: true };
    }
    if (wasStopped || minSize && await isBelow(minSize, data, "whole")) {
      return { url, status: "too_small" };
    }
    return { url, status: "arrived", data, suspect };
  } catch (error) {
    if (!(error instanceof CrawlError) || error.code === "cancelled") throw error;
    return { url, status: "failed", error };
  }
}

/** Why a link that may have been a page was not taken, if that is worth saying. */
function refusalOf(result: DownloadResult): string | undefined {
  if (result.status !== "failed" || result.error.code === "out_of_scope") return undefined;
  const status = (result.error.cause as HttpError | undefined)?.status ?? 0;
  const isNoFile = MISSING_STATUSES.includes(status) || result.error.code === "too_large";
  return isNoFile ? undefined : result.error.message;
}

/** Tries a picture's files in turn. `mayTry` is asked about each but the first. */
export async function downloadPicture(
  downloading: Downloading,
  wanted: PendingPicture,
  mayTry: (url: string) => boolean = () => true,
): Promise<DownloadResult> {
  const { files, shown, possibleOriginal } = wanted;
  let insteadOf: { url: string; reason: string } | undefined;
  if (possibleOriginal && mayTry(possibleOriginal)) {
    const arrival = await downloadFile(downloading, wanted, possibleOriginal);
    if (arrival.status === "arrived" && await hasImageHeader(arrival.data)) return arrival;
    const reason = arrival.status === "arrived" ? UNREADABLE : refusalOf(arrival);
    if (reason) insteadOf = { url: possibleOriginal, reason };
  }
  const firstShown = files.indexOf(shown);
  let failed: DownloadResult | undefined;
  for (const [i, url] of files.entries()) {
    const isInReach = i < MOST_TRIES || i === files.length - 1;
    if (i > 0 && !(isInReach && mayTry(url))) continue;
    const arrival = await downloadFile(downloading, wanted, url);
    const isOnlyLink = i < firstShown;
    if (arrival.status === "arrived" && (!isOnlyLink || await hasImageHeader(arrival.data))) {
      return { ...arrival, insteadOf };
    }
    if (arrival.status !== "failed") {
      if (!isOnlyLink) return arrival;
      if (arrival.status === "arrived") insteadOf ??= { url, reason: UNREADABLE };
      continue;
    }
    if (i <= firstShown || !failed) failed = arrival;
    insteadOf ??= { url, reason: arrival.error.message };
    // A smaller file would stay for good, where a second run can have the right one.
    const mayPass = !isGone(arrival.error) && !isOnlyLink;
    if (mayPass && !files.some((other) => downloading.fetcher.isStored(other))) break;
  }
  return failed && !wanted.isUnused?.() ? failed : { url: files[0], status: "nothing" };
}
