// What the command may use of this module, beside `mod.ts`. None of it is public.
export { parseCookieFile } from "./_cookies.ts";
export { Crawl } from "./_crawl.ts";
export type { Wanted } from "./_download_picture.ts";
export { DownloadQueue } from "./_download_queue.ts";
export { lastSegment } from "./_links.ts";
export { openSavedPage, type SavedPage } from "./_saved_page.ts";
