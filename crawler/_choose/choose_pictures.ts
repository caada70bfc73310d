// From all that a page mentions to its pictures: each once, and with `main`, only its own.
import { groupBy } from "../../_core/shims.ts";
import { contains, type PageElement } from "../_read/elements.ts";
import { namesImage, resolveLink } from "../_read/links.ts";
import { looksLikeFileOf } from "./file_links.ts";
import { identityOf } from "./picture_url.ts";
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
    const { link } = element;
    if (originals.length > 0 || !link || !isAlone(link)) return;
    const base = head.baseOf(link);
    const target = resolveLink(link.attributes.get("href"), base);
    if (target && looksLikeFileOf(target, picture.url, base.url)) picture.possibleOriginal = target;
  });
  // What several pictures link to is the file of none.
  for (
    const sharing of groupBy(
      shown.filter((each) => each.possibleOriginal),
      (each) => each.possibleOriginal,
    ).values()
  ) {
    if (new Set(sharing.map(({ url }) => identityOf(url))).size === 1) continue;
    for (const picture of sharing) delete picture.possibleOriginal;
  }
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
