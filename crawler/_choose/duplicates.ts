// Makes one picture of the several mentions that a page may have of it.
import { ancestorsOf, type PageElement } from "../_read/elements.ts";
import { offersMore } from "../_read/img.ts";
import { candidatesOf, type Picture } from "../_read/picture.ts";
import { identityOf, widthIn } from "./picture_url.ts";

/** A placeholder and its picture share an ancestor at most this far up from each. */
const NEAR = 4;
/** No placeholder is wider than this, or longer as a `data:` URL. */
const PLACEHOLDER = { width: 100, characters: 6000 };
const BLURRED = /blur(?!b)|lqip|placeholder/i;
/** More thumbnails than this that link to one file are not all of it. */
const MOST_THUMBNAILS = 2;

function areNear(a: PageElement, b: PageElement): boolean {
  const around = [a, ...ancestorsOf(a, NEAR)];
  return [b, ...ancestorsOf(b, NEAR)].some((ancestor) => around.includes(ancestor));
}

function areSiblings(a: PageElement, b: PageElement): boolean {
  const holderOf = ({ parent }: PageElement): PageElement | undefined =>
    parent?.tag === "picture" || parent?.tag === "noscript" ? holderOf(parent) : parent;
  return holderOf(a) === holderOf(b) || holderOf(b) === a || holderOf(b) === holderOf(a)?.parent;
}

