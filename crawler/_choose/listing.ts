// Pages that link to their pictures without showing them, as a server's listing of a folder does.
import { type PageElement, textOf } from "../_read/elements.ts";
import { lastSegment, namesImage } from "../_read/links.ts";
import type { Picture } from "../_read/picture.ts";

/** A link, resolved. */
export interface Link {
  url: string;
  element: PageElement;
  referrerPolicy?: string;
}

const LISTING_TITLE = /^\s*(index of|directory listing|listing directory|files within)\b/i;
/** A listing also links to its parent, and to itself in other orders. */
const OTHER_LINKS = 6;

/** Whether a link's text is its file's name, which a listing may cut short or add a size to. */
function showsName({ url, element }: Link): boolean {
  const text = textOf(element, 20).trim().replace(/(\.\.>|\.\.\.|…|\/)$/, "");
  const name = lastSegment(url);
  const isCutShort = text.length > 12 && name.startsWith(text);
  return name !== "" &&
    (isCutShort || text === name || name.includes(".") && text.startsWith(name));
}

/** Whether a page is a folder's listing. Its own pictures are then only icons. */
export function isListing(title: string, pictures: Picture[], linksOf: () => Link[]): boolean {
  if (LISTING_TITLE.test(title) && /\/|\\/.test(title)) return true;
  const shown = pictures.filter(({ kind }) => kind === "img");
  // Icons are few, and each stands for several files.
  const icons = new Set(shown.map(({ url }) => url));
  const areIcons = [...icons].every((url) => /icon/i.test(url)) || 2 * icons.size <= shown.length;
  if (!areIcons) return false;
  const links = linksOf();
  const targets = new Set(links.map(({ url }) => url));
  const named = new Set(links.filter(showsName).map(({ url }) => url));
  return [...named].some(namesImage) && targets.size - named.size <= OTHER_LINKS;
}
