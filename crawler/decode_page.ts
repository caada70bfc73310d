import { sniffHtmlEncoding } from "./deps.ts";

function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(bytes, { stream: true });
    return true;
  } catch {
    return false;
  }
}

/**
 * The text of a page, by its byte-order mark, else its Content-Type, else its `meta` charset. One
 * that says nothing is UTF-8 if it can be, and otherwise Windows-1252.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { decodePage } from "./decode_page.ts";
 *
 * assert.equal(decodePage(Uint8Array.of(0xe6), "text/html; charset=windows-1251"), "ж");
 * ```
 */
export function decodePage(bytes: Uint8Array, contentType?: string | null): string {
  return new TextDecoder(encodingOf(bytes, contentType)).decode(bytes);
}

/** The encoding that {@linkcode decodePage} goes by. */
export function encodingOf(bytes: Uint8Array, contentType?: string | null): string {
  const encoding = sniffHtmlEncoding(bytes, {
    transportLayerEncodingLabel: /charset\s*=\s*["']?([\w:.-]+)/i.exec(contentType ?? "")?.[1],
    defaultEncoding: isUtf8(bytes) ? "UTF-8" : "windows-1252",
    // Browsers also obey a `meta` that comes later than the 1024 bytes of the standard.
    maxPrescanBytes: 2 ** 16,
  });
  return encoding === "replacement" ? "utf-8" : encoding;
}

/** Whether a download is a web page, going by its content wherever that can tell. */
export function isPage(bytes: Uint8Array, contentType: string | null): boolean {
  const text = decodePage(bytes.subarray(0, 2 ** 14), contentType).replace(/<!--.*?(-->|$)/gs, "")
    .trimStart();
  if (text.startsWith("<")) return !/^(\w+:)?svg$/.test(/<([a-z][\w:-]*)/i.exec(text)?.[1] ?? "");
  // deno-lint-ignore no-control-regex
  const isImageOrBinary = /^(P[1-7]\s|#\?RADIANCE|GIF8)|[\0-\x08]/.test(text.slice(0, 512));
  return !isImageOrBinary && (/html/i.test(contentType ?? "") || /<(html|body|img)\b/i.test(text));
}
