// Matches CSS selectors against a drawing's elements (Selectors 3).
import { attributeOf, type Element, elementsIn, localName } from "../../_metadata/xml.ts";

/** A selector that is ready to match. */
export interface Selector {
  specificity: number;
  matches(element: Element): boolean;
}

type Test = (element: Element) => boolean;

/** A combinator; or a name with its sigil; or an attribute with an operator and a value; or `:not`. */
const PART =
  /\s*([>+~\s])\s*|:not\(([^()]*)\)|([.#]|::?)?([\w\x80-\uffff-]+|\*)|\[([\w:-]+)(?:([~^$*]?)=["']?(.*?)["']?)?\]/y;
const WEIGHT = { id: 1e6, class: 1e3, type: 1 };
/** States that a picture is never in, and parts that it does not have. */
const NEVER = /^(hover|active|focus.*|visited|target|checked|before|after|selection|host)$/;

const siblingsBefore = new WeakMap<Element, Element | undefined>();

function previousOf(element: Element): Element | undefined {
  if (!siblingsBefore.has(element)) {
    const siblings = elementsIn(element.parent!);
    siblings.forEach((sibling, i) => siblingsBefore.set(sibling, siblings[i - 1]));
  }
  return siblingsBefore.get(element);
}

function parentOf({ parent }: Element): Element | undefined {
  return parent?.parent && parent;
}

function attributeTest(name: string, operator?: string, wanted = ""): Test {
  return (element) => {
    const value = attributeOf(element, name);
    if (value === undefined || operator === undefined) return value !== undefined;
    if (operator === "~") return value.includes(wanted) && value.split(/\s+/).includes(wanted);
    if (operator === "^") return value.startsWith(wanted);
    if (operator === "$") return value.endsWith(wanted);
    return operator === "*" ? value.includes(wanted) : value === wanted;
  };
}

function namedTest(sigil: string | undefined, name: string): Test | undefined {
  if (sigil === undefined) return (element) => name === "*" || localName(element) === name;
  if (sigil === ".") return attributeTest("class", "~", name);
  if (sigil === "#") return attributeTest("id", "", name);
  if (name === "root") return (element) => !parentOf(element);
  if (name === "first-child") return (element) => !previousOf(element);
  return sigil === "::" || NEVER.test(name) ? () => false : undefined;
}

function weightOf(sigil: string | undefined, name: string | undefined): number {
  if (sigil === "#") return WEIGHT.id;
  if (name === "*") return 0;
  return sigil || !name ? WEIGHT.class : WEIGHT.type;
}

/** The test for an element that stands in some relation to one that passes `test`. */
function relativeTest(combinator: string, test: Test): Test {
  const step = "+~".includes(combinator) ? previousOf : parentOf;
  const goesOn = !">+".includes(combinator);
  // Without this memory, each further combinator would multiply the work.
  const known = new WeakMap<Element, boolean>();
  return (element) => {
    const passed: Element[] = [];
    let found = known.get(element);
    for (let from = element; found === undefined;) {
      passed.push(from);
      const relative = step(from);
      if (!relative) found = false;
      else if (test(relative)) found = true;
      else {
        found = goesOn && known.get(relative);
        from = relative;
      }
    }
    for (const each of passed) known.set(each, found);
    return found;
  };
}

/** A selector, unless it has something that is not covered here. */
export function readSelector(text: string): Selector | undefined {
  let tests: Test[] = [];
  let specificity = 0;
  const allOf = (own: Test[]): Test => (element) => own.every((test) => test(element));
  for (let at = 0; at < text.length;) {
    PART.lastIndex = at;
    const [part, combinator, negated, sigil, name, attribute, operator, value] = PART.exec(text) ??
      [];
    if (!part) return undefined;
    at += part.length;
    if (combinator) {
      tests = [relativeTest(combinator, allOf(tests))];
    } else if (negated !== undefined) {
      const inner = readSelector(negated);
      if (!inner) return undefined;
      tests.unshift((element) => !inner.matches(element));
      specificity += inner.specificity;
    } else {
      const test = name ? namedTest(sigil, name) : attributeTest(attribute, operator, value);
      if (!test) return undefined;
      tests.unshift(test);
      specificity += weightOf(sigil, name);
    }
  }
  return tests.length > 0 ? { specificity, matches: allOf(tests) } : undefined;
}
