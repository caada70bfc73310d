import { redactUrl } from "../http/mod.ts";
import { isOnePixel } from "./_blanks.ts";
import { DownloadQueue } from "./_download_queue.ts";
import { Fetcher } from "./_fetcher.ts";
import { bytesOfDataUrl } from "./_links.ts";
import { PageWalk } from "./_pages.ts";
import { isPage } from "./decode_page.ts";
import { CrawlError } from "./error.ts";
import type { FoundImage } from "./found_image.ts";
import type { CrawlOptions } from "./options.ts";

/** A picture's file, or why it could not be had. */
export type FetchedImage =
  & FoundImage
  & { /** The page that shows it. */ page: string }
  & ({ data: Uint8Array; error?: undefined } | { data?: undefined; error: CrawlError });

function readDataUrl(url: string): Uint8Array {
  try {
    return bytesOfDataUrl(url);
  } catch (cause) {
    throw new CrawlError("invalid_url", "Cannot read the data: URL: its base64 is malformed", {
      cause,
    });
  }
}

async function download(fetcher: Fetcher, image: FoundImage, page: string): Promise<FetchedImage> {
  try {
    if (image.url.startsWith("data:")) return { ...image, page, data: readDataUrl(image.url) };
    const { data } = await fetcher.get(image.url, "image", page);
    if (isPage(data, null)) {
      throw new CrawlError(
        "not_an_image",
        "Cannot download: the server sent a web page, such as a login page, instead of an image",
      );
    }
    return { ...image, page, data };
  } catch (error) {
    if (error instanceof CrawlError && error.code !== "cancelled") return { ...image, page, error };
    throw error;
  }
}

/**
 * Downloads the pictures of a page, and yields each as it arrives. The URL of an image yields that
 * image. A picture that fails is yielded with its error, and the rest go on. Scripts are not run.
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
  const start = URL.parse(url);
  const { match, select = (images) => images } = options;
  if (start?.protocol !== "http:" && start?.protocol !== "https:") {
    throw new CrawlError(
      "invalid_url",
      `Cannot download "${redactUrl(url)}": it is not an http: or https: URL`,
    );
  }
  start.hash = "";
  using fetcher = new Fetcher(start, options);
  try {
    const first = await fetcher.get(start.href, "page");
    if (!isPage(first.data, first.contentType)) {
      return yield* select([{ url: redactUrl(start), kind: "img" }]).map((image) => ({
        ...image,
        page: first.url,
        data: first.data,
      }));
    }
    const seen = new Set<string>();
    const queue = new DownloadQueue<FetchedImage>();
    for await (const { page, images } of new PageWalk(fetcher, options).from(first)) {
      const wanted = images.filter(({ url }) =>
        !seen.has(url) && seen.add(url) && (!match || url.search(match) >= 0)
      );
      for (const image of select(wanted)) {
        queue.add(new URL(image.url).host, () => download(fetcher, image, page));
      }
      for await (const fetched of queue.drain()) {
        if (!fetched.data || !isOnePixel(fetched.data)) yield fetched;
      }
    }
  } catch (error) {
    if (!fetcher.signal.aborted) throw error;
  }
}
