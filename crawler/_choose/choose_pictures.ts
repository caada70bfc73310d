// From all that a page mentions to its pictures: each once, and with `main`, only its own.
import { contains, type PageElement } from "../_read/elements.ts";
import { namesImage } from "../_read/links.ts";
import { isListing, type Link } from "./listing.ts";
import { mainPictures } from "./main_pictures.ts";
import { linkedImage, originalsOf } from "./originals.ts";
import type { Picture } from "../_read/picture.ts";
import { linkIn, type ScannedPage } from "../_read/scan_page.ts";
import { distinctOriginals, distinctShown, withoutDuplicates } from "./duplicates.ts";

/** What to choose. */
export interface Choice {
  main?: boolean;
  /** Whether links count, which only a download can check. */
  candidates?: boolean;
}

/** A link with a picture and a few icons is the picture's; one with more is nobody's. */
const MOST_IN_LINK = 3;

function areaOf({ element }: Picture): number {
  const side = (name: string): number => Number(element!.attributes.get(name)) || 100;
  return /icon|zoom|magnif/i.test(element!.attributes.get("src") ?? "")
    ? 0
    : side("width") * side("height");
}

function addOriginals(pictures: Picture[], { head }: ScannedPage): void {
  const shown = pictures.filter(({ element, kind, selectors }) =>
    element && kind !== "meta" && !selectors
  );
  shown.forEach((picture, i) => {
    const near = shown.slice(Math.max(0, i - MOST_IN_LINK), i + MOST_IN_LINK + 1);
    const isAlone = (wrapper: PageElement): boolean => {
      const inside = near.filter(({ element }) => contains(wrapper, element!));
      const largest = inside.reduce((a, b) => areaOf(b) > areaOf(a) ? b : a, inside[0]);
      return inside.length <= MOST_IN_LINK && largest.url === picture.url;
    };
    const element = picture.element!;
    const originals = originalsOf(element, head.baseOf(element), isAlone);
    // A link to the file that is shown says nothing new.
    picture.originals = originals.filter((url) =>
      url !== picture.url && !picture.smaller.includes(url)
    );
  });
}

/** The pictures of a listing, or of a page that shows none; else `undefined`. */
function linkedPictures({ head, anchors }: ScannedPage, shown: Picture[]): Picture[] | undefined {
  const linksOf = (): Link[] =>
    anchors.flatMap((anchor) => linkIn(anchor, "href", head.baseOf(anchor)));
  const isListed = isListing(head.title, shown, linksOf);
  if (!isListed && shown.some(({ kind }) => kind === "img")) return undefined;
  const linked = linksOf()
    .filter(({ url, element }) => namesImage(url) && linkedImage(element, head.baseOf(element)))
    .map((link): Picture => ({ ...link, kind: "img", smaller: [], originals: [], isLinked: true }));
  return isListed ? linked : [...shown, ...linked];
}

/** A page's pictures, in order. `fromSheets` are those of its linked style sheets. */
export function choosePictures(
  page: ScannedPage,
  { main, candidates }: Choice,
  fromSheets: Picture[] = [],
): Picture[] {
  const mentioned = [...page.pictures, ...fromSheets];
  if (main || candidates) addOriginals(mentioned, page);
  const shown = withoutDuplicates(mentioned);
  const linked = main || candidates ? linkedPictures(page, shown) : undefined;
  const all = linked ?? shown;
  const isListed = linked?.every(({ isLinked }) => isLinked);
  const chosen = main && !isListed ? mainPictures(all, page) : all;
  return candidates ? distinctOriginals(chosen) : distinctShown(chosen);
}
