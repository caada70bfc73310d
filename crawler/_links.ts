import { fromBase64 } from "../_core/shims.ts";

/** What the path of a picture's URL usually ends with. */
export const IMAGE_PATH = /\.(a?png|avif|bmp|gif|hei[cf]|jpe?g|jxl|svg|tiff?|webp)(?:[?#\s]|$)/i;

/** A link on a page as an HTTP(S) or image `data:` URL, without its fragment; else `undefined`. */
export function resolveLink(link: string | undefined, base: string): string | undefined {
  const text = link?.trim();
  // These mean the page itself.
  if (!text || text.startsWith("#")) return undefined;
  const url = URL.parse(text, base);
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
