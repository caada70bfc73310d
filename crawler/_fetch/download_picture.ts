// Downloads the best file of a picture that can be had.
import type { HttpError } from "../../http/mod.ts";
import { hasImageHeader, possibleSizes } from "../../image_loader/probe_internal.ts";
import { isOnePixel } from "../_read/placeholders.ts";
import type { Fetcher } from "./fetcher.ts";
import { bytesOfDataUrl } from "../_read/links.ts";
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
  /** Whether the page can do without it. It is asked only after a failure. */
  isUnused?: () => boolean;
  /** Its file, if that was the crawl's first download. */
  data?: Uint8Array;
}

/** How a picture's download ended, and with which of its files. */
export type DownloadResult =
  & { url: string }
  & (
    | { status: "arrived"; data: Uint8Array }
    | { status: "failed"; error: CrawlError }
    | { status: "too_small" | "nothing" }
  );

const NO_CONTENT = 204;
/** Answers that may be different a little later. */
const PASSING_STATUSES = [408, 429];
const MOST_TRIES = 8;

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

/** Downloads one of a picture's files. */
export async function downloadFile(
  fetcher: Fetcher,
  wanted: PendingPicture,
  url: string,
  minSize?: CrawlOptions["minSize"],
): Promise<DownloadResult> {
  let wasStopped = false;
  async function isTooSmall(start: Uint8Array): Promise<boolean> {
    wasStopped = await isBelow(minSize!, start, "start");
    return wasStopped;
  }
  try {
    const fetchOptions = { referrer: wanted.referrer, isEnough: minSize ? isTooSmall : undefined };
    const atHand = wanted.data ?? (url.startsWith("data:") ? readDataUrl(url) : undefined);
    const { data, status } = atHand
      ? { data: atHand, status: undefined }
      : await fetcher.get(url, "image", fetchOptions);
    if (status === NO_CONTENT || !wanted.data && isOnePixel(data)) {
      return { url, status: "nothing" };
    }
    if (!atHand && isPage(data, null)) {
      const reason = "the server sent a web page, such as a login page, instead of an image";
      throw new CrawlError("not_an_image", `Cannot download: ${reason}`);
    }
    if (wasStopped || minSize && await isBelow(minSize, data, "whole")) {
      return { url, status: "too_small" };
    }
    return { url, status: "arrived", data };
  } catch (error) {
    if (!(error instanceof CrawlError) || error.code === "cancelled") throw error;
    return { url, status: "failed", error };
  }
}

/** Tries a picture's files in turn. `mayTry` is asked about each after the first. */
export async function downloadPicture(
  fetcher: Fetcher,
  wanted: PendingPicture,
  { minSize, onWarning }: CrawlOptions,
  mayTry: (url: string) => boolean = () => true,
): Promise<DownloadResult> {
  const { files, shown } = wanted;
  const firstShown = files.indexOf(shown);
  let failure: DownloadResult | undefined;
  for (const [i, url] of files.entries()) {
    const isInReach = i < MOST_TRIES || i === files.length - 1;
    if (i > 0 && !(isInReach && mayTry(url))) continue;
    const arrival = await downloadFile(fetcher, wanted, url, minSize);
    const isOnlyLink = i < firstShown;
    if (arrival.status === "arrived" && (!isOnlyLink || await hasImageHeader(arrival.data))) {
      return arrival;
    }
    if (arrival.status !== "failed") {
      if (isOnlyLink) continue;
      return arrival;
    }
    if (i <= firstShown || !failure) failure = arrival;
    if (isGone(arrival.error) || i === files.length - 1) continue;
    // A smaller file would stay for good, where a second run can have the right one.
    if (!isOnlyLink && !files.some((other) => fetcher.isStored(other))) break;
    onWarning?.(url, `a smaller file is used instead: ${arrival.error.message}`);
  }
  return failure && !wanted.isUnused?.() ? failure : { url: files[0], status: "nothing" };
}
