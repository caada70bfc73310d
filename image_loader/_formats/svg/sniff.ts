import { hasSignature } from "../../../_core/bytes.ts";
/** How a gzip file starts. */
export const GZIP = "\x1f\x8b\x08";

/** The text of an XML file, by its byte-order mark or else its declaration. */
export function decodeXml(bytes: Uint8Array): string {
  const marked = ["\xff\xfe", "\xfe\xff"].findIndex((mark) => hasSignature(bytes, mark));
  if (marked >= 0) {
    return new TextDecoder(["utf-16le", "utf-16be"][marked]).decode(bytes).trimStart();
  }
  const start = String.fromCharCode(...bytes.subarray(0, 128));
  const declared = /^<\?xml[^>]*encoding=["']((?!utf-16)[\w-]+)/i.exec(start)?.[1];
  try {
    return new TextDecoder(declared).decode(bytes).trimStart();
  } catch {
    return new TextDecoder().decode(bytes).trimStart();
  }
}

/** Whether the first element is `svg`. A web page with a drawing in it is no image. */
export function startsAsSvg(bytes: Uint8Array): boolean {
  const text = decodeXml(bytes.subarray(0, 2 ** 16));
  if (!text.startsWith("<")) return false;
  const first = /<([a-z][\w:-]*)/i.exec(text.replace(/<!--.*?(-->|$)/gs, ""))?.[1];
  return /^(\w+:)?svg$/.test(first ?? "");
}

/** Whether a file is an SVG. A compressed one has gzip's signature, and so goes by its name. */
export function isSvg(bytes: Uint8Array, name: string): boolean {
  return hasSignature(bytes, GZIP) ? /\.svgz?$/i.test(name) : startsAsSvg(bytes);
}
