// A HEIF file's items, with their data, properties and references (ISO 23008-12; ISO 14496-12, 8.11).
// What is unknown or broken is passed over. Only the use of an item can fail.
import { ByteReader, concatBytes } from "../../../_core/bytes.ts";
import { damagedIn, ImageError } from "../../error.ts";
import { bodyOf, type Box, boxesIn, openFullBox, readText, readType } from "../_shared/boxes.ts";
import { isAvif } from "./sniff.ts";

/** The error for a file that breaks the standard. */
export const damaged = damagedIn("HEIC");

/** The same error, which calls an AVIF by its own name. */
export function namedFor(file: Uint8Array, error: unknown): unknown {
  if (error instanceof ImageError && isAvif(file)) {
    error.message = error.message.replace("HEIC", "AVIF");
  }
  return error;
}

/** A picture, a tile, or a block of metadata. */
export interface Item {
  id: number;
  /** Such as `hvc1`, `grid` or `Exif`. */
  type: string;
  /** Of a `mime` item. */
  contentType?: string;
  /** How its data is compressed, as HTTP names that. */
  contentEncoding?: string;
  isHidden: boolean;
  /** In the order in which they apply. */
  properties: Box[];
  /** By type, the items that this one refers to. */
  references: Map<string, Item[]>;
  /** The pieces of its data; `undefined` if some are not in the file. */
  extents?: Uint8Array[];
  /** Whether its data lies in another item or file, or is protected. */
  isElsewhere?: boolean;
}

/** What a file holds. */
export interface Container {
  primary?: Item;
  items: Item[];
  /** Groups of pictures that stand for one another: `altr`. */
  alternatives: Item[][];
}

type Items = Map<number, Item>;

/** construction_method. */
const IN_FILE = 0;
const IN_IDAT = 1;

/** Yields `count` times, unless the reader runs out: a count cannot be trusted. */
function* times(count: number, reader: ByteReader): Generator<void> {
  for (let i = 0; i < count && reader.remaining > 0; i++) yield;
}

function readItems(iinf?: Uint8Array): Items {
  const list = openFullBox(iinf);
  list.reader.take(list.version === 0 ? 2 : 4);
  const items: Items = new Map();
  for (const { type: boxType, body } of boxesIn(list.reader.take(list.reader.remaining))) {
    const { version, flags, reader } = openFullBox(body);
    if (boxType !== "infe" || version < 2) continue;
    const id = reader.uint(version === 2 ? 2 : 4);
    const isElsewhere = reader.uint(2) !== 0;
    const type = readType(reader);
    const _name = readText(reader);
    const contentType = type === "mime" ? readText(reader) : undefined;
    const contentEncoding = type === "mime" ? readText(reader) : undefined;
    const isHidden = (flags & 1) === 1;
    items.set(id, {
      id,
      type,
      contentType,
      contentEncoding,
      isHidden,
      isElsewhere,
      properties: [],
      references: new Map(),
    });
  }
  return items;
}

function readLocations(
  items: Items,
  iloc: Uint8Array | undefined,
  file: Uint8Array,
  idat?: Uint8Array,
): void {
  const { version, reader } = openFullBox(iloc);
  const sizes = reader.uint(2);
  const [offsetSize, lengthSize, baseSize, indexSize] = [12, 8, 4, 0].map((shift) =>
    sizes >> shift & 15
  );
  const idSize = version < 2 ? 2 : 4;
  for (const _ of times(reader.uint(idSize), reader)) {
    const item = items.get(reader.uint(idSize));
    const method = version > 0 ? reader.uint(2) & 15 : IN_FILE;
    const isInAnotherFile = reader.uint(2) !== 0;
    const base = reader.uint(baseSize);
    const source = method === IN_IDAT ? idat ?? new Uint8Array() : file;
    // Extents without fields are all the same.
    const count = Math.min(reader.uint(2), offsetSize + lengthSize === 0 ? 1 : reader.remaining);
    const extents: Uint8Array[] = [];
    let total = 0;
    for (let i = 0; i < count; i++) {
      reader.take(version > 0 ? indexSize : 0);
      const start = base + reader.uint(offsetSize);
      // A length of 0 means all the rest.
      const length = reader.uint(lengthSize) || Math.max(1, source.length - start);
      extents.push(source.subarray(start, start + length));
      total += start + length <= source.length ? length : Infinity;
    }
    if (!item) continue;
    item.isElsewhere ||= isInAnotherFile || method > IN_IDAT;
    // Extents that repeat could add up to any size.
    if (total <= source.length && reader.remaining >= 0) item.extents = extents;
  }
}

