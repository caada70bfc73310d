// XMP packets (ISO 16684-1, section 7), where a property may be an attribute or an element, and a
// namespace may have any prefix.
import {
  type Attribute,
  type Element,
  elementsIn,
  escapeXml,
  parseXml,
  writeAttribute,
  writeXml,
} from "./xml.ts";

/** The namespaces that we act on, by their usual prefixes. */
export const NAMESPACES: Record<string, string> = {
  rdf: "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
  dc: "http://purl.org/dc/elements/1.1/",
  xmp: "http://ns.adobe.com/xap/1.0/",
  xmpNote: "http://ns.adobe.com/xmp/note/",
  exif: "http://ns.adobe.com/exif/1.0/",
  tiff: "http://ns.adobe.com/tiff/1.0/",
  photoshop: "http://ns.adobe.com/photoshop/1.0/",
  Iptc4xmpCore: "http://iptc.org/std/Iptc4xmpCore/1.0/xmlns/",
  Iptc4xmpExt: "http://iptc.org/std/Iptc4xmpExt/2008-02-29/",
  stArea: "http://ns.adobe.com/xmp/sType/Area#",
  stDim: "http://ns.adobe.com/xap/1.0/sType/Dimensions#",
  MPReg: "http://ns.microsoft.com/photo/1.2/t/Region#",
  hdrgm: "http://ns.adobe.com/hdr-gain-map/1.0/",
  GCamera: "http://ns.google.com/photos/1.0/camera/",
  GPano: "http://ns.google.com/photos/1.0/panorama/",
  Container: "http://ns.google.com/photos/1.0/container/",
  Item: "http://ns.google.com/photos/1.0/container/item/",
};
const PREFIXES = new Map(Object.entries(NAMESPACES).map(([prefix, uri]) => [uri, prefix]));
/** Early packets write `about` without a prefix. */
const NO_PROPERTY = /^(about$|xmlns|xml:|rdf:(?!li$)|x:)/;
const FRAME_ATTRIBUTE = /^(rdf:(about|parseType|resource)|xml:lang)$/;

const scopes = new WeakMap<Element, Map<string, Attribute>>();

/** The declarations of namespaces that hold in an element. */
function scopeOf(element: Element): Map<string, Attribute> {
  if (!scopes.has(element)) {
    const outer = element.parent ? scopeOf(element.parent) : new Map<string, Attribute>();
    const own = element.attributes.filter(({ name }) => name.startsWith("xmlns:"))
      .map((attribute) => [attribute.name.slice("xmlns:".length), attribute] as const);
    scopes.set(element, own.length > 0 ? new Map([...outer, ...own]) : outer);
  }
  return scopes.get(element)!;
}

/** A name with its namespace's usual prefix. */
function usualName(name: string, element: Element): string {
  const [prefix, local] = name.split(":");
  const usual = PREFIXES.get(scopeOf(element).get(prefix)?.value ?? "");
  return usual ? `${usual}:${local}` : name;
}

/** A property, a field of a structure, or an item (`rdf:li`) of an array. */
export class Property {
  /** With its namespace's usual prefix. */
  readonly name: string;
  /** What it is part of, unless it is at the top. */
  readonly parent?: Property;
  /** Its own element; or for an attribute, the one that has it. */
  readonly #element: Element;
  readonly #attribute?: Attribute;

  constructor(parent: Property | undefined, element: Element, attribute?: Attribute) {
    this.name = usualName((attribute ?? element).name, element);
    this.parent = parent;
    this.#element = element;
    this.#attribute = attribute;
  }

  /** A simple value, as it is written. */
  get text(): string {
    return this.#attribute?.value ?? this.#element.children.map(writeXml).join("").trim();
  }

