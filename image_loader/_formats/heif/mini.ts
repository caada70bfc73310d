// The items that a `mini` box stands for (ISO 23008-12, annex O).
import { concatBytes, hasSignature, latin1 } from "../../../_core/bytes.ts";
import { uint16, uint32 } from "../../../jpeg/internal.ts";
import type { Box } from "../_shared/boxes.ts";
import type { Item } from "./container.ts";
import { ALPHA_URN } from "./contents.ts";
import { type MiniPicture, readMini } from "./mini_header.ts";

/** `ftyp`'s minor version names the codec's brand. */
const BRAND_AT = 12;
const FULL_BOX = [0, 0, 0, 0];
/** For each orientation from 1: quarter turns anticlockwise, and then the axis of a mirror. */
const TURNS = [[0], [0, 1], [2], [0, 0], [1, 0], [3], [3, 0], [1]];

function property(type: string, ...parts: ArrayLike<number>[]): Box {
  return { type, body: concatBytes(parts) };
}

function profileProperties(icc: Uint8Array): Box[] {
  return icc.length > 0 ? [property("colr", latin1("prof"), icc)] : [];
}

function turnProperties(orientation: number): Box[] {
  return TURNS[orientation - 1].map((value, i) => property(i === 0 ? "irot" : "imir", [value]));
}

/** The items of a file with a `mini` box, the primary one first. */
export function itemsOfMini(file: Uint8Array, body: Uint8Array): Item[] {
  const mini = readMini(body);
  const isAv1 = hasSignature(file, "avif", BRAND_AT);
  const [codec, configurationType] = mini.codec ?? (isAv1 ? ["av01", "av1C"] : ["hvc1", "hvcC"]);
  const items: Item[] = [];

  function add(type: string, data: Uint8Array, properties: Box[] = []): Item {
    const id = items.length + 1;
    const references = new Map();
    const item = { id, type, isHidden: id > 1, properties, references, extents: [data] };
    items.push(item);
    return item;
  }

  function addPicture(picture: MiniPicture, more: Box[]): Item {
    const { width, height, codePoints, configuration, data } = picture;
    const properties = [
      property(configurationType, configuration),
      property("ispe", FULL_BOX, uint32(width), uint32(height)),
    ];
    if (codePoints) {
      const space = codePoints.slice(0, 3).flatMap(uint16);
      properties.push(property("colr", latin1("nclx"), space, [codePoints[3] << 7]));
    }
    return add(codec, data, [...properties, ...more, ...turnProperties(mini.orientation)]);
  }

  const main = addPicture(mini.main, profileProperties(mini.icc));
  if (mini.alpha.data.length > 0) {
    const alpha = addPicture(mini.alpha, [property("auxC", FULL_BOX, latin1(ALPHA_URN))]);
    alpha.references.set("auxl", [main]);
    if (mini.isPremultiplied) main.references.set("prem", [alpha]);
  }
  if (mini.gainMap.data.length > 0) {
    const map = addPicture(mini.gainMap, []);
    const versioned = concatBytes([[0], mini.gainMapMetadata]);
    const pairing = add("tmap", versioned, profileProperties(mini.toneMappedIcc));
    pairing.references.set("dimg", [main, map]);
  }
  const contentEncoding = mini.areBlocksCompressed ? "deflate" : undefined;
  if (mini.exif.length > 0) Object.assign(add("Exif", mini.exif), { contentEncoding });
  if (mini.xmp.length > 0) {
    Object.assign(add("mime", mini.xmp), { contentEncoding, contentType: "application/rdf+xml" });
  }
  return items;
}
