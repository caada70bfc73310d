import { parseUrl } from "../_core/web_shims.ts";
import { redactUrl } from "../http/mod.ts";
import { Crawl } from "./_fetch/crawl.ts";
import type { DownloadResult, PendingPicture } from "./_fetch/download_picture.ts";
import type { Referrer } from "./_fetch/referrer.ts";
import { CrawlError } from "./error.ts";
import type { FoundImage } from "./found_image.ts";
import type { CrawlOptions } from "./options.ts";

/** A picture's file, or why it could not be had. `url` is the file that was taken. */
export type FetchedImage =
  & FoundImage
  & {
    /** The page that shows it. */
    page: string;
    /** Its place in the page's order, from 1. The count goes on through linked pages. */
    index: number;
    /** The caption beside it, if it has one. */
    caption?: string;
  }
  & ({ data: Uint8Array; error?: undefined } | { data?: undefined; error: CrawlError });

/** The pictures that `select` has returned, which may have changed their URLs. */
function selected(
  pictures: PendingPicture[],
  images: FoundImage[],
  page: Referrer,
): PendingPicture[] {
  const byUrl = new Map(pictures.map((wanted) => [wanted.image.url, wanted]));
  return images.map((image, i) => {
    const known = byUrl.get(image.url);
    if (known) return { ...known, image };
    const { index = 0, data } = pictures[i] ?? {};
    return { image, index, referrer: page, files: [image.url], shown: image.url, data };
  });
}

function fetchedOf(
  { image, index, caption, referrer }: PendingPicture,
  arrival: DownloadResult,
): FetchedImage | undefined {
  const facts = {
    ...image,
    url: arrival.url,
    page: referrer.url,
    index,
    ...caption && { caption },
  };
  if (arrival.status === "arrived") return { ...facts, data: arrival.data };
  return arrival.status === "failed" ? { ...facts, error: arrival.error } : undefined;
}

/**
 * Downloads the pictures of a page, and yields each as it arrives. The URL of an image yields that
 * image. An original is taken instead of its thumbnail, and the next best file if it fails. A
 * picture that has none is yielded with its error, and the rest go on. Scripts are not run.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { fetchImages } from "./fetch_images.ts";
 *
 * await using site = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async ({ url }) =>
 *   new Response(url.endsWith(".png") ? await Deno.readFile("examples/sample/logo.png") : "<img src=logo.png>"));
 * for await (const { url, data } of fetchImages(`http://127.0.0.1:${site.addr.port}/`)) {
 *   assert.ok(url.endsWith("/logo.png") && data!.length > 1000);
 * }
 * ```
 *
 * @throws {CrawlError} If the first URL cannot be fetched.
 */
export async function* fetchImages(
  url: string | URL,
  options: CrawlOptions = {},
): AsyncGenerator<FetchedImage> {
  const start = parseUrl(url);
  const { select = (images) => images } = options;
  if (start?.protocol !== "http:" && start?.protocol !== "https:") {
    throw new CrawlError(
      "invalid_url",
      `Cannot download "${redactUrl(url)}": it is not an http: or https: URL`,
    );
  }
  start.hash = "";
  using crawl = new Crawl(start, options);
  const download = (wanted: PendingPicture): Promise<DownloadResult> =>
    crawl.download(wanted, (url) => select([{ ...wanted.image, url }]).length > 0);
  try {
    for await (const { referrer, pictures } of crawl.pages()) {
      const images = select(pictures.map(({ image }) => image));
      const chosen = selected(pictures, images, referrer);
      for await (const [wanted, arrival] of crawl.downloadAll(chosen, download)) {
        const fetched = fetchedOf(wanted, arrival);
        if (fetched) yield fetched;
      }
    }
  } catch (error) {
    if (!crawl.isStopped) throw error;
  }
}
