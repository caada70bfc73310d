// A class such as "image-share-wrap", or an id such as "the-menu", makes its element boilerplate by name.
// But names mislead, so they are weighed against what else is known of a picture.
import { ancestorsOf, contains, type PageElement } from "../_read/elements.ts";
import type { Regions } from "./regions.ts";

/** What speaks for a picture. */
export interface Evidence {
  isLarge: boolean;
  isInFigure: boolean;
  hasCaption: boolean;
  /** Whether it stands for another page. */
  isTeaser: boolean;
}

/** How many signs outweigh a word that may mean something else, and one that seldom does. */
const ENOUGH = { doubtful: 2, firm: 4 };
/** A menu or a list of stories has more of its letters in links. */
const MOST_IN_LINKS = 0.5;
const FEW_LETTERS = 40;

/** Whether there is prose on both sides of an element, within the page's text. */
function isAmidProse({ index }: PageElement, { text }: Regions): boolean {
  return text !== undefined && text.first < index && index < text.last;
}

/** Whether a picture in boilerplate is the page's own after all. */
export function outweighsNames(
  element: PageElement,
  evidence: Evidence,
  regions: Regions,
): boolean {
  const { body, heading, marks, letters, linkLetters } = regions;
  if (!body || evidence.isTeaser) return false;
  const isLead = heading && heading.index < element.index && element.index < body.index;
  if (!contains(body, element) && !isLead) return false;
  const marked = [element, ...ancestorsOf(element, Infinity)].filter(({ index }) => marks[index]);
  const isListOfLinks = ({ index }: PageElement): boolean =>
    linkLetters[index] > Math.max(FEW_LETTERS, MOST_IN_LINKS * letters[index]);
  if (marked.some((each) => marks[each.index] === "landmark" || isListOfLinks(each))) return false;
  const { isLarge, isInFigure, hasCaption } = evidence;
  const signs = [isLarge, isInFigure, hasCaption, isAmidProse(element, regions)].filter(Boolean);
  const isFirm = marked.some(({ index }) => marks[index] === "firm");
  return signs.length >= ENOUGH[isFirm ? "firm" : "doubtful"];
}
