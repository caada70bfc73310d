// Divides a page into its content and the boilerplate around that, by landmarks, names and prose.
import { ancestorsOf, contains, type PageElement, valueOf } from "../_read/elements.ts";

/** By its tag or role; by a word of its name; or by a word that often means something else. */
export type Mark = "landmark" | "firm" | "doubtful" | undefined;

/** What is where. Lists are by the elements' index. */
export interface Regions {
  /** What holds the page's text, if it has enough to be an article. */
  body?: PageElement;
  /** The heading of that text, or of the page. */
  heading?: PageElement;
  /** Whether an element is in a menu, a sidebar, the comments or the like. */
  isBoilerplate: boolean[];
  /** Why an element itself is that, if it is. */
  marks: Mark[];
  /** The places of the first and the last paragraph of that text. */
  text?: { first: number; last: number };
  /** The letters of text in an element, and those of them that are in links. */
  letters: Uint32Array;
  linkLetters: Uint32Array;
}

const BOILERPLATE_TAGS = new Set(["aside", "dialog", "footer", "nav"]);
const BOILERPLATE_ROLES =
  /^(banner|complementary|contentinfo|(alert)?dialog|menu(bar)?|navigation|search)$/;
// deno-fmt-ignore
const FIRM_WORDS = [
  "ads?", "advert\\w*", "authors?", "avatars?", "breadcrumbs?", "byline", "comments?", "commentlist",
  "consent", "disqus", "footer", "masthead", "most (read|popular|viewed)", "navbar", "navbox",
  "newsletters?", "outbrain", "pagination", "promos?", "promoted", "read (more|next)",
  "more (stories|from)", "recirc\\w*", "recommend\\w*", "\\w*related\\w*", "sidebar\\w*", "side bar", "signup",
  "sponsor\\w*", "subscribe", "subscription", "taboola", "teasers?", "trending", "upsells?",
  "cross sells?", "site header", "global header", "topbar", "auteur", "autor",
  "partners?", "prev ?next", "print (header|footer)", "reactions?", "testimonials?", "widget area",
];
/** These also name a figure's own buttons, or what an article is about. */
// deno-fmt-ignore
const DOUBTFUL_WORDS = [
  "badges?", "bio", "cookies?", "cta", "menu", "nav", "navigation", "popular", "rail", "replies", "share",
  "sharing", "similar", "social", "toolbar",
];
const [FIRM_NAME, DOUBTFUL_NAME] = [FIRM_WORDS, DOUBTFUL_WORDS].map((words) =>
  RegExp(`(?<!\\b(has|with|no|without|tag|category) )\\b(${words.join("|")})\\b`)
);
// deno-fmt-ignore
const INLINE = new Set([
  "abbr", "b", "big", "cite", "code", "em", "font", "i", "mark", "q", "s", "small", "span", "strong",
  "sub", "sup", "time", "tt", "u",
]);
/** A block with fewer letters is a label, and more than the most add nothing to its weight. */
const PARAGRAPH = { least: 40, most: 400 };
/** The share of a paragraph's weight that goes to its parent, its grandparent, and so on. */
const SHARES = [1, 0.6, 0.3, 0.2, 0.1];
/** Names can mislead, so prose in boilerplate still counts for this much. */
const BOILERPLATE_WEIGHT = 0.15;
/** An ancestor with this much more prose holds other parts of the same text. */
const MORE_PROSE = 1.25;
const LEAST_ARTICLE_LETTERS = 350;
/** A picture so many elements before the heading may still belong to it. */
const ABOVE_HEADING = 20;
const LONGEST_NAMES = 300;

/** The words of an element's class and id, in lower case. */
export function namesOf({ attributes }: PageElement): string {
  const names = `${attributes.get("class") ?? ""} ${attributes.get("id") ?? ""}`;
  return names.slice(0, LONGEST_NAMES).replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase()
    .replace(/[^a-z]+/g, " ");
}

function isLandmarkOfContent(element: PageElement): boolean {
  return element.tag === "main" || element.tag === "article" || valueOf(element, "role") === "main";
}

/** What the words of a class and an id say. */
export function markOfNames(names: string): Mark {
  if (FIRM_NAME.test(names)) return "firm";
  return DOUBTFUL_NAME.test(names) ? "doubtful" : undefined;
}

/** What each element says of itself. */
function markBoilerplate(elements: PageElement[]): Mark[] {
  const byNames = new Map<string, Mark>();
  const isInContent: boolean[] = [];
  return elements.map((element) => {
    const { tag, attributes, parent } = element;
    isInContent.push(isLandmarkOfContent(element) || !!parent && isInContent[parent.index]);
    if (tag === "html" || tag === "body" || tag === "main") return undefined;
    const isHeader = tag === "header" || attributes.get("id") === "header";
    const isBanner = isHeader && !isInContent[element.index];
    if (BOILERPLATE_TAGS.has(tag) || isBanner) return "landmark";
    if (tag === "form") return "firm";
    // Names matter only to pictures and paragraphs, which a leaf of text is not.
    const isLeaf = element.end === element.index + 1 && (tag === "a" || INLINE.has(tag));
    if (attributes.size === 0 || isLeaf) return undefined;
    if (BOILERPLATE_ROLES.test(attributes.get("role") ?? "")) return "landmark";
    const id = attributes.get("id");
    const key = id === undefined ? attributes.get("class") : `${attributes.get("class")} ${id}`;
    if (key === undefined) return undefined;
    if (!byNames.has(key)) byNames.set(key, markOfNames(namesOf(element)));
    return byNames.get(key);
  });
}

