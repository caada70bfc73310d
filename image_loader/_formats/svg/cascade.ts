// Works out each element's style as a browser does, and writes it into the element. The renderer
// has no variables, no `:root`, no `@media` and no `!important`.
import {
  type Attribute,
  attributeOf,
  type Element,
  elementsIn,
  escapeXml,
  localName,
  textOf,
  unescapeXml,
} from "../../_metadata/xml.ts";
import type { Deadline } from "../../deadline.ts";
import { type Declaration, readDeclarations, readRules } from "./css.ts";
import { readSelector, type Selector } from "./selectors.ts";
import { plainValue, substitute, type Variables } from "./values.ts";

/** A drawing with its styles in its elements. */
export interface Styled {
  root: Element;
  /** The colour that CSS paints behind it. */
  background?: string;
  /** The features that could not be resolved. */
  lacking: string[];
}

const COLOUR_ATTRIBUTE = /^(fill|stroke|(\w+-)?color|clip-path|mask|filter|marker-\w+)$/;
const HAS_CALL = /(var|light-dark)\(/i;
/** The renderer reads these, and `mask-type`, only as attributes. */
const GEOMETRY = /^(transform|[cr]?[xy]|r|width|height)$/;
/** `use` within `use` multiplies the copies. */
const MOST_COPIED = 2 ** 16;
const MOST_NESTED_USES = 8;
const DEEPEST_VARIABLE = 32;

/** An element and all within it, in order. */
export function descendantsOf(element: Element): Element[] {
  return [element, ...elementsIn(element).flatMap(descendantsOf)];
}

function attribute(name: string, value: string): Attribute {
  return { name, value: escapeXml(value), quote: '"' };
}

/** The variables of an element, each of which is resolved where it is declared. */
function variablesOf(style: Map<string, string>, inherited: Variables): Variables {
  const own = new Map([...style].filter(([name]) => /^(--|color-scheme$)/.test(name)));
  if (own.size === 0) return inherited;
  const resolved = new Map<string, string | undefined>();
  let depth = 0;
  return function variables(name: string): string | undefined {
    if (!own.has(name)) return inherited(name);
    if (!resolved.has(name) && depth < DEEPEST_VARIABLE) {
      // One that refers to itself finds nothing.
      resolved.set(name, undefined);
      depth++;
      resolved.set(name, substitute(own.get(name)!, variables));
      depth--;
    }
    return resolved.get(name);
  };
}

class Cascade {
  readonly lacking = new Set<string>();
  readonly #styles = new Map<Element, Map<string, string>>();
  readonly #byId = new Map<string, Element>();
  readonly #needsVariables = new Set<Element>();
  #copied = 0;

  constructor(root: Element, deadline: Deadline) {
    const elements = descendantsOf(root);
    const rules = this.#readSheets(elements.filter((element) => localName(element) === "style"));
    for (const element of elements) {
      deadline.check();
      const fromSheets = rules.filter(({ matches }) => matches(element))
        .flatMap(({ declarations }) => declarations);
      const all = [...fromSheets, ...readDeclarations(attributeOf(element, "style") ?? "")];
      all.sort((a, b) => Number(a.isImportant) - Number(b.isImportant));
      const style = new Map(all.map(({ name, value }) => [name, value]));
      this.#styles.set(element, style);
      const id = attributeOf(element, "id");
      if (id && !this.#byId.has(`#${id}`)) this.#byId.set(`#${id}`, element);
      const values = [...style.values(), ...element.attributes.map(({ value }) => value)];
      if (values.some((value) => HAS_CALL.test(value))) this.#markNeed(element);
    }
  }

  #readSheets(sheets: Element[]): (Selector & { declarations: Declaration[] })[] {
    return sheets.flatMap((sheet) => readRules(textOf(sheet))).flatMap((rule) => {
      const selector = readSelector(rule.selector);
      if (!selector) this.lacking.add("a CSS selector");
      return selector ? { ...selector, declarations: rule.declarations } : [];
    }).sort((a, b) => a.specificity - b.specificity);
  }

  #markNeed(element: Element | undefined): void {
    for (; element; element = element.parent) this.#needsVariables.add(element);
  }

  /** A copy of an element with its style resolved. `uses` counts the `use` elements that led here. */
  resolve(element: Element, inherited: Variables, uses = 0): Element {
    const style = this.#styles.get(element)!;
    const variables = variablesOf(style, inherited);
    const valueOf = (name: string, value: string): string =>
      plainValue(name, substitute(value, variables) ?? "inherit");
    const attributes = new Map(element.attributes.map((own) => {
      const { name, value } = own;
      const isStyle = COLOUR_ATTRIBUTE.test(name) || name !== "style" && HAS_CALL.test(value);
      const plain = isStyle && valueOf(name, unescapeXml(value));
      return [name, plain && plain !== value ? attribute(name, plain) : own];
    }));
    // Browsers take each feature as given. Otherwise draw.io's "Text is not SVG" is shown.
    attributes.delete("requiredFeatures");
    if (attributes.has("href")) attributes.delete("xlink:href");
    const declarations = [];
    for (const [name, declared] of style) {
      if (name.startsWith("--")) continue;
      const value = valueOf(name, declared);
      const isRoot = !element.parent!.parent;
      const isAttribute = name === "mask-type" ||
        GEOMETRY.test(name) && !isRoot && /\d/.test(value);
      if (isAttribute) attributes.set(name, attribute(name, value));
      else declarations.push(`${name}:${value}`);
    }
    if (style.size > 0) attributes.set("style", attribute("style", declarations.join(";")));

    const isSheet = localName(element) === "style";
    const children = isSheet
      ? []
      : element.children.map((child) =>
        typeof child === "string" ? child : this.resolve(child, variables, uses)
      );
    const copy = { name: element.name, attributes: [...attributes.values()], children };
    return localName(element) === "use" ? this.#withOwnTarget(copy, variables, uses) : copy;
  }

  /** What a `use` shows takes its variables from the `use`, and so needs a copy for each. */
  #withOwnTarget(use: Element, variables: Variables, uses: number): Element {
    const link = use.attributes.find(({ name }) => /^(\w+:)?href$/.test(name));
    const target = link && this.#byId.get(link.value);
    if (!target || !this.#needsVariables.has(target)) return use;
    this.#copied += descendantsOf(target).length;
    if (this.#copied > MOST_COPIED || uses >= MOST_NESTED_USES) {
      this.lacking.add("var() in use");
      return use;
    }
    const id = `use-target-${this.#copied}`;
    const copy = this.resolve(target, variables, uses + 1);
    copy.attributes = copy.attributes.map((own) => own.name === "id" ? attribute("id", id) : own);
    use.attributes = use.attributes.map((own) =>
      own === link ? attribute(own.name, `#${id}`) : own
    );
    const definitions = {
      name: use.name.replace(/use$/, "defs"),
      attributes: [],
      children: [copy],
    };
    // An element without a name is written as its children alone.
    return { name: "", attributes: [], children: [definitions, use] };
  }
}

/** Resolves the styles of the drawing whose `svg` element is `root`. */
export function applyStyles(root: Element, deadline: Deadline): Styled {
  const cascade = new Cascade(root, deadline);
  const styled = cascade.resolve(root, () => undefined);
  const background = readDeclarations(attributeOf(styled, "style") ?? "")
    .findLast(({ name }) => /^background(-color)?$/.test(name))?.value;
  return { root: styled, background, lacking: [...cascade.lacking] };
}
