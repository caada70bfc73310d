// The warnings for what a file holds beside its picture. Most photos of a phone have some, so a batch
// counts them by kind.

/** Something that comes with a picture, and has no place in a plain JPEG. */
export type Extra = typeof EXTRAS[number];

// deno-fmt-ignore
const EXTRAS = [
  "gain map", "depth map", "video", "sound", "second image", "auxiliary image", "maker note",
  "unknown XMP", "unknown EXIF or IPTC data", "machine-written text",
] as const;

/** What the pictures of a file that has several are called. */
export type PageKind = "pages" | "frames" | "images";

/** The warning for an extra. */
export function leftOut(extra: Extra): string {
  return `its ${extra} was left out`;
}

const MOST_NAMED = 6;

/** The same, with a few names from the file. */
export function leftOutNamed(extra: Extra, names: string[]): string {
  const shown = names.slice(0, MOST_NAMED).map((name) => name.replace(/[^\w-]/g, "").slice(0, 24));
  return `its ${extra} (${shown.join(", ")}) was left out`;
}

/** The warning for a file's further pictures. */
export function pagesLeftOut(count: number, kind: PageKind): string {
  return `only the first of ${count} ${kind} was converted; the others were left out`;
}

/** What a warning says was left out, if it is one of these. */
export function kindLeftOut(warning: string): Extra | `further ${PageKind}` | undefined {
  const pages = /^only the first of \d+ (pages|frames|images) /.exec(warning)?.[1];
  const unnamed = warning.replace(/ \(.*\)/, "");
  return pages
    ? `further ${pages as PageKind}`
    : EXTRAS.find((extra) => leftOut(extra) === unnamed);
}
