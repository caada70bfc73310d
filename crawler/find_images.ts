import { distinct, scanPage } from "./_scan_page.ts";
import { CrawlError } from "./error.ts";
import type { FoundImage } from "./found_image.ts";

/**
 * The pictures that a page's markup shows, in order: one URL for each, the largest, without
 * stand-ins and tracking pixels. It uses no network, so it does not see into linked style sheets.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { findImages } from "./find_images.ts";
 *
 * const html = `<img src="small.jpg" srcset="large.jpg 2x" alt="A harbour">`;
 * assert.deepEqual(findImages(html, "https://example.com/news/"), [
 *   { url: "https://example.com/news/large.jpg", kind: "img", alt: "A harbour" },
 * ]);
 * ```
 *
 * @throws {CrawlError} If `pageUrl` is no absolute URL.
 */
export function findImages(html: string, pageUrl: string | URL): FoundImage[] {
  if (!URL.canParse(pageUrl)) {
    throw new CrawlError("invalid_url", "Cannot find images: the page's URL must be absolute");
  }
  return distinct(scanPage(html, String(pageUrl)).pictures);
}
