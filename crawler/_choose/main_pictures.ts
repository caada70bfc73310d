// Tells a page's own pictures from its logos, icons and teasers.
import { ancestorsOf, contains } from "../_read/elements.ts";
import type { Picture } from "../_read/picture.ts";
import type { ScannedPage } from "../_read/scan_page.ts";
import { addCaptions } from "./captions.ts";
import {
  hasAround,
  hasCaption,
  isBannerShaped,
  isDecoration,
  isInFigure,
  isLarge,
  isNamedAsDecoration,
  isPart,
  isPhoto,
  isStandIn,
  LEAD_NAME,
  NEAR,
  type Shown,
} from "./decoration.ts";
import { outweighsNames } from "./evidence.ts";
import { findRegions, followsHeading, isAmidProse, leadsText, type Regions } from "./regions.ts";
import { Teasers } from "./teasers.ts";

const GALLERY_NAME =
  /\b(gallery|slideshow|carousel|lightbox|photos|album|product (media|images?|photos?))\b/;
/** A picture that a page shows more often than this is decoration. */
const MOST_REPEATS = 2;
const COLUMN_DEPTH = 3;
const LEAST_GALLERY = 3;
/** Pictures outweigh a text that has fewer letters than this for each of them. */
const LETTERS_PER_PICTURE = 150;
/** But no number of them outweighs this much text: a news site shows dozens around a short story. */
const LEAST_STORY_LETTERS = 800;

/** Decides which of a page's pictures are its own. */
class MainPictureFinder {
  readonly #regions: Regions;
  readonly #teasers: Teasers;
  readonly #repeats = new Map<string, number>();

  constructor(page: ScannedPage, shown: Shown[]) {
    this.#regions = findRegions(page.elements);
    this.#teasers = new Teasers(page, this.#regions, shown);
    for (const { url, element } of shown) {
      if (element.parent?.tag === "noscript") continue;
      this.#repeats.set(url, (this.#repeats.get(url) ?? 0) + 1);
    }
  }

