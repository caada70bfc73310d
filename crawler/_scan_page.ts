// Walks a page's markup once, for its pictures and for what else it refers to.
import { isSpacer } from "./_blanks.ts";
import { scanCss } from "./_css.ts";
import { attributesOf, isElement, readElements } from "./_elements.ts";
import { type Attributes, isStandIn, rankFiles } from "./_img.ts";
import { IMAGE_PATH, resolveLink } from "./_links.ts";
import type { Html } from "./deps.ts";
import type { FoundImage } from "./found_image.ts";

/** A picture, with the smaller files that show the same. */
export interface Picture extends FoundImage {
  smaller: string[];
}

/** What a page or a style sheet refers to. */
export interface References {
  pictures: Picture[];
  sheets: string[];
  frames: string[];
  links: string[];
}

const LAZY_BACKGROUNDS = ["data-bg", "data-background", "data-background-image", "data-bg-image"];

class Collector implements References {
  readonly pictures: Picture[] = [];
  readonly sheets: string[] = [];
  readonly frames: string[] = [];
  readonly links: string[] = [];
  readonly base: string;

  constructor(base: string) {
    this.base = base;
  }

  addPicture(kind: FoundImage["kind"], links: (string | undefined)[], alt?: string): void {
    const [url, ...smaller] = links.flatMap((link) => resolveLink(link, this.base) ?? []);
    if (url && !isSpacer(url)) this.pictures.push({ url, kind, ...alt && { alt }, smaller });
  }

  addLink(list: "sheets" | "frames" | "links", link: string | undefined): void {
    const url = resolveLink(link, this.base);
    if (url?.startsWith("http")) this[list].push(url);
  }

  addCss(css: string): void {
    const { images, imports } = scanCss(css);
    for (const links of images) this.addPicture("css", links);
    for (const link of imports) this.addLink("sheets", link);
  }
}

function addImg(
  found: Collector,
  element: Html.Element,
  attributes: Attributes,
  following: Html.Element[],
): void {
  // The real picture is often right behind its stand-in, for readers without scripts.
  if (
    following[0]?.tagName === "noscript" && following[1]?.tagName === "img" &&
    following[0].parentNode === element.parentNode
  ) {
    const real = attributesOf(following[1]);
    if (isStandIn(attributes) && rankFiles(real, [], found.base).length > 0) return;
  }
  const parent = element.parentNode!;
  const sources = parent.nodeName === "picture"
    ? parent.childNodes.slice(0, 64).filter(isElement).filter(({ tagName }) => tagName === "source")
      .map(attributesOf)
    : [];
  found.addPicture("img", rankFiles(attributes, sources, found.base), attributes.get("alt"));
}

function addElement(found: Collector, element: Html.Element, attributes: Attributes): void {
  const get = (name: string): string => attributes.get(name)?.trim() ?? "";
  switch (element.tagName) {
    case "image":
      return found.addPicture("svg", [get("href")]);
    case "video":
      return found.addPicture("poster", [get("data-poster") || get("poster")]);
    case "input":
      return found.addPicture("img", /^image$/i.test(get("type")) ? [get("src")] : []);
    case "object":
    case "embed": {
      const link = get("data") || get("src");
      return found.addPicture(
        "img",
        /^image\//i.test(get("type")) || IMAGE_PATH.test(link) ? [link] : [],
      );
    }
    case "meta":
      return found.addPicture(
        "meta",
        /^og:image(:url)?$/i.test(get("property") || get("name")) ? [get("content")] : [],
      );
    case "style":
      return found.addCss(
        element.childNodes.map((node) => "value" in node ? node.value : "").join(""),
      );
    case "link":
      return found.addLink(
        "sheets",
        /^(?!.*alternate).*\bstylesheet\b/is.test(get("rel")) ? get("href") : undefined,
      );
    case "iframe":
    case "frame":
      return found.addLink("frames", get("src"));
    case "a":
    case "area":
      return found.addLink("links", get("href"));
    case "source":
    case "script":
      return;
    default:
      if (IMAGE_PATH.test(get("data-src")) && !get("data-src").includes("{")) {
        found.addPicture("img", [get("data-src")]);
      }
  }
}

/** Everything that a page refers to, resolved. */
export function scanPage(html: string, pageUrl: string): References {
  const elements = readElements(html);
  const href = elements.filter(({ tagName }) => tagName === "base").map((base) =>
    attributesOf(base).get("href")
  ).find((v) => v !== undefined);
  const base = URL.parse(href ?? "", pageUrl);
  const found = new Collector(
    base && !/^(data|javascript):/.test(base.protocol) ? base.href : pageUrl,
  );
  elements.forEach((element, index) => {
    const attributes = attributesOf(element);
    const style = attributes.get("style");
    if (element.tagName === "img" || element.tagName === "amp-img") {
      addImg(found, element, attributes, elements.slice(index + 1, index + 3));
    } else addElement(found, element, attributes);
    const lazy = LAZY_BACKGROUNDS.map((name) => attributes.get(name)).find((value) =>
      value && /[/(]|\.[a-z]/i.test(value)
    );
    if (lazy?.includes("url(")) found.addCss(lazy);
    else if (lazy) found.addPicture("css", [lazy]);
    // On an `img`, a background is the blur that shows while it loads.
    else if (style?.includes("(") && element.tagName !== "img") found.addCss(style);
    if (/^(body|table|t[dhr])$/.test(element.tagName)) {
      found.addPicture("css", [attributes.get("background")]);
    }
  });
  return found;
}

/** Everything that a style sheet refers to, resolved against it. */
export function scanSheet(css: string, sheetUrl: string): References {
  const found = new Collector(sheetUrl);
  found.addCss(css);
  return found;
}

/** Each picture once: no URL twice, and none that is another picture's smaller file. */
export function distinct(pictures: Picture[]): FoundImage[] {
  const largerOf = new Map<string, string>();
  const chosen = new Map<string, FoundImage>();
  for (const { url, smaller } of pictures) {
    // Where two elements disagree on which file is larger, the first is believed.
    for (const other of smaller) {
      if (other !== url && largerOf.get(url) !== other) largerOf.set(other, url);
    }
  }
  for (const { smaller: _, ...image } of pictures) {
    if (!largerOf.has(image.url) && !chosen.has(image.url)) chosen.set(image.url, image);
  }
  return [...chosen.values()];
}
