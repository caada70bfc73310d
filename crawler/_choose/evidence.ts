// A class such as "image-share-wrap", or an id such as "the-menu", makes its element boilerplate by name.
// But names mislead, so they are weighed against what else is known of a picture.
import { ancestorsOf, contains, type PageElement } from "../_read/elements.ts";
import {
  followsHeading,
  isAmidProse,
  leadsText,
  markOfNames,
  namesOf,
  type Regions,
} from "./regions.ts";

/** What speaks for a picture. */
export interface Evidence {
  isLarge: boolean;
  isInFigure: boolean;
  hasCaption: boolean;
  isNamedAsLead: boolean;
  /** Whether it stands for another page. */
  isTeaser: boolean;
}

/** How many signs outweigh a word that may mean something else, and one that seldom does. */
const ENOUGH = { doubtful: 2, firm: 4 };
/** A menu or a list of stories has more of its letters in links. */
const MOST_IN_LINKS = 0.5;
const FEW_LETTERS = 40;
const WRITER_NAME = /\b(aut(ho|o|eu)rs?|avatars?|byline)\b/;

/** Whether a picture in boilerplate is the page's own after all. */
export function outweighsNames(
  element: PageElement,
  evidence: Evidence,
  regions: Regions,
): boolean {
  const { body, marks, letters, linkLetters } = regions;
  if (!body || evidence.isTeaser) return false;
  const leads = leadsText(element, regions);
  if (!leads && !contains(body, element) && !followsHeading(element, regions)) return false;
  const marked = [element, ...ancestorsOf(element, Infinity)].filter(({ index }) => marks[index]);
  const isListOfLinks = ({ index }: PageElement): boolean =>
    linkLetters[index] > Math.max(FEW_LETTERS, MOST_IN_LINKS * letters[index]);
  // An `aside` may hold a figure that the text flows around.
  const isLandmark = ({ index, tag }: PageElement): boolean =>
    marks[index] === "landmark" && tag !== "aside";
  if (marked.some((each) => isLandmark(each) || isListOfLinks(each))) return false;
  const { isLarge, isInFigure, hasCaption, isNamedAsLead } = evidence;
  const isAmid = isAmidProse(element, regions);
  const signs = [isLarge, isInFigure, hasCaption, isAmid, leads && isNamedAsLead].filter(Boolean);
  const isPlainAside = (each: PageElement): boolean =>
    isAmid && each.tag === "aside" && markOfNames(namesOf(each)) !== "firm";
  const isFirm = marked.some((each) => marks[each.index] !== "doubtful" && !isPlainAside(each));
  // Sites call a story's own lead its teaser. Its writer's face is in the same place.
  const isExcused = leads && !marked.some((each) => WRITER_NAME.test(namesOf(each)));
  return signs.length >= ENOUGH[isFirm && !isExcused ? "firm" : "doubtful"];
}
