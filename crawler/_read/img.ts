// Chooses among the files that an `img`, and the `picture` around it, offer.
import { isSpacer } from "./placeholders.ts";
import type { Attributes } from "./elements.ts";
import { type Base, IMAGE_PATH, resolveLink } from "./links.ts";
import { type Screens, screensOf } from "./media_query.ts";
import { type Candidate, parseSrcset } from "./srcset.ts";

/** One of a picture's files. */
export interface Offer {
  url: string;
  /** Its width as far as the markup tells, for comparing; 0 or 1 if that says nothing. */
  width: number;
  screens: Screens;
}

const LAZY_SETS = ["data-srcset", "data-lazy-srcset", "data-original-set", "data-src-set"];
/** Where scripts keep a larger file than the real one in `src`. */
const LARGE_SOURCES = ["data-hi-res-src", "data-src-retina", "data-full-src"];
/** Where lazy-loading scripts keep the real file; those for large screens first. */
// deno-fmt-ignore
const LAZY_SOURCES = [
  ...LARGE_SOURCES, "data-src", "data-lazy-src", "data-original", "data-original-src", "data-lazy",
  "data-lazyload", "data-echo", "data-actualsrc", "data-delayed-url",
];
/** How other scripts' attributes end. An image server's links often have no extension to go by. */
const SOURCE_NAME = /-(src|srcset|lazy|lazyload)$/;
const READABLE_TYPE = /^\s*(image\/(?!jxr|vnd\.ms-photo)|$)/i;
const FLAG = /^\s*(true|false|null|undefined|on|off|yes|no|none|auto|lazy|eager|loaded|\d*)\s*$/i;
const WIDTH_TEMPLATE = /\{width\}|%7Bwidth%7D/gi;
const PLACEHOLDER_NAME = /lazy|placeholder|lqip|blur/i;
const MOST_WIDTHS = 32;

/** Whether a value is a flag, a template or JSON, which attributes for links also hold. */
export function isNoLink(value: string): boolean {
  return FLAG.test(value) || !value.startsWith("data:") && /[{}]|%7B(width|%7B)/i.test(value);
}

/** Whether a link is to a placeholder, by its own looks. */
export function namesPlaceholder(link: string): boolean {
  return /^\s*data:/i.test(link) || PLACEHOLDER_NAME.test(link);
}

/** What a script makes of `p_{width}x.jpg` and a list of widths. */
function templateCandidates(attributes: Attributes): Candidate[] {
  const widths = attributes.get("data-widths")?.match(/\d+/g)?.slice(-MOST_WIDTHS);
  const template = attributes.get("data-src");
  if (!widths || !template?.match(WIDTH_TEMPLATE)) return [];
  return widths.map((width) => ({ link: template.replace(WIDTH_TEMPLATE, width), width: +width }))
    .filter(({ link }) => !isNoLink(link));
}

function lazyCandidates(attributes: Attributes): Candidate[] {
  const src = attributes.get("src") ?? "";
  const looksReal = IMAGE_PATH.test(src) && !namesPlaceholder(src) && !isSpacer(`/${src}`);
  const isSetting = (name: string, value: string): boolean =>
    looksReal && !name.includes("src") && /^[\w-]+$/.test(value);
  const values = (names: string[]): string[] =>
    names.flatMap((name) => {
      const value = attributes.get(name);
      return !value || isNoLink(value) || isSetting(name, value) ? [] : value;
    });
  return [
    ...values(LAZY_SETS).flatMap(parseSrcset),
    ...templateCandidates(attributes),
    ...values(LAZY_SOURCES).map((link) => ({ link })),
  ];
}

function eagerCandidates(attributes: Attributes): Candidate[] {
  return [...parseSrcset(attributes.get("srcset") ?? ""), { link: attributes.get("src") ?? "" }];
}

/** Where a script will bring the real file, `src` is its placeholder; but a `srcset` is real. */
function candidatesWithScript(attributes: Attributes): Candidate[] {
  const lazy = lazyCandidates(attributes);
  const isOnlyLarger = lazy.every(({ link }) =>
    LARGE_SOURCES.some((name) => attributes.get(name) === link)
  );
  const real = eagerCandidates(attributes).filter(({ link, width, density }) =>
    width || density
      ? !link.startsWith("data:")
      : isOnlyLarger && lazy.length > 0 && !namesPlaceholder(link)
  );
  return [...lazy, ...real];
}

