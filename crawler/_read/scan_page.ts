// Walks a page's markup once, for its pictures and for what else it refers to.
import { isSpacer } from "./placeholders.ts";
import { scanCss } from "./css.ts";
import { type Attributes, type PageElement, readElements, textOf, valueOf } from "./elements.ts";
import { guessedCandidates, isPlaceholder, namesPlaceholder, rankFiles } from "./img.ts";
import { type Base, IMAGE_PATH, resolveLink } from "./links.ts";
import type { Link } from "../_choose/listing.ts";
import { type PageHead, readHead } from "./page_head.ts";
import type { Picture } from "./picture.ts";
import { policyIn } from "../_fetch/referrer.ts";
import { imagesInJsonLd } from "./structured_data.ts";

/** What a style sheet refers to. */
export interface SheetReferences {
  pictures: Picture[];
  sheets: Omit<Link, "element">[];
}

/** What a page refers to. A picture may be there several times. */
export interface ScannedPage extends SheetReferences {
  head: PageHead;
  elements: PageElement[];
  frames: Link[];
  /** Its `a` and `area` elements, whose links are seldom needed. */
  anchors: PageElement[];
}

const LAZY_BACKGROUNDS = ["data-bg", "data-background", "data-background-image", "data-bg-image"];
const META_IMAGE = /^(og:image(:url|:secure_url)?|twitter:image(:src)?)$/i;
const MOST_SOURCES = 64;

function policyOf(element?: PageElement): string | undefined {
  if (!element) return undefined;
  if (/\bnoreferrer\b/i.test(valueOf(element, "rel"))) return "no-referrer";
  return policyIn(element.attributes.get("referrerpolicy"));
}

/** The HTTP(S) link in an element's attribute, as a list of one or none. */
export function linkIn(element: PageElement, attribute: string, base: Base): Link[] {
  const url = resolveLink(element.attributes.get(attribute), base);
  return url?.startsWith("http") ? [{ url, element, referrerPolicy: policyOf(element) }] : [];
}

/** Gathers references, each resolved by `base` and credited to `element`. */
class Collector implements SheetReferences {
  readonly pictures: Picture[] = [];
  readonly sheets: SheetReferences["sheets"] = [];
  readonly frames: Link[] = [];
  readonly anchors: PageElement[] = [];
  base: Base;
  element?: PageElement;

  constructor(base: Base) {
    this.base = base;
  }

  addPicture(kind: Picture["kind"], links: (string | undefined)[], more?: Partial<Picture>): void {
    const [url, ...smaller] = links.flatMap((link) => resolveLink(link, this.base) ?? []);
    if (!url || isSpacer(url)) return;
    const { element } = this;
    const referrerPolicy = policyOf(element);
    this.pictures.push({ url, kind, smaller, originals: [], element, referrerPolicy, ...more });
  }

  addCss(css: string): void {
    const { images, imports } = scanCss(css);
    for (const { links, selectors } of images) this.addPicture("css", links, { selectors });
    for (const link of imports) {
      const url = resolveLink(link, this.base);
      if (url?.startsWith("http")) this.sheets.push({ url });
    }
  }
}

/** The `src` values that several `img` share while each names another file. */
function sharedSources(elements: PageElement[]): Set<string | undefined> {
  const firstWith = new Map<string | undefined, string>();
  const shared = new Set<string | undefined>();
  for (const { tag, attributes } of elements) {
    const src = attributes.get("src");
    const named = tag === "img" && guessedCandidates(attributes).find(({ link }) => link !== src);
    if (!named) continue;
    if (!firstWith.has(src)) firstWith.set(src, named.link);
    else if (firstWith.get(src) !== named.link) shared.add(src);
  }
  return shared;
}

function sourcesOf({ parent }: PageElement, elements: PageElement[]): Attributes[] {
  if (parent?.tag !== "picture") return [];
  return elements.slice(parent.index, Math.min(parent.end, parent.index + MOST_SOURCES))
    .filter((element) => element.tag === "source" && element.parent === parent)
    .map(({ attributes }) => attributes);
}