  set text(text: string) {
    if (this.#attribute) this.#attribute.value = text;
    else this.#element.children = [text];
  }

  /** Whether it is a structure or an array with nothing in it. */
  get isEmpty(): boolean {
    return !this.#attribute && elementsIn(this.#element).length > 0 && this.parts.length === 0;
  }

  /** Its fields or items. */
  get parts(): Property[] {
    return this.#attribute ? [] : propertiesIn(this.#element, this);
  }

  /** The field of this name, with any prefix. */
  field(localName: string): Property | undefined {
    return this.parts.find(({ name }) => name.endsWith(`:${localName}`));
  }

  /** An `rdf:Description` that holds only this property, and declares what that needs. */
  describe(): string {
    const written = this.#attribute ? writeAttribute(this.#attribute) : writeXml(this.#element);
    const holder = this.#attribute ? this.#element : this.#element.parent!;
    const declarations = [...scopeOf(holder)]
      .filter(([prefix]) => prefix !== "rdf" && written.includes(`${prefix}:`))
      .map(([, declaration]) => writeAttribute(declaration));
    const start = `<rdf:Description rdf:about=""${declarations.join("")}`;
    return this.#attribute ? `${start}${written}/>` : `${start}>${written}</rdf:Description>`;
  }

  remove(): void {
    const [list, self]: [unknown[], unknown] = this.#attribute
      ? [this.#element.attributes, this.#attribute]
      : [this.#element.parent!.children, this.#element];
    if (list.includes(self)) list.splice(list.indexOf(self), 1);
  }
}

/** Looks through RDF's own elements, which only wrap properties. */
function propertiesIn(element: Element, parent?: Property): Property[] {
  const attributes = element.attributes.map((attribute) =>
    new Property(parent, element, attribute)
  );
  const children = elementsIn(element).flatMap((child) => {
    const property = new Property(parent, child);
    return NO_PROPERTY.test(property.name) ? propertiesIn(child, parent) : property;
  });
  return [...attributes.filter(({ name }) => !NO_PROPERTY.test(name)), ...children];
}

/** Leaves only properties and RDF's frame in an element, and returns the prefixes that they use. */
function tidy(element: Element): Set<string> {
  const inner = elementsIn(element);
  const name = element.name && usualName(element.name, element);
  const isValue = inner.length === 0 && name !== "" && !NO_PROPERTY.test(name);
  element.children = element.children.filter((child) => {
    if (typeof child !== "string") return true;
    return isValue ? !/^<(!--|\?)/.test(child) : /^(\s*|<\?xpacket .*)$/s.test(child);
  });
  const own = element.attributes.filter(({ name }) => {
    const usual = usualName(name, element);
    return !NO_PROPERTY.test(usual) || FRAME_ATTRIBUTE.test(usual);
  });
  const used = new Set([element, ...own].map(({ name }) => name.split(":")[0]));
  for (const child of inner) for (const prefix of tidy(child)) used.add(prefix);
  element.attributes = element.attributes.filter((attribute) =>
    own.includes(attribute) || used.has(attribute.name.replace(/^xmlns:/, ""))
  );
  for (const attribute of own) if (attribute.name.endsWith(":about")) attribute.value = "";
  return used;
}

/** A packet that can be edited. */
export class Xmp {
  readonly #document: Element;

  private constructor(document: Element) {
    this.#document = document;
  }

  /** A packet, if it is well formed. */
  static parse(packet: Uint8Array | string | undefined): Xmp | undefined {
    const document = packet && parseXml(typeof packet === "string" ? packet : decodePacket(packet));
    return document ? new Xmp(document) : undefined;
  }

  /** The properties at the top. */
  get properties(): Property[] {
    return propertiesIn(this.#document);
  }

  /** All properties and fields, however deep, whose whole names fit a pattern. */
  find(pattern: string): Property[] {
    const expression = RegExp(`^(?:${pattern})$`);
    const search = (property: Property): Property[] => [
      ...expression.test(property.name) ? [property] : [],
      ...property.parts.flatMap(search),
    ];
    return this.properties.flatMap(search);
  }

  /** Removes what `find` finds, and says whether there was any. */
  remove(pattern: string): boolean {
    const found = this.find(pattern);
    for (const property of found) property.remove();
    return found.length > 0;
  }

  /** Removes all that is no property: comments, stray text, and namespaces that are not used. */
  tidy(): void {
    tidy(this.#document);
  }

  toString(): string {
    return writeXml(this.#document);
  }
}

/** A packet's text. Other files than JPEGs may hold it as UTF-16. */
export function decodePacket(packet: Uint8Array): string {
  const start = packet.subarray(0, 4);
  const wide = start.indexOf(0) % 2 === 0 ? "utf-16be" : "utf-16le";
  return new TextDecoder(start.includes(0) ? wide : "utf-8").decode(packet.slice());
}

/** An `rdf:Description` of properties, which are given as XML with the usual prefixes. */
export function description(content: string): string {
  const used = Object.keys(NAMESPACES).filter((prefix) =>
    prefix !== "rdf" && RegExp(`[< ]${prefix}:`).test(content)
  );
  const declarations = used.map((prefix) => ` xmlns:${prefix}="${NAMESPACES[prefix]}"`);
  return `<rdf:Description rdf:about=""${declarations.join("")}>${content}</rdf:Description>`;
}

/** A property with a simple value. */
export function simple(name: string, value: string | number): string {
  return `<${name}>${escapeXml(String(value))}</${name}>`;
}

/** A packet of descriptions. */
export function packetOf(descriptions: string[]): string {
  const rdf = `<rdf:RDF xmlns:rdf="${NAMESPACES.rdf}">${descriptions.join("")}</rdf:RDF>`;
  return `<x:xmpmeta xmlns:x="adobe:ns:meta/">${rdf}</x:xmpmeta>`;
}

/** A packet in the wrapper that lets a scan of a file find it. An extension has none. */
export function wrapped(packet: string): string {
  if (packet.includes("<?xpacket")) return packet;
  const bare = packet.replace(/^\s*<\?xml.*?\?>|\0+$/g, "");
  return `<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>${bare}<?xpacket end="w"?>`;
}

/** A packet with one more description. One that is not XMP stays as it is. */
export function withDescription(packet: string | undefined, added: string): string {
  if (packet === undefined) return wrapped(packetOf([added]));
  // All of a packet's descriptions are about the same thing.
  const about = /\srdf:about\s*=\s*("[^"]*"|'[^']*')/.exec(packet)?.[0];
  const own = about ? added.replace(' rdf:about=""', () => about) : added;
  return packet.replace(/<\/rdf:RDF\s*>/, (end) => own + end);
}
