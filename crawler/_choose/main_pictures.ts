// Tells a page's own pictures from its logos, icons and teasers.
import { ancestorsOf, contains, type PageElement, valueOf } from "../_read/elements.ts";
import { styleOf } from "../_read/img.ts";
import { resolveLink } from "../_read/links.ts";
import type { Picture } from "../_read/picture.ts";
import { addCaptions } from "./captions.ts";
import { outweighsNames } from "./evidence.ts";
import { identityOf, widthIn } from "./picture_url.ts";
import { findRegions, namesOf, type Regions } from "./regions.ts";
import type { ScannedPage } from "../_read/scan_page.ts";

type Shown = Picture & { element: PageElement };

/**
 * An icon has no side longer than `long`, and a rule or a button one no longer than `short`. Amid
 * an article's text, a small picture is more often meant.
 */
const ICON = { inText: { long: 32, short: 20 }, elsewhere: { long: 100, short: 32 } };
/** A `srcset` that goes beyond this width is no icon's. */
const WIDEST_ICON = 400;
/** From this width, a picture is no button and no face beside a name. */
const LEAST_LARGE = 400;
// deno-fmt-ignore
const DECORATION_WORDS = [
  "ads?", "advert\\w*", "avatars?", "badges?", "beacon", "btn", "button", "emoji", "favicon",
  "gravatar", "headshot", "icons?", "loader", "loading", "qrcode", "smil(ey|ies)", "spinner",
  "sprites?", "tracking",
];
const DECORATION_NAME = RegExp(`\\b(${DECORATION_WORDS.join("|")})\\b`);
/** An article may well be about one. */
const LOGO_NAME = /logos?\b|\bbrand\b/;
const LOGO_WRAPPERS = 2;
const GALLERY_NAME =
  /\b(gallery|slideshow|carousel|lightbox|photos|album|product (media|images?|photos?))\b/;
const LEAD_NAME =
  /\b(hero|lead|lede|featured?|cover|(main|article|post|story|header|top) (image|img|photo|media|picture))\b/;
/** A picture that a page shows more often than this is decoration. */
const MOST_REPEATS = 2;
/** A picture's wrappers and its card lie within so many ancestors. */
const NEAR = 6;
/** A card that leads to another page has at most so many letters, and at least so many in links. */
const CARD = { letters: 400, linkLetters: 12 };
const COLUMN_DEPTH = 3;
const LEAST_GALLERY = 3;
/** Pictures outweigh a text that has fewer letters than this for each of them. */
const LETTERS_PER_PICTURE = 150;

function declaredSide({ attributes }: PageElement, side: string): number | undefined {
  const value = styleOf(attributes, side) ?? attributes.get(side) ?? "";
  return /^\s*[\d.]+(px)?\s*$/.test(value) && parseFloat(value) > 1 ? parseFloat(value) : undefined;
}

function isSmall({ element, url, smaller, width: offered }: Shown, isInText: boolean): boolean {
  const { long, short } = isInText ? ICON.inText : ICON.elsewhere;
  const sides = ["width", "height"].flatMap((side) => declaredSide(element, side) ?? []);
  if (smaller.length > 0 && offered! > WIDEST_ICON) return false;
  if (sides.length === 0) return (widthIn(url) ?? Infinity) <= long;
  return Math.max(...sides) <= long || Math.min(...sides) <= short;
}

function isNamedAsDecoration({ url, element }: Picture, isInText = false): boolean {
  const path = url.startsWith("data:") ? "" : url.split("?")[0].split("/").slice(-2).join(" ");
  const inPath = path.toLowerCase().replace(/[^a-z\d]+/g, " ");
  const inMarkup = element ? namesOf(element) : "";
  if (DECORATION_NAME.test(`${inPath} ${inMarkup}`)) return true;
  const around = element ? ancestorsOf(element, LOGO_WRAPPERS).filter(isPart).map(namesOf) : [];
  return LOGO_NAME.test(isInText ? inMarkup : [inPath, inMarkup, ...around].join(" "));
}

function isInFigure({ element }: Shown): boolean {
  return [element, ...ancestorsOf(element, NEAR)].some(({ tag }) => tag === "figure");
}

/** The names of the whole page say nothing of one picture. */
function isPart({ tag }: PageElement): boolean {
  return tag !== "body" && tag !== "html";
}

function hasAround({ element }: Shown, name: RegExp): boolean {
  const around = [element, ...ancestorsOf(element, NEAR)].filter(isPart);
  return around.some((each) => name.test(namesOf(each)));
}

/** Decides which of a page's pictures are its own. */
class MainPictureFinder {
  readonly #page: ScannedPage;
  readonly #regions: Regions;
  readonly #repeats = new Map<string, number>();
  /** For each element, how many pictures are in it. */
  readonly #counts = new Map<PageElement, number>();

  constructor(page: ScannedPage, shown: Shown[]) {
    this.#page = page;
    this.#regions = findRegions(page.elements);
    for (const { url, element } of shown) {
      if (element.parent?.tag === "noscript") continue;
      this.#repeats.set(url, (this.#repeats.get(url) ?? 0) + 1);
      for (const each of ancestorsOf(element, NEAR)) {
        this.#counts.set(each, (this.#counts.get(each) ?? 0) + 1);
      }
    }
  }