/** Marks what is inside the marked, too. */
function spread(marks: Mark[], elements: PageElement[]): boolean[] {
  const all: boolean[] = [];
  for (const { parent, index } of elements) {
    all.push(!!marks[index] || !!parent && all[parent.index]);
  }
  return all;
}

/** Each element's value, with those of its descendants. */
function totals(own: Uint32Array, elements: PageElement[]): Uint32Array {
  const sums = own.slice();
  for (let i = elements.length; i-- > 0;) {
    const { parent } = elements[i];
    if (parent) sums[parent.index] += sums[i];
  }
  return sums;
}

/** The letters of each block that is a paragraph, without those of links. */
function paragraphLetters(elements: PageElement[]): Uint32Array {
  const letters = new Uint32Array(elements.length);
  for (let i = elements.length; i-- > 0;) {
    const { tag, parent, link, ownLetters } = elements[i];
    if (!link) letters[i] += ownLetters;
    const isInline = INLINE.has(tag) && parent;
    if (isInline) letters[parent.index] += letters[i];
    if (isInline || letters[i] < PARAGRAPH.least || tag === "figcaption") letters[i] = 0;
  }
  return letters;
}

/** The element that most prose lies directly in. */
function densest(
  elements: PageElement[],
  paragraphs: Uint32Array,
  isBoilerplate: boolean[],
): PageElement | undefined {
  const scores = new Float32Array(elements.length);
  for (const element of elements) {
    const letters = paragraphs[element.index];
    if (letters === 0) continue;
    const trust = isBoilerplate[element.index] ? BOILERPLATE_WEIGHT : 1;
    // Text that is divided only by line breaks is many paragraphs, and its own holder.
    const isHolder = element.tag !== "p" && letters > 2 * PARAGRAPH.most;
    const weight = trust * (isHolder ? letters : Math.min(letters, PARAGRAPH.most));
    const holders = [...isHolder ? [element] : [], ...ancestorsOf(element, SHARES.length - 1)];
    holders.forEach(({ index }, level) => scores[index] += weight * SHARES[level]);
  }
  const best = scores.reduce((best, score, i) => score > scores[best] ? i : best, 0);
  return scores[best] > 0 ? elements[best] : undefined;
}

/** The whole of the text that `part` is the densest part of. */
function widen(part: PageElement, prose: Uint32Array): PageElement {
  let body = part;
  for (let around = part.parent; around && around.tag !== "html"; around = around.parent) {
    if (body.tag === "main") break;
    if (prose[around.index] >= MORE_PROSE * prose[body.index]) body = around;
    if (around.tag === "article" || around.tag === "main") break;
  }
  return body;
}

/** The last `h1` before the text starts, or the first in it. A site's name is a link. */
function headingOf(elements: PageElement[], body?: PageElement): PageElement | undefined {
  const headings = elements.filter(({ tag, index }) =>
    tag === "h1" && index < (body?.end ?? 1 / 0)
  );
  const isSiteName = ({ index, ownLetters, link }: PageElement): boolean =>
    !!link || ownLetters === 0 && elements[index + 1]?.tag === "a";
  const titles = headings.filter((heading) => !isSiteName(heading));
  if (!body) return titles[0];
  return titles.findLast(({ index }) => index < body.index) ?? titles[0];
}

/** Whether there is prose on both sides of an element, within the page's text. */
export function isAmidProse({ index }: PageElement, { text }: Regions): boolean {
  return text !== undefined && text.first < index && index < text.last;
}

/** Whether an element lies between the page's heading and its text. */
export function followsHeading({ index }: PageElement, { heading, body }: Regions): boolean {
  return heading !== undefined && body !== undefined && heading.index < index && index < body.index;
}

/** Whether an element is where a lead picture goes: from just above the heading to the first prose. */
export function leadsText(element: PageElement, regions: Regions): boolean {
  const { heading, body, text } = regions;
  if (!body || element.index > (text?.first ?? body.index)) return false;
  return contains(body, element) || !!heading && element.index > heading.index - ABOVE_HEADING;
}

/** Finds a page's regions. */
export function findRegions(elements: PageElement[]): Regions {
  const marks = markBoilerplate(elements);
  const paragraphs = paragraphLetters(elements);
  const part = densest(elements, paragraphs, spread(marks, elements));
  const own = new Uint32Array(elements.length).map((_, i) => elements[i].ownLetters);
  const letters = totals(own, elements);
  const linkLetters = totals(own.map((count, i) => elements[i].link ? count : 0), elements);
  const isArticle = part && letters[part.index] - linkLetters[part.index] >= LEAST_ARTICLE_LETTERS;
  const heading = headingOf(elements, isArticle ? part : undefined);
  const main = elements.find(({ tag }) => tag === "main");
  // What holds the content is no boilerplate, whatever its name.
  for (const element of elements) {
    if (!marks[element.index]) continue;
    const holdsText = isArticle && contains(element, part) && !BOILERPLATE_TAGS.has(element.tag);
    const holdsTitle = heading && contains(element, heading) && element.tag !== "nav";
    if (holdsText || holdsTitle || main && contains(element, main)) {
      marks[element.index] = undefined;
    }
  }
  const isBoilerplate = spread(marks, elements);
  const prose = totals(paragraphs.map((count, i) => isBoilerplate[i] ? 0 : count), elements);
  const body = isArticle && !isBoilerplate[part.index] ? widen(part, prose) : undefined;
  const blocks = body
    ? elements.slice(body.index, body.end).filter(({ index }) =>
      paragraphs[index] > 0 && !isBoilerplate[index]
    )
    : [];
  const text = blocks.length > 0
    ? { first: blocks[0].index, last: blocks.at(-1)!.index }
    : undefined;
  return { body, heading, isBoilerplate, marks, text, letters, linkLetters };
}
