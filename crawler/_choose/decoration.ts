// Tells icons, buttons, logos and portraits of authors by their size, their names and their place.
import { ancestorsOf, contains, type PageElement } from "../_read/elements.ts";
import { styleOf } from "../_read/img.ts";
import type { Picture } from "../_read/picture.ts";
import { widthIn } from "./picture_url.ts";
import { isAmidProse, leadsText, namesOf, type Regions } from "./regions.ts";

/** A picture that an element of the page shows. */
export type Shown = Picture & { element: PageElement };

/** A picture's wrappers and its card lie within so many ancestors. */
export const NEAR = 6;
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
  "ads?", "advert\\w*", "app ?store", "avatars?", "badges?", "beacon", "btn", "buttons?", "captcha",
  "divider", "emoji", "favicon", "gravatar", "headshot", "icons?", "loader", "print ?logo", "qr ?code",
  "smil(ey|ies)", "spacer", "spinner", "sprites?", "tracking",
];
const DECORATION_NAME = RegExp(`\\b(${DECORATION_WORDS.join("|")})\\b`);
/** As a class, it is the state of any picture. */
const WAITING_NAME = /\bloading\b/;
/** An article may well be about one. */
const LOGO_NAME = /logos?\b|\bbrand\b/;
/** What is around a story's first picture. */
export const LEAD_NAME =
  /\b(hero|lead|lede|featured?|cover|(main|article|post|story|header|top) (image|img|photo|media|picture))\b/;
/** What frames a face beside a name. */
const PORTRAIT_NAME = /\b(circle|rounded full|persons?|profile|contact\w*)\b/;
/** What a site offers for pages that have no picture of their own. */
const STAND_IN_NAME =
  /^(blank|default|facebook|fallback|og|opengraph|placeholder|share|sharing|social)$/;
/** With its folder and its extension. */
const MOST_STAND_IN_WORDS = 5;
/** Not "hidden-xs" or "overflow-hidden", and not what shows once it is loaded. */
const HIDDEN_NAME =
  /(?<!\b(overflow|lazy|xs|sm|md|lg|xl|print|mobile|desktop) )\b(hidden|hide)\s*$/;
const IMAGE_EXTENSION = /\b(jpe?g|png|gif|webp|avif|svg)\b/i;
const WRAPPERS = 2;
/** A banner is at least so many times as wide as it is high. */
const BANNER_SHAPE = 3;

/** The width or the height that the markup gives. A side of 1 stands in for one that is not known. */
export function declaredSide({ attributes }: PageElement, side: string): number | undefined {
  const value = styleOf(attributes, side) ?? attributes.get(side) ?? "";
  return /^\s*[\d.]+(px)?\s*$/.test(value) && parseFloat(value) > 1 ? parseFloat(value) : undefined;
}

/** The names of the whole page say nothing of one picture. */
export function isPart({ tag }: PageElement): boolean {
  return tag !== "body" && tag !== "html";
}

/** Whether a picture is in a `figure`. */
export function isInFigure({ element }: Shown): boolean {
  return [element, ...ancestorsOf(element, NEAR)].some(({ tag }) => tag === "figure");
}

/** Whether a picture, or what lies closely around it, has such a name. */
export function hasAround({ element }: Shown, name: RegExp, depth: number = NEAR): boolean {
  const around = [element, ...ancestorsOf(element, depth)].filter(isPart);
  return around.some((each) => name.test(namesOf(each)));
}

/** Whether a picture has a caption that the page shows, which a tooltip is not. */
export function hasCaption({ caption, element }: Shown): boolean {
  return caption !== undefined && caption !== element.attributes.get("title");
}

/** Whether anything says that a picture is large. */
export function isLarge({ element, url, width, originals }: Shown): boolean {
  const widths = [declaredSide(element, "width"), width, widthIn(url)];
  return originals.length > 0 || widths.some((each) => each! >= LEAST_LARGE);
}

/** Whether a picture is declared far wider than high. */
export function isBannerShaped({ element }: Shown): boolean {
  return declaredSide(element, "width")! >= BANNER_SHAPE * declaredSide(element, "height")!;
}

/** Whether a picture is in a format that is mostly used for photos. */
export function isPhoto({ url }: Shown): boolean {
  return /\.(jpe?g|webp)\b/i.test(url);
}

function isSmall({ element, url, smaller, width: offered }: Shown, isInText: boolean): boolean {
  const { long, short } = isInText ? ICON.inText : ICON.elsewhere;
  const sides = ["width", "height"].flatMap((side) => declaredSide(element, side) ?? []);
  // A writer's face may come in every size, but it is shown as a small square.
  const isFace = !isInText && sides.length === 2 && sides[0] === sides[1];
  if (smaller.length > 0 && offered! > WIDEST_ICON && !isFace) return false;
  if (sides.length === 0) return (widthIn(url) ?? Infinity) <= long;
  return Math.max(...sides) <= long || Math.min(...sides) <= short;
}