  /** Those of the pictures that are the page's own. */
  choose(shown: Shown[]): Shown[] {
    const { body, letters } = this.#regions;
    const plausible = shown.filter((picture) => this.#isPlausible(picture));
    const unlinked = plausible.filter((picture) => !this.#isTeaser(picture));
    const isThin = !body || letters[body.index] < LETTERS_PER_PICTURE * unlinked.length;
    const own = isThin ? unlinked : unlinked.filter((picture) => this.#isWithText(picture));
    if (body) return own.length > 0 ? own : unlinked.filter((each) => this.#isBeforeText(each));
    // An album's thumbnails each lead to a page, and there is little else.
    const album = largestGroup(plausible);
    const isAlbum = album.length >= LEAST_GALLERY && own.every(({ subject }) => !subject) &&
      own.length <= 1;
    return isAlbum && (own.length === 0 || album.length > 4 * LEAST_GALLERY)
      ? [...own, ...album]
      : own;
  }

  #isPlausible(picture: Shown): boolean {
    const { element, originals, url, kind, subject } = picture;
    const { body, isBoilerplate, letters } = this.#regions;
    if (picture.selectors || element.tag === "input") return false;
    if (subject === "product") return true;
    const isSubject = subject && !isNamedAsDecoration(picture);
    if (isBoilerplate[element.index] && !isSubject && !this.#outweighsNames(picture)) return false;
    if (originals.length > 0 || picture.isLinked) return true;
    const isInText = body !== undefined && contains(body, element);
    if (isSmall(picture, isInText) || this.#repeats.get(url)! > MOST_REPEATS && !subject) {
      return false;
    }
    if (isNamedAsDecoration(picture, isInText) && !isInFigure(picture)) return false;
    // A background with text on it is a backdrop.
    return kind !== "css" || !!subject || hasAround(picture, LEAD_NAME) ||
      letters[element.index] === 0 && (isInFigure(picture) || hasAround(picture, GALLERY_NAME));
  }

  #outweighsNames(picture: Shown): boolean {
    const { element, url, width, originals, caption } = picture;
    const widths = [declaredSide(element, "width"), width, widthIn(url)];
    return outweighsNames(element, {
      isLarge: originals.length > 0 || widths.some((each) => each! >= LEAST_LARGE),
      isInFigure: isInFigure(picture),
      hasCaption: caption !== undefined && caption !== element.attributes.get("title"),
      isTeaser: element.link !== undefined && originals.length === 0 && !picture.possibleOriginal,
    }, this.#regions);
  }

  /** Whether a picture stands for another page. */
  #isTeaser(picture: Shown): boolean {
    const { element, originals, subject } = picture;
    const { link } = element;
    if (!link || originals.length > 0 || subject || picture.isLinked) return false;
    const base = this.#page.head.baseOf(link);
    const target = resolveLink(valueOf(link, "href"), base);
    if (!target || target === base.url || /\.(jpe?g|png|gif|svg|webp)\b/i.test(target)) {
      return false;
    }
    if (identityOf(target) === identityOf(picture.url)) return false;
    const { body, letters, linkLetters } = this.#regions;
    if (!body || !contains(body, element)) return true;
    if (linkLetters[link.index] >= CARD.linkLetters) return true;
    const card = ancestorsOf(link, NEAR - 1).findLast((each) =>
      this.#counts.get(each) === 1 && letters[each.index] <= CARD.letters
    );
    if (!card) return false;
    const hasTitle = this.#page.elements.slice(card.index, Math.min(card.end, card.index + 40))
      .some((each) =>
        each.link === each && each !== link && linkLetters[each.index] >= CARD.linkLetters &&
        valueOf(each, "href") === valueOf(link, "href")
      );
    return hasTitle;
  }

  /** Whether a picture is in the article, leads it, or is in a gallery that goes with it. */
  #isWithText(picture: Shown): boolean {
    const { element, subject, originals } = picture;
    const body = this.#regions.body!;
    const { heading } = this.#regions;
    if (contains(body, element) || subject || originals.length > 0) return true;
    if (heading && heading.index < element.index && element.index < body.index) return true;
    const around = ancestorsOf(body, Infinity);
    const article = around.find(({ tag }) => tag === "article");
    if (article && contains(article, element)) return true;
    const story = heading && around.find((each) => contains(each, heading));
    const main = around.find(({ tag }) => tag === "main");
    const isBeside = [story, main].some((each) => each && contains(each, element));
    if (element.index < body.index) return isBeside || hasAround(picture, LEAD_NAME);
    return isBeside && (isInFigure(picture) || hasAround(picture, GALLERY_NAME));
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
    picture.kind === "meta" && picture.subject && !isNamedAsDecoration(picture)
  );
  for (const picture of named) if (picture.subject === "product") own.add(picture);
  // A script may show the lead picture; but beside others, this is mostly one of them again.
  if (own.size === 0 && named.length > 0) own.add(named[0]);
  return pictures.filter((picture) => own.has(picture));
}
