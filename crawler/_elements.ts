// Turns markup into a list of elements.
import type { Attributes } from "./_img.ts";
import { defaultTreeAdapter, type Html, parseHtml } from "./deps.ts";

/** Builds the tree without its prose, which would be most of the memory. */
const treeAdapter: typeof defaultTreeAdapter = {
  ...defaultTreeAdapter,
  insertText(parent, text): void {
    if (parent.nodeName === "style") defaultTreeAdapter.insertText(parent, text);
  },
  insertTextBefore(): void {},
};

/** Whether a node is an element. */
export function isElement(node: Html.Node): node is Html.Element {
  return "tagName" in node;
}

/** An element's attributes, by name. */
export function attributesOf({ attrs }: Html.Element): Attributes {
  const attributes = new Map<string, string>();
  for (const { name, value } of attrs) attributes.set(name, value);
  return attributes;
}

/** A page's elements, in document order. Only those of `style` keep their text. */
export function readElements(html: string): Html.Element[] {
  // Without scripting, what `noscript` holds is parsed as markup.
  const root = parseHtml(html, { scriptingEnabled: false, treeAdapter });
  // A deep page would overflow a recursive walk.
  const elements: Html.Element[] = [];
  const pending = root.childNodes.toReversed();
  for (let node; (node = pending.pop());) {
    if (!isElement(node)) continue;
    elements.push(node);
    for (let i = node.childNodes.length; i-- > 0;) pending.push(node.childNodes[i]);
  }
  return elements;
}