function addImg(
  found: Collector,
  img: PageElement,
  elements: PageElement[],
  isShared: boolean,
): void {
  const { attributes, index, parent } = img;
  // The real picture is often right behind its placeholder, for readers without scripts.
  const [next, real] = elements.slice(index + 1, index + 3);
  const hasFallback = next?.tag === "noscript" && real?.tag === "img" && next.parent === parent;
  if (hasFallback && isPlaceholder(attributes) && rankFiles(real.attributes, [], found.base)[0]) {
    return;
  }

  const offers = rankFiles(attributes, sourcesOf(img, elements), found.base, isShared);
  const src = valueOf(img, "src");
  found.addPicture("img", offers.map(({ url }) => url), {
    alt: attributes.get("alt") || undefined,
    width: offers[0]?.width > 1 ? offers[0].width : undefined,
    replaced: isShared || namesPlaceholder(src.split("/").at(-1)!) || src.startsWith("data:")
      ? undefined
      : resolveLink(src, found.base),
  });
}

function addElement(found: Collector, element: PageElement): void {
  const get = (name: string): string => valueOf(element, name);
  switch (element.tag) {
    case "image":
      return found.addPicture("svg", [get("href")]);
    case "video":
      return found.addPicture("poster", [get("data-poster") || get("poster")]);
    case "input":
      return found.addPicture("img", /^image$/i.test(get("type")) ? [get("src")] : []);
    case "object":
    case "embed": {
      const link = get("data") || get("src");
      const isImage = /^image\//i.test(get("type")) || IMAGE_PATH.test(link);
      return found.addPicture("img", isImage ? [link] : []);
    }
    case "meta":
      if (!META_IMAGE.test(get("property")) && !META_IMAGE.test(get("name"))) return;
      return found.addPicture("meta", [get("content")], { subject: "page" });
    case "script":
      if (!/ld\+json/i.test(get("type"))) return;
      for (const { link, ...more } of imagesInJsonLd(textOf(element))) {
        found.addPicture("meta", [link], more);
      }
      return;
    case "style":
      return found.addCss(textOf(element));
    case "link":
      if (!/^(?!.*alternate).*\bstylesheet\b/is.test(get("rel"))) return;
      return void found.sheets.push(...linkIn(element, "href", found.base));
    case "iframe":
    case "frame":
      if (element.attributes.has("srcdoc")) return;
      return void found.frames.push(...linkIn(element, "src", found.base));
    case "a":
    case "area":
      return void found.anchors.push(element);
    case "source":
      return;
    default:
      if (IMAGE_PATH.test(get("data-src")) && !get("data-src").includes("{")) {
        found.addPicture("img", [get("data-src")]);
      }
  }
}

/** A figure that a script fills may name its picture in microdata. */
function addMicrodata(found: Collector, element: PageElement, elements: PageElement[]): void {
  const link = element.attributes.get("itemid");
  if (!link || !IMAGE_PATH.test(link) || !/ImageObject/.test(valueOf(element, "itemtype"))) return;
  const inside = elements.slice(element.index, Math.min(element.end, element.index + MOST_SOURCES));
  if (!inside.some(({ tag }) => tag === "img")) found.addPicture("img", [link]);
}

function addBackground(found: Collector, { tag, attributes }: PageElement): void {
  const style = attributes.get("style");
  const lazy = LAZY_BACKGROUNDS.map((name) => attributes.get(name))
    .find((value) => value && /[/(]|\.[a-z]/i.test(value));
  if (lazy?.includes("url(")) found.addCss(lazy);
  else if (lazy) found.addPicture("css", [lazy]);
  // On an `img`, a background is the blur that shows while it loads.
  else if (style?.includes("(") && tag !== "img") found.addCss(style);
  if (attributes.has("background") && /^(body|table|t[dhr])$/.test(tag)) {
    found.addPicture("css", [attributes.get("background")]);
  }
}

/** Everything that a page refers to, resolved. `encoding` is the one that it was decoded by. */
export function scanPage(html: string, pageUrl: string, encoding?: string): ScannedPage {
  const elements = readElements(html);
  const head = readHead(elements, pageUrl, encoding);
  const shared = sharedSources(elements);
  const found = new Collector({ url: pageUrl });
  for (const element of elements) {
    found.element = element;
    found.base = head.baseOf(element);
    const isImg = element.tag === "img" || element.tag === "amp-img";
    if (isImg) addImg(found, element, elements, shared.has(element.attributes.get("src")));
    else addElement(found, element);
    addMicrodata(found, element, elements);
    addBackground(found, element);
  }
  const { pictures, sheets, frames, anchors } = found;
  return { head, elements, pictures, sheets, frames, anchors };
}

/** Everything that a style sheet refers to, resolved against it. */
export function scanSheet(css: string, sheetUrl: string): SheetReferences {
  const found = new Collector({ url: sheetUrl });
  found.addCss(css);
  return found;
}
