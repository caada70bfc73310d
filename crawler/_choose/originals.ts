// Finds what may be the original of a thumbnail.
import { ancestorsOf, type PageElement, valueOf } from "../_read/elements.ts";
import { isNoLink } from "../_read/img.ts";
import { type Base, IMAGE_PATH, namesImage, resolveLink } from "../_read/links.ts";
import { parseSrcset } from "../_read/srcset.ts";

/** Attributes in which galleries and zooms keep a file, the largest first. */
const ORIGINAL_ATTRIBUTES = [
  /^data-(\w+-)?orig(inal)?[-_]?(file|image|img|url)$/,
  /^data-(\w+-)?(full|hi-?res|high-?res)/,
  /^data-(\w+-)?(zoom|pswp-src$)/,
  /^data-(\w+-)?(large|big)/,
];
const LIGHTBOX = /lightbox|fancybox|pswp|photoswipe|colorbox|prettyphoto|contenturl/i;
/** As in `File:Cat.jpg`, a wiki's page about a picture. */
const WIKI_PAGE = /\/[^/:]+:[^/]+$/;
/** A gallery's item is the `img`, or an element this close around it. */
const WRAPPERS = 2;

function linksInAttributes({ attributes }: PageElement, isOwn: boolean): string[] {
  const data = [...attributes].filter(([name, value]) =>
    name.startsWith("data-") && !isNoLink(value) &&
    (IMAGE_PATH.test(value) || isOwn && /^(https?:|\.*)\/\S+$/.test(value))
  );
  return ORIGINAL_ATTRIBUTES.flatMap((pattern) => data.filter(([name]) => pattern.test(name)))
    .flatMap(([name, value]) => {
      if (!name.endsWith("set")) return value;
      return parseSrcset(value).sort((a, b) => (b.width ?? 0) - (a.width ?? 0))[0]?.link ?? [];
    });
}

/** The picture that a link leads to, going by its URL or by what the link says of itself. */
export function linkedImage(link: PageElement, base: Base): string | undefined {
  const url = resolveLink(link.attributes.get("href"), base);
  if (!url?.startsWith("http")) return undefined;
  const { pathname, search, host } = new URL(url);
  if (namesImage(pathname)) return WIKI_PAGE.test(pathname) ? undefined : url;
  // On another host, a picture's name in the query is for sharing it.
  if (IMAGE_PATH.test(search) && host === new URL(base.url).host) return url;
  const saysSo = /^image\//i.test(valueOf(link, "type")) ||
    [...link.attributes].some(([name, value]) => name !== "href" && LIGHTBOX.test(name + value));
  return saysSo && !/\.(html?|mp4|pdf|webm)$/i.test(pathname) ? url : undefined;
}

/** The links that may be an element's picture at full size. `isAlone` tells if it fills another. */
export function originalsOf(
  element: PageElement,
  base: Base,
  isAlone: (wrapper: PageElement) => boolean,
): string[] {
  const { link } = element;
  const wrappers = ancestorsOf(element, WRAPPERS).filter(isAlone);
  const named = [element, ...wrappers].flatMap((each) => linksInAttributes(each, each === element))
    .flatMap((text) => resolveLink(text, base) ?? []);
  const linked = link && isAlone(link) ? linkedImage(link, base) : undefined;
  // An attribute can say that it is the original, but "large" is often less than the link's file.
  const saysOriginal = [...element.attributes.keys()].some((name) =>
    ORIGINAL_ATTRIBUTES[0].test(name)
  );
  const all = saysOriginal ? [...named, linked] : [linked, ...named];
  return [...new Set(all)].filter((url): url is string => url?.startsWith("http") === true);
}
