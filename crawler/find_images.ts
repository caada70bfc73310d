import { choosePictures } from "./_choose/choose_pictures.ts";
import { candidatesOf } from "./_read/picture.ts";
import { scanPage } from "./_read/scan_page.ts";
import { CrawlError } from "./error.ts";
import type { FoundImage } from "./found_image.ts";

/** Options for {@linkcode findImages}. */
export interface FindOptions {
  /** Takes only the page's own pictures: an article's, a gallery's, a product's. */
  main?: boolean;
  /** Gives each picture's `candidates`, and the pictures that a folder's listing only links to. */
  candidates?: boolean;
}

/**
 * The pictures that a page's markup shows, in order: one URL for each, the largest, without
 * placeholders and tracking pixels. It uses no network, so it does not see into linked style sheets.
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
 *
 * const page = `<nav><img src="logo.png"></nav><a href="big.jpg"><img src="small.jpg"></a>`;
 * const [photo] = findImages(page, "https://example.com/", { main: true, candidates: true });
 * assert.deepEqual(photo.candidates, ["https://example.com/big.jpg", "https://example.com/small.jpg"]);
 * ```
 *
 * @throws {CrawlError} If `pageUrl` is no absolute URL.
 */
export function findImages(
  html: string,
  pageUrl: string | URL,
  options: FindOptions = {},
): FoundImage[] {
  if (!URL.canParse(pageUrl)) {
    throw new CrawlError("invalid_url", "Cannot find images: the page's URL must be absolute");
  }
  const pictures = choosePictures(scanPage(html, String(pageUrl)), options);
  return pictures.map((picture) => {
    const { url, kind, alt } = picture;
    const candidates = options.candidates && candidatesOf(picture);
    return { url, kind, ...alt && { alt }, ...candidates && { candidates } };
  });
}
