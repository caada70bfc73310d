// Turns markup into a list of elements.
import { defaultTreeAdapter, type Html, parseHtml } from "../deps.ts";

/** An element's attributes. */
export type Attributes = Map<string, string>;

/** An element, with its place in the page. */
export interface PageElement {
  tag: string;
  attributes: Attributes;
  parent?: PageElement;
  /** Its place in document order. */
  index: number;
  /** The place after its last descendant. */
  end: number;
  /** The characters of text directly in it, without white space. */
  ownLetters: number;
  /** The nearest `a` with an `href`: itself, or one around it. */
  link?: PageElement;
  /** The `iframe` whose `srcdoc` it comes from. */
  frame?: PageElement;
  node: Parsed;
}

type Parsed = Html.Element & { letters: number; keepsText: boolean };

/** The text of any other element is only counted, as it would be most of the memory. */
const WITH_TEXT = new Set(["a", "figcaption", "style", "title"]);
const NOT_PROSE = new Set(["script", "style", "title", "textarea", "option", "iframe", "noframes"]);
/** Each level of `srcdoc` is parsed once more. */
const DEEPEST_FRAME = 3;
const SPACE = 0x20;

function needsText(tagName: string, attrs: Parsed["attrs"]): boolean {
  if (WITH_TEXT.has(tagName)) return true;
  if (tagName === "script") return attrs.some(({ value }) => /ld\+json/i.test(value));
  return attrs.some(({ name, value }) => name === "class" && value.includes("caption"));
}

const treeAdapter: typeof defaultTreeAdapter = {
  ...defaultTreeAdapter,
  createElement: (tagName, namespaceURI, attrs): Parsed => ({
    nodeName: tagName,
    tagName,
    attrs,
    namespaceURI,
    childNodes: [],
    parentNode: null,
    letters: 0,
    keepsText: needsText(tagName, attrs),
  }),
  appendChild(parent, child): void {
    defaultTreeAdapter.appendChild(parent, child);
    const inherits = (parent as Parsed).keepsText && !NOT_PROSE.has(child.nodeName);
    if (inherits) (child as Parsed).keepsText = true;
  },
  insertText(parent, text): void {
    const element = parent as Parsed;
    // The parser gives white space apart from other text.
    if (text.charCodeAt(0) > SPACE) element.letters += text.length;
    if (element.keepsText) defaultTreeAdapter.insertText(parent, text);
  },
  insertTextBefore(): void {},
};

function parse(html: string): Html.ChildNode[] {
  // Without scripting, what `noscript` holds is parsed as markup.
  return parseHtml(html, { scriptingEnabled: false, treeAdapter }).childNodes;
}

function describe(node: Parsed, index: number, parent?: PageElement): PageElement {
  const attributes: Attributes = new Map();
  for (const { name, value } of node.attrs) attributes.set(name, value);
  const tag = node.tagName;
  const element: PageElement = {
    tag,
    attributes,
    parent,
    index,
    end: index + 1,
    ownLetters: NOT_PROSE.has(tag) ? 0 : node.letters,
    link: parent?.link,
    frame: parent?.tag === "iframe" ? parent : parent?.frame,
    node,
  };
  if (tag === "a" && attributes.has("href")) element.link = element;
  return element;
}

function frameDepth({ frame }: PageElement): number {
  return frame ? 1 + frameDepth(frame) : 0;
}

/** What a browser shows inside an element. */
function contentOf(element: PageElement): Html.ChildNode[] {
  const { tag, attributes, node } = element;
  if (tag === "iframe" && attributes.has("srcdoc") && frameDepth(element) < DEEPEST_FRAME) {
    return parse(attributes.get("srcdoc")!);
  }
  const isShadowRoot = "content" in node &&
    /^(open|closed)$/i.test(attributes.get("shadowrootmode") ?? attributes.get("shadowroot") ?? "");
  return isShadowRoot ? (node.content as Html.DocumentFragment).childNodes : node.childNodes;
}

/** A page's elements in document order, with those of shadow roots and of `srcdoc` frames. */
export function readElements(html: string): PageElement[] {
  // A deep page would overflow a recursive walk.
  const elements: PageElement[] = [];
  const pending = parse(html).toReversed();
  const parents: (PageElement | undefined)[] = pending.map(() => undefined);
  for (let node; (node = pending.pop());) {
    const parent = parents.pop();
    if (!("tagName" in node)) continue;
    const element = describe(node as Parsed, elements.length, parent);
    elements.push(element);
    const children = contentOf(element);
    for (let i = children.length; i-- > 0;) {
      pending.push(children[i]);
      parents.push(element);
    }
  }
  for (let i = elements.length; i-- > 0;) {
    const { parent, end } = elements[i];
    if (parent && parent.end < end) parent.end = end;
  }
  return elements;
}

/** Whether `inner` is `outer`, or is inside it. */
export function contains(outer: PageElement, inner: PageElement): boolean {
  return outer.index <= inner.index && inner.index < outer.end;
}

/** An element's nearest ancestors, from its parent on. */
export function ancestorsOf({ parent }: PageElement, most: number): PageElement[] {
  const ancestors = [];
  for (let next = parent; next && ancestors.length < most; next = next.parent) ancestors.push(next);
  return ancestors;
}

/** An attribute's value, trimmed; empty if there is none. */
export function valueOf({ attributes }: PageElement, name: string): string {
  return attributes.get(name)?.trim() ?? "";
}

/** The text of a link, a caption, a title, a style sheet or JSON-LD, from at most so many nodes. */
export function textOf({ node }: PageElement, mostNodes = 200): string {
  let text = "";
  const pending: Html.Node[] = [node];
  for (let count = 0; count < mostNodes && pending.length > 0; count++) {
    const next = pending.pop()!;
    if ("value" in next) text += next.value;
    else if (/^(br|div|p)$/.test(next.nodeName)) text += " ";
    const isHidden = next !== node && NOT_PROSE.has(next.nodeName);
    if ("childNodes" in next && !isHidden) {
      pending.push(...next.childNodes.slice(0, mostNodes).reverse());
    }
  }
  return text;
}