function readProperties(items: Items, iprp: Box[]): void {
  const all = boxesIn(bodyOf(iprp, "ipco"));
  for (const { body } of iprp.filter(({ type }) => type === "ipma")) {
    const { version, flags, reader } = openFullBox(body);
    const indexSize = 1 + (flags & 1);
    for (const _ of times(reader.uint(4), reader)) {
      const item = items.get(reader.uint(version === 0 ? 2 : 4));
      for (const _ of times(reader.uint(1), reader)) {
        // The top bit says whether it is essential, and indexes count from 1.
        const property = all[reader.uint(indexSize) % 2 ** (8 * indexSize - 1) - 1];
        if (property) item?.properties.push(property);
      }
    }
  }
}

/** An item that is referred to and missing keeps its place, as one of no type. */
function itemsAt(items: Items, reader: ByteReader, count: number, idSize: number): Item[] {
  return Array.from(times(count, reader), () => {
    const id = reader.uint(idSize);
    return items.get(id) ?? { id, type: "", isHidden: true, properties: [], references: new Map() };
  });
}

function readReferences(items: Items, iref?: Uint8Array): void {
  const list = openFullBox(iref);
  const idSize = list.version === 0 ? 2 : 4;
  for (const { type, body } of boxesIn(list.reader.take(list.reader.remaining))) {
    const reader = new ByteReader(body);
    const references = items.get(reader.uint(idSize))?.references;
    if (!references) continue;
    if (!references.has(type)) references.set(type, []);
    for (const target of itemsAt(items, reader, reader.uint(2), idSize)) {
      references.get(type)!.push(target);
    }
  }
}

function readAlternatives(items: Items, grpl?: Uint8Array): Item[][] {
  return boxesIn(grpl).filter(({ type }) => type === "altr").map(({ body }) => {
    const { reader } = openFullBox(body);
    const _groupId = reader.uint(4);
    return itemsAt(items, reader, reader.uint(4), 4);
  });
}

/** Reads a HEIF's or an AVIF's `meta` box. */
export function readContainer(file: Uint8Array): Container {
  const meta = boxesIn(bodyOf(boxesIn(file), "meta")?.subarray(4));
  const items = readItems(bodyOf(meta, "iinf"));
  readLocations(items, bodyOf(meta, "iloc"), file, bodyOf(meta, "idat"));
  readProperties(items, boxesIn(bodyOf(meta, "iprp")));
  readReferences(items, bodyOf(meta, "iref"));
  const { version, reader } = openFullBox(bodyOf(meta, "pitm"));
  return {
    primary: items.get(reader.uint(version === 0 ? 2 : 4)),
    items: [...items.values()],
    alternatives: readAlternatives(items, bodyOf(meta, "grpl")),
  };
}

/** An item's data, if all of it is in the file. */
export function dataOf({ extents, isElsewhere }: Item): Uint8Array | undefined {
  if (!extents || isElsewhere) return undefined;
  return extents.length === 1 ? extents[0] : concatBytes(extents);
}

/** The items that one refers to in some way. */
export function targetsOf(item: Item, type: string): Item[] {
  return item.references.get(type) ?? [];
}