/** A lazy picture may be declared as one pixel too, but then it names another file. */
function isCounter(picture: Shown): boolean {
  const { element: { attributes }, smaller, replaced } = picture;
  const isPixel = ["width", "height"].every((side) => /^[01](px)?$/.test(attributes.get(side)!));
  const isOnlyFile = smaller.length === 0 && !replaced && attributes.has("src");
  return isPixel && isOnlyFile && !isPhoto(picture);
}

/** Whether an `img` asks a server for something that nobody is meant to see. */
function isBeacon({ element, url, alt, smaller, kind }: Shown): boolean {
  if (kind !== "img" || url.startsWith("data:") || smaller.length > 0) return false;
  const { pathname, search } = new URL(url);
  if (pathname + search === "/") return true;
  if (alt || declaredSide(element, "width") || IMAGE_EXTENSION.test(url)) return false;
  const isForNoScript = ancestorsOf(element, WRAPPERS).some(({ tag }) => tag === "noscript");
  const isHidden = styleOf(element.attributes, "display")?.trim() === "none";
  return isHidden || search !== "" && (isForNoScript || !isPart(element.parent!));
}

/** The words of a file's name and of its folder's. */
function wordsOfPath(url: string): string {
  const path = url.startsWith("data:") ? "" : url.split("?")[0].split("/").slice(-2).join(" ");
  return path.replace(/([a-z])([A-Z][a-z])/g, "$1 $2").toLowerCase().replace(/[^a-z\d]+/g, " ");
}

/** Whether the file, or the markup, is named as a part of the site's furniture. */
export function isNamedAsDecoration({ url, element }: Picture, isInText = false): boolean {
  const inPath = wordsOfPath(url);
  const inMarkup = element ? namesOf(element) : "";
  if (DECORATION_NAME.test(`${inPath} ${inMarkup}`) || WAITING_NAME.test(inPath)) return true;
  const around = element ? ancestorsOf(element, WRAPPERS).filter(isPart).map(namesOf) : [];
  return LOGO_NAME.test(isInText ? inMarkup : [inPath, inMarkup, ...around].join(" "));
}

/** Whether a picture that only the metadata names is the same for the whole site. */
export function isStandIn(picture: Picture): boolean {
  const words = wordsOfPath(picture.url).match(/[a-z]{2,}/g) ?? [];
  // A file of one page's own has more to its name.
  const isPlain = words.length <= MOST_STAND_IN_WORDS &&
    !/\d{5}/.test(picture.url.split("/").at(-1)!);
  const isNamedSo = words.some((word) => STAND_IN_NAME.test(word));
  return isNamedAsDecoration(picture) || isPlain && isNamedSo || words[0] === "blavatar";
}

/** Whether a picture only adorns the page, or works it. */
export function isDecoration(picture: Shown, regions: Regions): boolean {
  const { element, url, subject } = picture;
  const { body, text } = regions;
  const isInBody = body !== undefined && contains(body, element);
  const isSetOff = isInFigure(picture) || hasCaption(picture);
  const isMeant = isSetOff || !text || element.parent!.tag === "p" || !!picture.possibleOriginal;
  const isInText = isAmidProse(element, regions) || isInBody && isMeant;
  if (isSmall(picture, isInText) || isCounter(picture)) return true;
  if (!isSetOff && isBeacon(picture)) return true;
  // A story may be about a logo, or show its subject's headshot.
  const leads = leadsText(element, regions);
  const isProminent = isLarge(picture) || leads && hasAround(picture, LEAD_NAME);
  const isStoryPhoto = (isInText || leads) && isProminent && !element.link &&
    (isPhoto(picture) || hasCaption(picture));
  if (isNamedAsDecoration(picture, isInText) && !isInFigure(picture) && !isStoryPhoto) return true;
  if (subject || isSetOff) return false;
  if (HIDDEN_NAME.test(namesOf(element.parent!))) return true;
  if (isLarge(picture)) return false;
  const isDrawing = /\.(svg|gif)(\?|$)|^data:image\/svg/.test(url);
  const isControl = !!element.link ||
    ancestorsOf(element, WRAPPERS).some(({ tag }) => tag === "button");
  const isButton = isDrawing && (isControl || !isInBody);
  return isButton || hasAround(picture, PORTRAIT_NAME, WRAPPERS);
}
