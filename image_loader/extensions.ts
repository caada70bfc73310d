// Tells images by their files' names.
import { FORMATS } from "./formats.ts";

/** Images that we cannot read; and a cursor and a compressed SVG, which are optional kinds of their formats. */
const OTHER_EXTENSIONS =
  "ai bpg cin crw cur dcm djvu dpx emf eps fit fits flif hdp icns iff jb2 jbig jls jng jxr jxs " +
  "kra ktx ktx2 lbm miff mng mrw ora pct pict ras sgi svgz wbmp wdp wmf x3f xbm xcf xpm xwd";

function extensionsOf(kind: "usual" | "optional"): string[] {
  return Object.values(FORMATS)
    .filter(({ isOptional }) => (isOptional ? "optional" : "usual") === kind)
    .flatMap(({ extensions }) => extensions.split(" "));
}

const USUAL_EXTENSIONS = new Set(extensionsOf("usual"));
const RARE_EXTENSIONS = new Set([...extensionsOf("optional"), ...OTHER_EXTENSIONS.split(" ")]);

function extensionOf(name: string): string {
  return /\.(\w+)$/.exec(name)?.[1].toLowerCase() ?? "";
}

/** Whether a file's name promises an image that must be converted. */
export function hasImageExtension(name: string): boolean {
  return USUAL_EXTENSIONS.has(extensionOf(name));
}

/** Whether a file is named as an image of a rarer kind, which may be skipped if it cannot be read. */
export function hasRareExtension(name: string): boolean {
  return RARE_EXTENSIONS.has(extensionOf(name));
}
