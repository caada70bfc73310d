// File names made from other people's text. A name is never a path, whatever that text holds.
import { stemOf, uniqueName } from "../convert/mod.ts";

/** A name without its extension, and without whatever a file system or a terminal would act on. */
export function safeStem(name: string): string {
  return stemOf(name.toWellFormed().normalize())
    .replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}\ufffd/\\:*?"<>|]/gu, "_")
    .replace(/^[\s.-]+/, "").trimEnd()
    // Windows keeps these names for devices.
    .replace(/^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i, "$1_");
}

function stemFor(url: string): string {
  if (url.startsWith("data:")) return "";
  const segment = new URL(url).pathname.split("/").findLast(Boolean) ?? "";
  // Unlike decodeURIComponent, this does not throw on a stray `%`.
  return safeStem(new URLSearchParams(`=${segment.replace(/[+&]/g, encodeURIComponent)}`).get("")!);
}

/** Gives names page by page. Pictures that would share one each get a hash of their URL. */
export class UrlNames {
  readonly #uses = new Map<string, number>();

  /** The names for one page's pictures. */
  assign(urls: string[]): string[] {
    const stems = urls.map(stemFor),
      usesOf = (stem: string): number => this.#uses.get(stem.toLowerCase()) ?? 0;
    for (const stem of stems) this.#uses.set(stem.toLowerCase(), usesOf(stem) + 1);
    return stems.map((stem, i) =>
      uniqueName(stem || "image", ".jpg", urls[i], !stem || usesOf(stem) > 1)
    );
  }
}