/** Whether an element's own markup says that it is a blur. */
function saysBlurred({ element, url }: Picture): boolean {
  const { attributes } = element!;
  if (offersMore(attributes)) return false;
  const isInline = url.startsWith("data:") && url.length < PLACEHOLDER.characters;
  const isVeiled = attributes.get("aria-hidden") === "true" || element!.tag !== "img";
  return isInline && isVeiled || /blur\(/i.test(attributes.get("style") ?? "") ||
    BLURRED.test([attributes.get("class"), ...attributes.keys()].join(" "));
}

/** Whether `a` only holds the place of `b`, which is beside it. */
function standsInFor(a: Picture, b: Picture | undefined): boolean {
  if (!a.element || b?.kind !== "img" || a.kind === "meta" || a.selectors) return false;
  if (a.url === b.url || !areNear(a.element, b.element!)) return false;
  const isBlurred = saysBlurred(a);
  if (isBlurred && areSiblings(a.element, b.element!) && !saysBlurred(b)) return true;
  const width = widthIn(a.url) ?? Infinity;
  const shownAt = Number(a.element.attributes.get("width") ?? Infinity);
  const isStretched = width <= PLACEHOLDER.width && width < shownAt;
  const isNamedSo = BLURRED.test(a.url) && !BLURRED.test(b.url);
  const isLess = (widthIn(b.url) ?? Infinity) > Math.min(width, PLACEHOLDER.width);
  return (isBlurred || isStretched || isNamedSo) && isLess &&
    identityOf(a.url) === identityOf(b.url);
}

/** Whether `a` is the lesser of two neighbours that show one picture on different screens. */
function isLesserCopy(a: Picture, b: Picture | undefined, isLater: boolean): boolean {
  if (!a.alt || a.alt !== b?.alt || a.url === b.url || a.originals.length > 0) return false;
  const [own, other] = [a, b].map(({ url, width }) => widthIn(url) ?? width ?? Infinity);
  const isLesser = own < other || own === other && isLater && own !== Infinity;
  return isLesser && areNear(a.element!, b.element!) && identityOf(a.url) === identityOf(b.url);
}

function withoutPlaceholders(pictures: Picture[]): Picture[] {
  return pictures.filter((picture, i) => {
    const [before, next, afterNext] = [pictures[i - 1], pictures[i + 1], pictures[i + 2]];
    return ![before, next, afterNext].some((other) => standsInFor(picture, other)) &&
      !isLesserCopy(picture, before, true) && !isLesserCopy(picture, next, false);
  });
}

/** Whether `b` is what a reader without scripts gets in place of `a`. */
function isTwinOf(b: Picture, a: Picture | undefined): a is Picture {
  const holder = b.element && ancestorsOf(b.element, 2).find(({ tag }) => tag === "noscript");
  if (!holder || a?.kind !== "img" || b.kind !== "img" || a.url === b.url) return false;
  const { attributes, index } = a.element!;
  if (holder.index !== index + 1) return false;
  // One that names a file of its own for later may well show another picture.
  const isStandIn = !offersMore(attributes) && /lazy/i.test(attributes.get("class") ?? "");
  const other = b.element!.attributes;
  const agreeOn = (name: string): boolean => attributes.get(name) === other.get(name);
  if (!agreeOn("alt") && a.alt && b.alt) return false;
  return isStandIn || !!a.alt && agreeOn("alt") || identityOf(a.url) === identityOf(b.url);
}

/** Makes one picture of a lazy `img` and of its twin in a `noscript`, with the larger of their files. */
function withoutTwins(pictures: Picture[]): Picture[] {
  return pictures.filter((twin, i) => {
    const lazy = pictures[i - 1];
    if (!isTwinOf(twin, lazy)) return true;
    const [own, other] = [lazy, twin].map(({ url, width }) => widthIn(url) ?? width);
    const isOwnBetter = own && other && own !== other
      ? own > other
      : offersMore(lazy.element!.attributes);
    const [best, lesser] = isOwnBetter ? [lazy, twin] : [twin, lazy];
    const smaller = [...best.smaller, lesser.url, ...lesser.smaller].filter((url) =>
      url !== best.url
    );
    Object.assign(lazy, { url: best.url, width: best.width, smaller: [...new Set(smaller)] });
    absorb(lazy, twin);
    return false;
  });
}

/** Gives `kept` what only another mention of it says. */
function absorb(kept: Picture, other: Picture): void {
  kept.alt ??= other.alt;
  kept.caption ??= other.caption;
  kept.subject ??= other.subject;
  kept.possibleOriginal ??= other.possibleOriginal;
  if (kept.originals.length === 0) kept.originals = other.originals;
}

/** A URL that asks for no size is likely to be the file that the sizes are made from. */
function isLarger(meta: Picture, shown: Picture): boolean {
  const shownWidth = widthIn(shown.url) ?? (shown.smaller.length > 0 ? shown.width : undefined);
  const isPlain = !/[-_/](og|social|share)\b/.test(meta.url);
  return shownWidth !== undefined && (widthIn(meta.url) ?? (isPlain ? Infinity : 0)) > shownWidth;
}

/** Joins what metadata names to the picture that shows the same, which keeps its place. */
function withoutMetaDuplicates(pictures: Picture[]): Picture[] {
  const metas = pictures.filter(({ kind }) => kind === "meta");
  if (metas.length === 0) return pictures;
  const byUrl = new Map<string, Picture>();
  const byIdentity = new Map<string, Picture>();
  const enter = (picture: Picture): void => {
    for (const url of candidatesOf(picture)) if (!byUrl.has(url)) byUrl.set(url, picture);
    for (const identity of [picture.url, ...picture.originals].map(identityOf)) {
      if (!byIdentity.has(identity)) byIdentity.set(identity, picture);
    }
  };
  pictures.filter(({ kind }) => kind !== "meta").forEach(enter);
  const joined = new Set<Picture>();
  for (const meta of metas) {
    const duplicate = byUrl.get(meta.url) ?? byIdentity.get(identityOf(meta.url));
    if (!duplicate) {
      enter(meta);
      continue;
    }
    joined.add(meta);
    absorb(duplicate, meta);
    if (byUrl.has(meta.url)) continue;
    byUrl.set(meta.url, duplicate);
    (isLarger(meta, duplicate) ? duplicate.originals : duplicate.smaller).push(meta.url);
  }
  return pictures.filter((picture) => !joined.has(picture));
}

/** The pictures without blurred placeholders, and without metadata's mentions of those shown. */
export function withoutDuplicates(pictures: Picture[]): Picture[] {
  return withoutMetaDuplicates(withoutTwins(withoutPlaceholders(pictures)));
}

function firstOfEach(pictures: Picture[], keyOf: (picture: Picture) => string): Picture[] {
  const chosen = new Map<string, Picture>();
  for (const picture of pictures) {
    const first = chosen.get(keyOf(picture));
    if (!first) chosen.set(keyOf(picture), picture);
    else {
      absorb(first, picture);
      if (picture.url !== first.url && !picture.isLinked) first.smaller.push(picture.url);
      // It is needed if any rule that has it is used, and always if an element has it.
      first.selectors &&= picture.selectors && `${first.selectors},${picture.selectors}`;
    }
  }
  return [...chosen.values()];
}

function withoutSmaller(pictures: Picture[]): Picture[] {
  const largerOf = new Map<string, string>();
  for (const { url, smaller } of pictures) {
    // Where two elements disagree on which file is larger, the first is believed.
    for (const other of smaller) {
      if (other !== url && largerOf.get(url) !== other) largerOf.set(other, url);
    }
  }
  return pictures.filter(({ url }) => !largerOf.has(url));
}

/** Each file that the page shows, once, and none that is another picture's smaller file. */
export function distinctShown(pictures: Picture[]): Picture[] {
  return firstOfEach(
    withoutSmaller(pictures.filter(({ isLinked }) => !isLinked)),
    ({ url }) => url,
  );
}

function addTo(sets: Map<string, Set<string>>, key: string, value: string): void {
  sets.set(key, (sets.get(key) ?? new Set()).add(value));
}

/** Each picture once, by its best file. One thumbnail with several originals is a placeholder. */
export function distinctOriginals(pictures: Picture[]): Picture[] {
  const thumbnailsOf = new Map<string, Set<string>>();
  const originalsOf = new Map<string, Set<string>>();
  for (const { url, originals: [original] } of pictures) {
    if (!original) continue;
    addTo(thumbnailsOf, original, identityOf(url));
    addTo(originalsOf, url, original);
  }
  const settled = withoutSmaller(pictures).flatMap((picture): Picture | never[] => {
    const [first, second] = originalsOf.get(picture.url) ?? [];
    const inherits = picture.originals.length === 0 && first && !second;
    const originals = (inherits ? [first] : picture.originals)
      .filter((url) => (thumbnailsOf.get(url)?.size ?? 0) <= MOST_THUMBNAILS);
    if (!second) return { ...picture, originals };
    const [url, ...smaller] = originals;
    return url ? { ...picture, url, smaller, originals: [], isLinked: true } : [];
  });
  return firstOfEach(settled, ({ originals, url }) => originals[0] ?? url);
}
