// Pictures that nobody is meant to see: spacers, placeholders and tracking pixels.
import { toHex } from "../../_core/shims.ts";
import { bytesOfDataUrl } from "./links.ts";

/** Whether a file is a GIF or PNG of one pixel. */
export function isOnePixel(bytes: Uint8Array): boolean {
  return /^(474946383[79]6101000100|89504e47.{24}0000000100000001)/.test(
    toHex(bytes.subarray(0, 24)),
  );
}

/** Whether a URL is plainly a spacer, by its name or by the data in it. */
export function isSpacer(url: string): boolean {
  if (!url.startsWith("data:")) {
    return /\/(1x1|blank|clear|pixel|spacer|transparent)\.gif(\?|$)/i.test(url);
  }
  if (url.length > 1000) return false;
  try {
    const bytes = bytesOfDataUrl(url);
    const text = new TextDecoder().decode(bytes).trim();
    return text === "" || text.startsWith("GIF") && isOnePixel(bytes) ||
      /^<svg[^>]*>\s*(<\/svg>)?$/.test(text);
  } catch {
    return false;
  }
}