/** The last resort, for a script whose attribute we do not know. */
export function guessedCandidates(attributes: Attributes): Candidate[] {
  const namesFile = (name: string, value: string): boolean =>
    IMAGE_PATH.test(value) || SOURCE_NAME.test(name) && /^(https?:)?\//.test(value);
  return [...attributes].filter(([name, value]) =>
    name.includes("-") && /^\S+(\s+[\d.]+[wx]\b.*)?$/s.test(value) && namesFile(name, value) &&
    !isNoLink(value)
  )
    .flatMap(([, value]) => parseSrcset(value));
}

/** A property's value in an element's `style`. */
export function styleOf(attributes: Attributes, property: string): string | undefined {
  const style = attributes.get("style");
  return style && RegExp(`(?:^|[;\\s])${property}\\s*:\\s*([^;!]+)`, "i").exec(style)?.[1] ||
    undefined;
}

function isTiny(attributes: Attributes): boolean {
  const sides = ["width", "height"].map((side) =>
    styleOf(attributes, side) ?? attributes.get(side)
  );
  const least = ["min-width", "min-height"].map((side) => styleOf(attributes, side));
  return sides.some((side) => side !== undefined) &&
    [...sides, ...least].every((side) => side === undefined || /^\s*[01](px)?\s*$/i.test(side));
}

/** Whether an `img` names more than its `src`. */
export function offersMore(attributes: Attributes): boolean {
  return attributes.has("srcset") || lazyCandidates(attributes).length > 0;
}

/** Whether an `img` holds only a placeholder, and leaves the real file to a script. */
export function isPlaceholder(attributes: Attributes): boolean {
  return !offersMore(attributes) &&
    (namesPlaceholder(attributes.get("src") ?? "") ||
      PLACEHOLDER_NAME.test(attributes.get("class") ?? ""));
}

function offersOf(
  attributes: Attributes,
  candidates: Candidate[],
  img: Attributes,
  base: Base,
): Offer[] {
  if (candidates.length === 0) return [];
  const screens = screensOf(attributes.get("media"));
  // Without a descriptor, a file is taken to be as wide as its element, or as its least screen.
  const declared = Number(attributes.get("width") ?? img.get("width")) || 0;
  const nominal = Math.max(1, screens.least, declared);
  const hasWidths = candidates.some(({ width }) => width);
  return candidates.flatMap(({ link, width, density = 1 }) => {
    const url = resolveLink(link, base);
    if (!url || isSpacer(url)) return [];
    // Beside widths, a bare `src` is only for old browsers.
    return { url, width: width ?? (hasWidths ? 0 : density * nominal), screens };
  });
}

/** A narrow screen's file may be cropped, so a wide screen's comes first whatever their sizes. */
function byPreference(a: Offer, b: Offer): number {
  return Number(b.screens.isWide) - Number(a.screens.isWide) ||
    b.screens.least - a.screens.least ||
    Number(b.screens.isUnbounded) - Number(a.screens.isUnbounded) ||
    b.width - a.width;
}

/**
 * The files of one picture, the best first; none for a tracking pixel. `isShared` says that other
 * pictures have the same `src`.
 */
export function rankFiles(
  img: Attributes,
  sources: Attributes[],
  base: Base,
  isShared = false,
): Offer[] {
  const readable = sources.filter((source) => READABLE_TYPE.test(source.get("type") ?? ""));
  const gather = (candidatesOf: (attributes: Attributes) => Candidate[]): Offer[] =>
    [...readable, img].flatMap((each) => offersOf(each, candidatesOf(each), img, base));
  const isLazy = gather(lazyCandidates).length > 0;
  const isPlain = !isLazy && sources.length === 0 && !img.has("srcset");
  if (isPlain && !isShared && isTiny(img)) return [];
  const found = gather(isLazy ? candidatesWithScript : eagerCandidates);
  const isWaiting = isPlain && isShared;
  const guessed = found.length === 0 || isWaiting || isPlaceholder(img)
    ? gather(guessedCandidates)
    : [];
  return (guessed.length > 0 || isWaiting ? guessed : found).sort(byPreference);
}
