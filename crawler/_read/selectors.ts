// Tells whether a CSS rule can match anything on a page. What is not understood is taken to match.
import { unescape } from "./css.ts";
import type { PageElement } from "./elements.ts";

const NAME = String.raw`(?:[\w\-\P{ASCII}]|\\.)+`;
const SIMPLE_SELECTOR = RegExp(String.raw`(::?|[.#[]|^)(${NAME})`, "gu");
const LONGEST_SELECTOR = 500;

/** The test of a compound selector such as `p.note[lang]:hover`. Pseudo-classes always pass. */
function testFor(compound: string): (element: PageElement) => boolean {
  const parts = [...compound.matchAll(SIMPLE_SELECTOR)].map(([, sign, name]) => ({
    sign,
    name: unescape(name),
  }));
  return ({ tag, attributes }) =>
    parts.every(({ sign, name }) => {
      if (sign === "") return tag.toLowerCase() === name.toLowerCase();
      if (sign === "#") return attributes.get("id") === name;
      if (sign === ".") return attributes.get("class")?.split(/\s+/).includes(name);
      return sign !== "[" || attributes.has(name.toLowerCase());
    });
}

/** For each element, whether it stands to one of those `matched` as the combinator asks. */
function related(combinator: string, matched: boolean[], elements: PageElement[]): boolean[] {
  const result: boolean[] = [];
  const parentsOfMatched = new Set<PageElement | undefined>();
  for (const { parent, index } of elements) {
    const isChild = parent !== undefined && matched[parent.index];
    if (combinator === ">") result.push(isChild);
    else if (combinator === " ") {
      result.push(isChild || parent !== undefined && result[parent.index]);
    } else result.push(parentsOfMatched.has(parent));
    if (matched[index]) parentsOfMatched.add(parent);
  }
  return result;
}

function matchesAny(selector: string, elements: PageElement[]): boolean {
  if (selector.length > LONGEST_SELECTOR) return true;
  const [first, ...rest] = selector.replace(/(\[[\w-]+)[^\]]*\]/g, "$1]")
    .replace(/\s*([>+~])\s*/g, "$1").trim().split(/([>+~]|\s+)/);
  let matched = elements.map(testFor(first));
  for (let i = 0; i < rest.length && matched.includes(true); i += 2) {
    const places = related(rest[i].trim() || " ", matched, elements);
    const test = testFor(rest[i + 1]);
    matched = elements.map((element) => places[element.index] && test(element));
  }
  return matched.includes(true);
}

/** Whether a rule with these selectors may apply to any of a page's elements. */
export function mayMatch(selectors: string, elements: PageElement[]): boolean {
  return selectors.split(",").some((selector) => matchesAny(selector, elements));
}
