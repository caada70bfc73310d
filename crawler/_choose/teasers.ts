// Tells pictures that stand for another page: other stories, offers, and the site's home page.
import { ancestorsOf, contains, type PageElement, valueOf } from "../_read/elements.ts";
import { resolveLink } from "../_read/links.ts";
import type { ScannedPage } from "../_read/scan_page.ts";
import {
  declaredSide,
  hasAround,
  hasCaption,
  isBannerShaped,
  isInFigure,
  isLarge,
  NEAR,
  type Shown,
} from "./decoration.ts";
import { identityOf } from "./picture_url.ts";
import { isAmidProse, type Regions } from "./regions.ts";

/** A card that leads to another page has at most so many letters, and at least so many in links. */
const CARD = { letters: 400, linkLetters: 12, elements: 60 };
const BANNER_NAME = /\bbanner/;
const CAPTION_NAME = /\bcaption\b/;
const PRODUCT_NAME = /\bproduct\b/;
const HOME_PATH = /^\/([a-z]{2}\/?)?((index|home)(\.\w+)?)?$/;
const OFFER = /\b(abo|donate|newsletters?|sign-?up|subscri\w+)\b/i;

/** Decides which pictures of a page are teasers. */
export class Teasers {
  readonly #page: ScannedPage;
  readonly #regions: Regions;
  /** For each element, how many pictures are in it. */
  readonly #counts = new Map<PageElement, number>();

  constructor(page: ScannedPage, regions: Regions, shown: Shown[]) {
    this.#page = page;
    this.#regions = regions;
    for (const { element } of shown) {
      if (element.parent?.tag === "noscript") continue;
      for (const each of ancestorsOf(element, NEAR)) {
        this.#counts.set(each, (this.#counts.get(each) ?? 0) + 1);
      }
    }
  }

  /** Whether a picture stands for another page. */
  includes(picture: Shown): boolean {
    const { element, originals } = picture;
    const { body, linkLetters } = this.#regions;
    const isInBody = body !== undefined && contains(body, element);
    if (picture.isLinked || originals.length > 0 && (isInBody || !body)) return false;
    const { link } = element;
    const target = link && this.#otherPageOf(link);
    if (!link || !target) {
      return originals.length === 0 &&
        (this.#isOnCard(picture) || this.#isInListedArticle(picture));
    }
    if (identityOf(target.href) === identityOf(picture.url)) return false;
    if (!isInBody) return true;
    const leadsAway = target.host !== this.#hostAt(link);
    if (leadsAway && this.#isReviewed(picture)) return false;
    if (linkLetters[link.index] >= CARD.linkLetters) return true;
    // A credit links to the picture's source, as a title would.
    const isCredited = leadsAway && hasAround(picture, CAPTION_NAME, 2);
    if (!isCredited && this.#isOnCard(picture)) return true;
    return !this.#illustrates(picture, link, target);
  }

  #hostAt(element: PageElement): string {
    return new URL(this.#page.head.baseOf(element).url).host;
  }

  /** Where a link leads, unless that is this page or a picture. */
  #otherPageOf(link: PageElement): URL | undefined {
    const base = this.#page.head.baseOf(link);
    const target = resolveLink(valueOf(link, "href"), base);
    const isPage = target && target !== base.url && !/\.(jpe?g|png|gif|svg|webp)\b/i.test(target);
    return isPage ? new URL(target) : undefined;
  }

  /** Whether a linked picture in the text belongs to it: writers link to sources, and to larger views. */
  #illustrates(picture: Shown, link: PageElement, target: URL): boolean {
    const { element, possibleOriginal } = picture;
    const page = new URL(this.#page.head.baseOf(link).url);
    const isBelowPage = target.host === page.host && page.pathname !== "/" &&
      target.pathname.startsWith(page.pathname.replace(/\.\w+$/, ""));
    if (possibleOriginal || isBelowPage || hasCaption(picture)) return true;
    const width = declaredSide(element, "width");
    const isBanner = isBannerShaped(picture) || hasAround(picture, BANNER_NAME, 2);
    const isHome = HOME_PATH.test(target.pathname) && target.search === "";
    const isOffer = OFFER.test(target.pathname) || /sponsored/.test(valueOf(link, "rel"));
    if (isBanner || isOffer || isHome && target.host === page.host) return false;
    const isInParagraph = ancestorsOf(link, 2).some(({ tag }) => tag === "p");
    if (isAmidProse(element, this.#regions)) return !isHome || isInParagraph || isInFigure(picture);
    return element.index < (this.#regions.text?.first ?? 0) ? !isHome : isInParagraph && !!width;
  }

  /** Whether a picture shows a product that the text is about. It links to a shop. */
  #isReviewed(picture: Shown): boolean {
    const isProduct = isLarge(picture) && hasAround(picture, PRODUCT_NAME);
    return isProduct && !isBannerShaped(picture) && isAmidProse(picture.element, this.#regions);
  }

  /** An `article` that is an item of a list is another story, even if a script makes its link. */
  #isInListedArticle({ element }: Shown): boolean {
    const { body } = this.#regions;
    if (!body || contains(body, element)) return false;
    const article = ancestorsOf(element, NEAR).find(({ tag }) => tag === "article");
    return article?.parent?.tag === "li" && !contains(article, body);
  }

  /** Whether a picture and the linked title of another page make a small unit. */
  #isOnCard(picture: Shown): boolean {
    const { element } = picture;
    const { letters, linkLetters, heading } = this.#regions;
    const card = ancestorsOf(element, NEAR).findLast((each) =>
      this.#counts.get(each) === 1 && letters[each.index] <= CARD.letters
    );
    if (!card || heading && contains(card, heading)) return false;
    const parts = this.#page.elements.slice(
      card.index,
      Math.min(card.end, card.index + CARD.elements),
    );
    const links = parts.filter((each) => each.link === each && this.#otherPageOf(each));
    const titles = links.filter(({ index }) => linkLetters[index] >= CARD.linkLetters);
    if (element.link && this.#otherPageOf(element.link)) {
      const href = valueOf(element.link, "href");
      if (titles.some((each) => valueOf(each, "href") === href)) return true;
    }
    // A caption's link credits the picture's source.
    if (hasCaption(picture) && !parts.some(isHeading)) return false;
    const isHeadline = (link: PageElement): boolean =>
      parts.some((each) => isHeading(each) && (contains(each, link) || contains(link, each)));
    const isListed = ancestorsOf(element, NEAR).some((each) =>
      contains(card, each) && (each.tag === "article" || each.tag === "li")
    );
    const isMostlyLinks = 2 * linkLetters[card.index] > letters[card.index];
    const host = this.#hostAt(element);
    const isOwn = (link: PageElement): boolean => this.#otherPageOf(link)!.host === host;
    if (titles.filter(isOwn).some((link) => isHeadline(link) || isListed && isMostlyLinks)) {
      return true;
    }
    // An empty link may lie over the whole card.
    const isOverlay = ({ index, end }: PageElement): boolean =>
      end === index + 1 && letters[index] <= 1;
    const hasTitle = letters[card.index] >= CARD.linkLetters;
    const mayBeCard = !isInFigure(picture) || parts.some(isHeading);
    return hasTitle && mayBeCard && links.filter(isOwn).some(isOverlay);
  }
}

function isHeading({ tag }: PageElement): boolean {
  return /^h[2-6]$/.test(tag);
}
