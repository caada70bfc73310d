// What a page says about itself as a whole.
import { parseUrl } from "../../_core/web_shims.ts";
import { type PageElement, textOf, valueOf } from "./elements.ts";
import { type Base, resolveLink } from "./links.ts";
import { legacyEncoding } from "./query_encoding.ts";
import { policyIn } from "../_fetch/referrer.ts";

/** A page's settings. */
export interface PageHead {
  /** What an element's links are resolved by. */
  baseOf(element: PageElement): Base;
  title: string;
  referrerPolicy?: string;
  /** Where a browser goes on to. With `isFallback`, it does so only if it runs no scripts. */
  refresh?: { url: string; seconds: number; isFallback: boolean };
  hasScripts: boolean;
}

/** HTML's "shared declarative refresh steps". */
const REFRESH = /^([\d.]+)(?:\s*[;,]|\s)\s*(?:url\s*=\s*)?(?:"([^"]*)|'([^']*)|(.*))/is;

function declaredEncoding(metas: PageElement[]): string | undefined {
  for (const meta of metas) {
    const isHeader = /^content-type$/i.test(valueOf(meta, "http-equiv"));
    const inHeader = isHeader && /charset\s*=\s*["']?([\w:.-]+)/i.exec(valueOf(meta, "content"));
    const label = valueOf(meta, "charset") || inHeader && inHeader[1];
    if (label) return label;
  }
}

function refreshOf(metas: PageElement[], base: Base): PageHead["refresh"] {
  const meta = metas.find((meta) => /^refresh$/i.test(valueOf(meta, "http-equiv")));
  const [, seconds, ...links] = meta && REFRESH.exec(valueOf(meta, "content")) || [];
  const url = resolveLink(links.find(Boolean), base);
  if (!url?.startsWith("http")) return undefined;
  return { url, seconds: parseInt(seconds) || 0, isFallback: meta!.parent?.tag === "noscript" };
}

/** Finds each document's first `base`. A `srcdoc` frame without one has that of the page. */
function baseFinder(elements: PageElement[], page: Base): (element?: PageElement) => Base {
  const bases = new Map<PageElement | undefined, Base>();
  const inDocument = (frame?: PageElement): Base =>
    bases.get(frame) ?? (frame ? inDocument(frame.frame) : page);
  for (const { tag, attributes, frame } of elements) {
    if (tag !== "base" || !attributes.has("href") || bases.has(frame)) continue;
    const around = inDocument(frame);
    const url = parseUrl(attributes.get("href")!, around.url);
    const isUsable = url && !/^(data|javascript):/.test(url.protocol);
    bases.set(frame, isUsable ? { ...around, url: url.href } : around);
  }
  return (element) => inDocument(element?.frame);
}

/** Reads a page's settings. Without `encoding`, the page is believed about its own. */
export function readHead(elements: PageElement[], url: string, encoding?: string): PageHead {
  const metas = elements.filter(({ tag, frame }) => tag === "meta" && !frame);
  const page = { url, encoding: legacyEncoding(encoding ?? declaredEncoding(metas)) };
  const baseOf = baseFinder(elements, page);
  const title = elements.find(({ tag }) => tag === "title");
  const referrer = metas.findLast((meta) => /^referrer$/i.test(valueOf(meta, "name")));
  return {
    baseOf,
    title: title ? textOf(title) : "",
    referrerPolicy: policyIn(referrer?.attributes.get("content")),
    refresh: refreshOf(metas, baseOf()),
    hasScripts: elements.some((element) =>
      element.tag === "script" && !/json/i.test(valueOf(element, "type"))
    ),
  };
}
