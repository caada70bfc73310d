// What the command may use of this module, beside `mod.ts`. None of it is public.
export { parseCookieFile } from "./_fetch/cookies.ts";
export { Crawl } from "./_fetch/crawl.ts";
export type { DownloadResult, PendingPicture } from "./_fetch/download_picture.ts";
export { lastSegment } from "./_read/links.ts";
export { openSavedPage, type SavedPage } from "./_read/saved_page.ts";
