// Reads from a picture's URL which picture it is, and at what size. Both are guesses.
import { parseUrl } from "../../_core/web_shims.ts";
import { IMAGE_PATH, percentDecode } from "../_read/links.ts";

const SIZE_WORD = "thumb(?:nail)?s?|small|medium|large|big|full|orig(?:inal)?s?|scaled|resized?|" +
  "tiny|preview|blur(?:red)?|lqip|placeholder|og|social|share";
const SIZE_SUFFIX = RegExp(
  `([-_.@](\\d{1,4}x\\d{0,4}|w\\d{2,4}|\\d{2,4}(w|px)|${SIZE_WORD}))+$`,
);
const SIZE_FOLDER = RegExp(
  `^(\\d{0,4}x\\d{1,4}|\\d{1,4}x|[swh]\\d{2,4}(-\\w+)*|\\w{1,5}[_=:][^,]+,.+|[wh]_\\d+|${SIZE_WORD})$`,
);
/** Parameters that choose a size or a quality, and not a picture. */
const RENDITION =
  /^(w|h|q|fm|dpr|ssl|(max-?|im)?(width|height)|quality|fit|crop|resize|size|format|auto|strip|blur|zoom|v)$/;
/** A name as long as this tells a picture apart without its folder. */
const TELLING_LETTERS = 14;
const LONGEST_URL = 2000;
// deno-fmt-ignore
const WIDTH_HINTS = [
  /[?&](?:w|(?:max-?|im)?width|resize|fit|size|s)=(\d{2,4})\b/,
  /[-_/](\d{2,4})x\d{0,4}(?:[-_./@]|$)/,
  /(?:[/,]w[_=]?|\/s|\/max\/|\/fit\/(?:\w\/)?|\/resize\/|[-_]w)(\d{2,4})\b/,
  /[/_-](\d{2,4})(?:px|w)\b/,
];

/** The URL that an image service was given, or else the URL itself. */
function unwrapped(url: string): string {
  const inner = /.*[=/](https?:\/\/?.+)|[?&](?:url|src|image)=(\/[^&]+)/.exec(percentDecode(url));
  const link = inner?.[1]?.split("&")[0] ?? inner?.[2];
  return link && IMAGE_PATH.test(link) && parseUrl(link, url)?.href || url;
}

/** What the URLs of one picture's sizes are likely to share. */
export function identityOf(url: string): string {
  if (url.startsWith("data:") || url.length > LONGEST_URL) return url;
  const { pathname, searchParams } = new URL(unwrapped(url));
  const segments = percentDecode(pathname).toLowerCase().split("/");
  // Some services put the size after the file's name.
  const named = segments.findIndex((segment) => IMAGE_PATH.test(segment));
  const folders = segments.slice(0, named);
  const stem = segments.at(named)!.replace(/(\.[a-z]{3,4})+$/, "").replace(SIZE_SUFFIX, "");
  const query = [...searchParams].filter(([name]) => !RENDITION.test(name.toLowerCase()));
  if (stem.length >= TELLING_LETTERS && (named >= 0 || query.length === 0)) return stem;
  return `${folders.filter((folder) => !SIZE_FOLDER.test(folder)).join("/")}/${stem}?${query}`;
}

/** The width that a URL asks for, if it does. */
export function widthIn(url: string): number | undefined {
  if (url.startsWith("data:")) return undefined;
  const text = url.slice(url.indexOf("/", "https://".length), LONGEST_URL).toLowerCase();
  for (const hint of WIDTH_HINTS) {
    const width = Number(hint.exec(text)?.[1]);
    if (width) return width;
  }
}
