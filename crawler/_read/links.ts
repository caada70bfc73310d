import { parseUrl } from "../../_core/web_shims.ts";
import { fromBase64 } from "../../_core/shims.ts";
import { encodeQuery } from "./query_encoding.ts";

/** What the path of a picture's URL usually ends with. */
export const IMAGE_PATH = /\.(a?png|avif|bmp|gif|hei[cf]|jpe?g|jxl|svg|tiff?|webp)(?:[?#\s]|$)/i;
/** Pictures that a page can link to, though no browser shows them. */
const RARE_IMAGE_PATH = /\.(arw|cr[23]|dng|exr|hif|jfif|jp2|nef|orf|p[bgp]m|psd|qoi|raf|rw2|tga)$/i;

/** What a document's links are resolved by. */
export interface Base {
  url: string;
  /** The document's encoding, if its queries are not UTF-8. */
  encoding?: string;
}

/** Whether a URL's path is named like a picture. */
export function namesImage(url: string): boolean {
  const path = url.split("?")[0];
  return IMAGE_PATH.test(path) || RARE_IMAGE_PATH.test(path);
}

/** Percent-encoded text, decoded. Unlike `decodeURIComponent`, it does not throw on a stray `%`. */
export function percentDecode(text: string): string {
  if (!text.includes("%")) return text;
  return new URLSearchParams(`=${text.replace(/[+&]/g, encodeURIComponent)}`).get("")!;
}

/** The last name in a URL's path, decoded. */
export function lastSegment(url: string): string {
  if (url.startsWith("data:")) return "";
  return percentDecode(new URL(url).pathname.split("/").findLast(Boolean) ?? "");
}

/** A link on a page as an HTTP(S) or image `data:` URL, without its fragment; else `undefined`. */
export function resolveLink(link: string | undefined, base: Base): string | undefined {
  const text = link?.trim();
  // These mean the page itself.
  if (!text || text.startsWith("#")) return undefined;
  const isLegacy = base.encoding && !text.startsWith("data:");
  const url = parseUrl(isLegacy ? encodeQuery(text, base.encoding!) : text, base.url);
  if (url?.protocol === "data:") {
    // An SVG's colours are often written with a bare `#`.
    return /^\s*(image\/|application\/octet-stream|;base64)/i.test(url.pathname)
      ? url.href
      : undefined;
  }
  if (url?.protocol !== "http:" && url?.protocol !== "https:") return undefined;
  url.hash = "";
  url.username = "";
  url.password = "";
  return url.href;
}

/** The bytes that a `data:` URL holds. Throws if its base64 is malformed. */
export function bytesOfDataUrl(url: string): Uint8Array {
  const comma = url.indexOf(",");
  const text = url.slice(comma + 1).replace(
    /%([\da-f]{2})/gi,
    (_, hex) => String.fromCharCode(parseInt(hex, 16)),
  );
  if (/;\s*base64\s*$/i.test(url.slice(0, comma))) return fromBase64(text.split("#")[0]);
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}
