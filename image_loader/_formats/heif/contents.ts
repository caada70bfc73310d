// What a HEIF's items are to its primary picture: its metadata, its colour, and the other pictures.
import { ByteReader, hasSignature } from "../../../_core/bytes.ts";
import type { CodePoints } from "../../_codecs/hevc/vui.ts";
import { bodyOf, openFullBox, readText } from "../boxes.ts";
import { type Container, dataOf, type Item, targetsOf } from "./container.ts";

/** A picture that adds to another. */
export interface Auxiliary {
  item: Item;
  kind: "alpha" | "depth" | "gain map" | "other";
  /** Of an ISO gain map, the `tmap` item. */
  pairing?: Item;
}

const PICTURE_TYPES = [
  "hvc1",
  "av01",
  "avc1",
  "vvc1",
  "jpeg",
  "j2k1",
  "unci",
  "grid",
  "iden",
  "iovl",
];
/** What the URN of an `auxC` property looks like, for each kind. */
const AUXILIARY_KINDS: [RegExp, Auxiliary["kind"]][] = [
  [/:auxid:1$|:auxiliary:alpha$/, "alpha"],
  [/:auxid:2$|:auxiliary:depth$/, "depth"],
  [/gainmap/i, "gain map"],
];
/** Derived pictures do not nest deeper than this, but a damaged file's may go round. */
export const DEEPEST = 8;

/** A picture, and then the first input of each that is derived: a grid, and its first tile. */
export function lineageOf(item: Item): Item[] {
  const lineage = [item];
  while (lineage.length < DEEPEST) {
    const [input] = targetsOf(lineage.at(-1)!, "dimg");
    if (!input) break;
    lineage.push(input);
  }
  return lineage;
}

/** A picture's `colr` properties. A grid may leave them to its tiles. */
export function colourOf(item: Item): { icc?: Uint8Array; nclx?: CodePoints } {
  const bodies = lineageOf(item).flatMap(({ properties }) => properties)
    .filter(({ type }) => type === "colr").map(({ body }) => body);
  const icc = bodies.find((body) => hasSignature(body, "prof") || hasSignature(body, "rICC"));
  const nclx = bodies.find((body) => hasSignature(body, "nclx"));
  if (!nclx) return { icc: icc?.slice(4) };
  const reader = new ByteReader(nclx, 4);
  const [primaries, transfer, matrix, flags] = [2, 2, 2, 1].map((size) => reader.uint(size));
  return { icc: icc?.slice(4), nclx: { primaries, transfer, matrix, isFullRange: flags >= 0x80 } };
}

/** A picture's EXIF and XMP. A block that describes nothing is taken to describe it. */
export function metadataOf(
  { items }: Container,
  picture: Item,
): { exif?: Uint8Array; xmp?: Uint8Array } {
  const own = lineageOf(picture);
  const find = (blocks: Item[]): Uint8Array | undefined => {
    const block =
      blocks.find((item) => targetsOf(item, "cdsc").some((target) => own.includes(target))) ??
        blocks.find((item) => targetsOf(item, "cdsc").length === 0);
    return block && dataOf(block)?.slice();
  };
  const exif = find(items.filter(({ type }) => type === "Exif"));
  const xmp = find(items.filter(({ contentType }) => contentType === "application/rdf+xml"));
  // EXIF starts with the offset of its TIFF header (A.2.1). Some writers leave that out.
  const start = exif ? 4 + new ByteReader(exif).uint(4) : 0;
  return { exif: exif && start < exif.length ? exif.subarray(start) : exif, xmp };
}

/** The pictures that add to one. A `tmap` item pairs a picture with its gain map (ISO 21496-1). */
export function auxiliariesOf({ items }: Container, picture: Item): Auxiliary[] {
  const found = new Map<Item, Auxiliary>();
  for (const item of items) {
    const [base, map] = item.type === "tmap" ? targetsOf(item, "dimg") : [];
    if (base === picture && map) found.set(map, { item: map, kind: "gain map", pairing: item });
    if (found.has(item) || !targetsOf(item, "auxl").includes(picture)) continue;
    const urn = readText(openFullBox(bodyOf(item.properties, "auxC")).reader);
    const kind = AUXILIARY_KINDS.find(([pattern]) => pattern.test(urn))?.[1] ?? "other";
    found.set(item, { item, kind });
  }
  return [...found.values()];
}

/** The picture to show. Of a `tmap`, that is the ordinary one. */
export function mainPictureOf({ primary }: Container): Item | undefined {
  return primary?.type === "tmap" ? targetsOf(primary, "dimg")[0] : primary;
}

/** The pictures that stand alone, but for the main one and what can replace it. */
export function otherPicturesOf(container: Container): Item[] {
  const { items, alternatives } = container;
  const main = mainPictureOf(container);
  const parts = new Set(items.flatMap((item) => targetsOf(item, "dimg")));
  const twins = new Set(alternatives.filter((group) => group.includes(main!)).flat());
  return items.filter((item) =>
    PICTURE_TYPES.includes(item.type) && item !== main && !item.isHidden && !parts.has(item) &&
    !twins.has(item) && !item.references.has("thmb") && !item.references.has("auxl")
  );
}