  /** Those of the pictures that are the page's own. */
  choose(shown: Shown[]): Shown[] {
    const { body, letters } = this.#regions;
    const plausible = shown.filter((picture) => this.#isPlausible(picture));
    const unlinked = plausible.filter((each) => each.subject || !this.#teasers.includes(each));
    const isThin = !body ||
      letters[body.index] < Math.min(LETTERS_PER_PICTURE * unlinked.length, LEAST_STORY_LETTERS);
    const own = this.#withoutEchoes(
      isThin ? unlinked : unlinked.filter((picture) => this.#isWithText(picture)),
    );
    if (body) return own.length > 0 ? own : unlinked.filter((each) => this.#isBeforeText(each));
    // An album's thumbnails each lead to a page, and there is little else.
    const album = largestGroup(plausible);
    const isAlbum = album.length >= LEAST_GALLERY && own.every(({ subject }) => !subject) &&
      own.length <= 1;
    return isAlbum && (own.length === 0 || album.length > 4 * LEAST_GALLERY)
      ? [...own, ...album]
      : own;
  }

  /** A menu or a list of stories may show the page's picture once more. */
  #withoutEchoes(pictures: Shown[]): Shown[] {
    const { isBoilerplate, text } = this.#regions;
    const isShownElsewhere = pictures.some(({ subject, element }) =>
      subject && !isBoilerplate[element.index]
    );
    const isEcho = (picture: Shown): boolean => {
      const { element, subject } = picture;
      if (subject !== "page" || followsHeading(element, this.#regions)) return false;
      if (isBoilerplate[element.index] && !this.#outweighsNames(picture)) {
        return isShownElsewhere || element.link !== undefined;
      }
      return element.index > (text?.last ?? Infinity) && this.#teasers.includes(picture);
    };
    return pictures.every(isEcho) ? pictures : pictures.filter((picture) => !isEcho(picture));
  }

  #isPlausible(picture: Shown): boolean {
    const { element, originals, url, kind, subject } = picture;
    const { isBoilerplate } = this.#regions;
    if (picture.selectors || element.tag === "input") return false;
    if (subject === "product") return true;
    const isSubject = subject && !isNamedAsDecoration(picture);
    if (isBoilerplate[element.index] && !isSubject && !this.#outweighsNames(picture)) return false;
    if (originals.length > 0 || picture.isLinked) return true;
    if (isDecoration(picture, this.#regions)) return false;
    if (this.#repeats.get(url)! > MOST_REPEATS && !subject) return false;
    return kind !== "css" || !!subject || !this.#isBackdrop(picture);
  }

  /** Whether a background is there for what lies on it, or to adorn the page. */
  #isBackdrop(picture: Shown): boolean {
    const { element } = picture;
    const regions = this.#regions;
    if (hasAround(picture, LEAD_NAME)) return false;
    if (regions.letters[element.index] > 0) return true;
    if (isInFigure(picture) || hasAround(picture, GALLERY_NAME)) return false;
    const isInText = isAmidProse(element, regions) || followsHeading(element, regions);
    const isItem = [element, element.parent!].some(({ tag }) => tag === "li");
    return !isInText || !isPhoto(picture) || isItem || element.link !== undefined;
  }

  #outweighsNames(picture: Shown): boolean {
    const { element, originals } = picture;
    return outweighsNames(element, {
      isLarge: isLarge(picture),
      isInFigure: isInFigure(picture),
      hasCaption: hasCaption(picture),
      isNamedAsLead: hasAround(picture, LEAD_NAME),
      isTeaser: element.link !== undefined && originals.length === 0 && !picture.possibleOriginal,
    }, this.#regions);
  }

  /** Whether a picture is in the article, leads it, or is in a gallery that goes with it. */
  #isWithText(picture: Shown): boolean {
    const { element, subject, originals } = picture;
    const body = this.#regions.body!;
    const { heading } = this.#regions;
    if (contains(body, element) || subject || originals.length > 0) return true;
    if (followsHeading(element, this.#regions)) return true;
    if (leadsText(element, this.#regions) && isLarge(picture) && !isBannerShaped(picture)) {
      return true;
    }
    const around = ancestorsOf(body, Infinity);
    const article = around.find(({ tag }) => tag === "article");
    if (article && contains(article, element)) return true;
    const story = heading && around.find((each) => contains(each, heading));
    const main = around.find(({ tag }) => tag === "main");
    const isBeside = [story, main].some((each) => each && contains(each, element));
    if (element.index < body.index) return isBeside || hasAround(picture, LEAD_NAME);
    if (isBeside && (isInFigure(picture) || hasAround(picture, GALLERY_NAME))) return true;
    // A page that is built of blocks has its pictures in other blocks than its text.
    const column = ancestorsOf(body, COLUMN_DEPTH).findLast(isPart);
    const isMeant = isLarge(picture) && isBeside || hasCaption(picture);
    return isMeant && !element.link && !!column && contains(column, element);
  }

  /** Whether a picture is in the column before the text, as a product's photos are. */
  #isBeforeText({ element }: Shown): boolean {
    const body = this.#regions.body!;
    const row = ancestorsOf(body, COLUMN_DEPTH).findLast(isPart);
    return element.index < body.index && row !== undefined && contains(row, element);
  }
}

/** The most pictures whose markup has the same shape. */
function largestGroup(pictures: Shown[]): Shown[] {
  const groups = new Map<string, Shown[]>();
  for (const picture of pictures) {
    const shape = ancestorsOf(picture.element, NEAR).map(({ tag }) => tag).join();
    if (!groups.has(shape)) groups.set(shape, []);
    groups.get(shape)!.push(picture);
  }
  return [...groups.values()].reduce((a, b) => b.length > a.length ? b : a, []);
}

/** An article's figures and lead picture, a gallery's items, a product's photos. */
export function mainPictures(pictures: Picture[], page: ScannedPage): Picture[] {
  const shown = pictures.filter((picture): picture is Shown =>
    picture.element !== undefined && picture.kind !== "meta"
  );
  addCaptions(shown, page.elements);
  const own = new Set<Picture>(new MainPictureFinder(page, shown).choose(shown));
  const named = pictures.filter((picture) =>
    picture.kind === "meta" && picture.subject && !isStandIn(picture)
  );
  for (const picture of named) if (picture.subject === "product") own.add(picture);
  // A script may show the lead picture; but beside others, this is mostly one of them again.
  if (own.size === 0 && named.length > 0) own.add(named[0]);
  return pictures.filter((picture) => own.has(picture));
}
