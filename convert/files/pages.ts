// Makes a source of each page of a file, so that each is named, resumed and queued as any other is.
import { files } from "../../_host/mod.ts";
import { checkFileSize } from "../../image_loader/internal.ts";
import { countPages } from "../../image_loader/probe_internal.ts";
import { MOST_PAGES } from "../options.ts";
import { pageName } from "./output_names.ts";
import { attempt } from "./paths.ts";
import type { Found } from "./walk.ts";

/** The pages of some files. One that cannot be read, or has too many, stays whole and fails as a job. */
export async function splitIntoPages(images: Found[], signal?: AbortSignal): Promise<Found[]> {
  const pages: Found[] = [];
  for (const image of images) {
    if (signal?.aborted) break;
    const bytes = image.page === undefined && attempt(() => {
      checkFileSize(files.stat(image.path).size);
      return files.read(image.path);
    });
    const count = bytes ? await countPages(bytes) : 1;
    if (count === 1 || count > MOST_PAGES) pages.push(image);
    for (let page = 1; count > 1 && count <= MOST_PAGES && page <= count; page++) {
      pages.push({ ...image, name: pageName(image.name, page, count), page, pageCount: count });
    }
  }
  return pages;
}
