// What a HEIF's items are to its primary picture: its colour, its transparency, and the other pictures.
import { ByteReader, hasSignature } from "../../../_core/bytes.ts";
import type { CodePoints } from "../../_colour/code_points.ts";
import { bodyOf, openFullBox, readText } from "../_shared/boxes.ts";
import { type Container, type Item, targetsOf } from "./container.ts";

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
/** What names a picture as alpha. */
export const ALPHA_URN = "urn:mpeg:mpegB:cicp:systems:auxiliary:alpha\0";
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

function kindOf({ properties }: Item): Auxiliary["kind"] {
  const urn = readText(openFullBox(bodyOf(properties, "auxC")).reader);
  return AUXILIARY_KINDS.find(([pattern]) => pattern.test(urn))?.[1] ?? "other";
}

/**
 * A picture's transparency. A derived one may leave that to its inputs, as a grid to its tiles:
 * then it is derived from theirs in the same way. It is `"partial"` if only some have any.
 */
export function alphaOf(
  { items, primary }: Container,
  picture: Item,
): Item | "partial" | undefined {
  const alphas = new Map<Item, Item | "partial" | undefined>();
  const masks = items.filter((item) => item.references.has("auxl") && kindOf(item) === "alpha");
  for (const item of masks.reverse()) {
    // One that names a missing item can only be meant for the primary one.
    for (const target of targetsOf(item, "auxl")) alphas.set(target.type ? target : primary!, item);
  }
  function find(item: Item, depth: number): Item | "partial" | undefined {
    if (alphas.has(item) || depth >= DEEPEST) return alphas.get(item);
    const found = targetsOf(item, "dimg").map((input) => find(input, depth + 1));
    const inputs = found.filter((alpha) => typeof alpha === "object");
    const derived = { ...item, references: new Map([["dimg", inputs]]) };
    const alpha = inputs.length === found.length ? derived : "partial";
    alphas.set(item, found.some(Boolean) ? alpha : undefined);
    return alphas.get(item);
  }
  return find(picture, 0);
}

/** The pictures that add to one. A `tmap` item pairs a picture with its gain map (ISO 21496-1). */
export function auxiliariesOf({ items }: Container, picture: Item): Auxiliary[] {
  const found = new Map<Item, Auxiliary>();
  for (const item of items) {
    const [base, map] = item.type === "tmap" ? targetsOf(item, "dimg") : [];
    if (base === picture && map) found.set(map, { item: map, kind: "gain map", pairing: item });
    if (found.has(item) || !targetsOf(item, "auxl").includes(picture)) continue;
    found.set(item, { item, kind: kindOf(item) });
  }
  return [...found.values()];
}

/** The picture to show. Of a `tmap`, that is the ordinary one; of a thumbnail or of alpha, the one that it is for. */
export function mainPictureOf({ primary }: Container): Item | undefined {
  if (primary?.type === "tmap") return targetsOf(primary, "dimg")[0];
  const owners = primary ? [...targetsOf(primary, "thmb"), ...targetsOf(primary, "auxl")] : [];
  return owners.find(({ type }) => type) ?? primary;
}

/** The pictures that stand alone, but for the main one and what can replace it. */
export function otherPicturesOf(container: Container): Item[] {
  const { items, alternatives } = container;
  const main = mainPictureOf(container);
  const parts = new Set(items.flatMap((item) => targetsOf(item, "dimg")));
  const replacements = new Set(alternatives.filter((group) => group.includes(main!)).flat());
  return items.filter((item) =>
    PICTURE_TYPES.includes(item.type) && item !== main && !item.isHidden && !parts.has(item) &&
    !replacements.has(item) && !item.references.has("thmb") && !item.references.has("auxl")
  );
}
