// Names the JPEGs of a page's pictures. A name is never a path, whatever the URL holds.
import { uniqueName } from "../convert/mod.ts";

function stemFor(url: string): string {
  if (url.startsWith("data:")) return "";
  const segment = new URL(url).pathname.split("/").findLast(Boolean) ?? "";
  // Unlike decodeURIComponent, this does not throw on a stray `%`.
  const name = new URLSearchParams(`=${segment.replace(/[+&]/g, encodeURIComponent)}`).get("")!
    .normalize();
  return name.replace(/(?<=.)\.[a-z][a-z\d]{0,9}$/is, "")
    .replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}\ufffd/\\:*?"<>|]/gu, "_")
    .replace(/^[\s.-]+/, "").trimEnd()
    // Windows keeps these names for devices.
    .replace(/^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i, "$1_");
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
