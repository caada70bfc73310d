/**
 * Finds the pictures that a reader sees on a web page, and fetches them politely.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { findImages } from "./mod.ts";
 *
 * const [{ url }] = findImages(`<img src="blur.jpg" data-src="/photo.jpg">`, "https://example.com/a/");
 * assert.equal(url, "https://example.com/photo.jpg");
 * ```
 *
 * @module
 */
export { decodePage } from "./decode_page.ts";
export { CrawlError, type CrawlErrorCode } from "./error.ts";
export { type FetchedImage, fetchImages } from "./fetch_images.ts";
export { type CrawlOptions } from "./options.ts";
export { findImages, type FindOptions } from "./find_images.ts";
export { type FoundImage } from "./found_image.ts";
