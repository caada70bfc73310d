// As much of XML as editing an XMP packet or an SVG takes. Text stays as it is written, entities and all.

/** An attribute. */
export interface Attribute {
  name: string;
  value: string;
  quote: string;
}

/** An element; or with no name, a whole document. */
export interface Element {
  name: string;
  attributes: Attribute[];
  /** Text, comments and instructions are strings. */
  children: (Element | string)[];
  parent?: Element;
}

const DEEPEST = 64;
const MOST_ELEMENTS = 2 ** 18;
const TEXT = /[^<]+|<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>/sy;
const TAG_START = /<([^\s<>/!?]+)/y;
const ATTRIBUTE = /\s*([^\s<>=/]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/y;
const TAG_END = /\s*(\/?)>/y;
const CLOSING_TAG = /<\/([^\s<>]+)\s*>/y;

/** A document, if it is well formed. */
export function parseXml(text: string): Element | undefined {
  const document: Element = { name: "", attributes: [], children: [] };
  const open = [document];
  let at = 0;
  function take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match) at = pattern.lastIndex;
    return match;
  }
  function takeAttributes(): Attribute[] {
    const attributes = [];
    for (let match = take(ATTRIBUTE); match; match = take(ATTRIBUTE)) {
      const [, name, double, single] = match;
      attributes.push({ name, value: double ?? single, quote: double === undefined ? "'" : '"' });
    }
    return attributes;
  }

  for (let count = 0; at < text.length;) {
    const parent = open.at(-1)!;
    const plain = take(TEXT);
    if (plain) {
      parent.children.push(plain[0]);
      continue;
    }
    const closing = take(CLOSING_TAG);
    if (closing) {
      if (closing[1] !== open.pop()!.name) return undefined;
      continue;
    }
    const name = take(TAG_START)?.[1];
    const attributes = takeAttributes();
    const end = take(TAG_END);
    if (!name || !end || open.length > DEEPEST || ++count > MOST_ELEMENTS) return undefined;
    const element = { name, attributes, children: [], parent };
    parent.children.push(element);
    if (!end[1]) open.push(element);
  }
  return open.length === 1 ? document : undefined;
}

/** An attribute as it is written in a tag. */
export function writeAttribute({ name, value, quote }: Attribute): string {
  return ` ${name}=${quote}${value}${quote}`;
}

/** The text of a document, or of a part of one. */
export function writeXml(node: Element | string): string {
  if (typeof node === "string") return node;
  const content = node.children.map(writeXml).join("");
  if (!node.name) return content;
  const start = node.name + node.attributes.map(writeAttribute).join("");
  return content ? `<${start}>${content}</${node.name}>` : `<${start}/>`;
}

/** The elements directly in one. */
export function elementsIn({ children }: Element): Element[] {
  return children.filter((child) => typeof child !== "string");
}

/** Text as it is written in XML, which has no way to hold most control characters. */
export function escapeXml(text: string): string {
  return text.replace(/[^\P{Cc}\t\n\r]|[\ufffe\uffff]/gu, "")
    .replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

const ENTITIES = new Map(Object.entries({ lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" }));
const LAST_CODE_POINT = 0x10ffff;

/** The text that XML's references stand for. Those that a DOCTYPE declares stay. */
export function unescapeXml(text: string): string {
  return text.replace(/&(?:#(x[\da-f]+|\d+)|(\w+));/gi, (reference, digits, name) => {
    const code = Number(`0${digits}`);
    return code <= LAST_CODE_POINT ? String.fromCodePoint(code) : ENTITIES.get(name) ?? reference;
  });
}

/** An element's name without its prefix. */
export function localName({ name }: Element): string {
  return name.slice(name.indexOf(":") + 1);
}

/** The text of an element's attribute. */
export function attributeOf({ attributes }: Element, name: string): string | undefined {
  const written = attributes.find((attribute) => attribute.name === name)?.value;
  return written?.includes("&") ? unescapeXml(written) : written;
}

/** The text directly in an element, without comments and instructions. */
export function textOf({ children }: Element): string {
  return children.map((child) => {
    if (typeof child !== "string") return "";
    if (child.startsWith("<![CDATA[")) return child.slice("<![CDATA[".length, -"]]>".length);
    return child.startsWith("<") ? "" : unescapeXml(child);
  }).join("");
}
