// The warnings for what a file holds beside its picture. Most photos of a phone have some, so a batch
// counts them by kind.

/** Something that comes with a picture, and has no place in a plain JPEG. */
export type Extra = typeof EXTRAS[number];

// deno-fmt-ignore
const EXTRAS = [
  "gain map", "depth map", "video", "sound", "second image", "auxiliary image", "maker note",
] as const;

/** What the pictures of a file that has several are called. */
export type PageKind = "pages" | "frames" | "images";

/** The warning for an extra. */
export function leftOut(extra: Extra): string {
  return `its ${extra} was left out`;
}

/** The warning for a file's further pictures. */
export function pagesLeftOut(count: number, kind: PageKind): string {
  return `only the first of ${count} ${kind} was converted; the others were left out`;
}

/** What a warning says was left out, if it is one of these. */
export function kindLeftOut(warning: string): Extra | `further ${PageKind}` | undefined {
  const pages = /^only the first of \d+ (pages|frames|images) /.exec(warning)?.[1];
  return pages
    ? `further ${pages as PageKind}`
    : EXTRAS.find((extra) => leftOut(extra) === warning);
}
