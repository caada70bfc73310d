// HEIC and AVIF: which picture is meant, what comes with it, and which decoder it needs.
import { isUnsupported } from "../../_codecs/still_codec.ts";
import { findExtras } from "../../_metadata/extras.ts";
import { noSuchPage } from "../../error.ts";
import type { OpenContext, Opened } from "../../format.ts";
import { type DynamicRange, type GainMap, type ImageFile, withPixels } from "../../image_file.ts";
import type { Extra } from "../../left_out.ts";
import { mapOpening, type Opening, ready, withLibrary } from "../../opening.ts";
import { bodyOf, boxesIn } from "../_shared/boxes.ts";
import { withoutBlackMatte } from "../_shared/matte.ts";
import { codecOf } from "./codecs.ts";
import { type Container, damaged, dataOf, type Item, namedFor, targetsOf } from "./container.ts";
import {
  alphaOf,
  auxiliariesOf,
  type Auxiliary,
  colourOf,
  mainPictureOf,
  otherPicturesOf,
} from "./contents.ts";
import { type Blocks, metadataOf } from "./metadata.ts";
import { checkWhole } from "./mosaic.ts";
import { containerOf, pagesOf } from "./pages.ts";
import { openPicture } from "./picture.ts";
import { isAvif } from "./sniff.ts";
import { appliedTo, isTransform } from "./view.ts";

/** A file whose items have been read. */
interface Heif {
  bytes: Uint8Array;
  coder: "HEIC" | "AVIF";
  container: Container;
  context: OpenContext;
}

/** An item, or a later frame of a sequence, and what is written on it. */
interface Choice {
  item?: Item;
  frame?: number;
  blocks: Blocks;
}

const EXTRAS: Partial<Record<Auxiliary["kind"], Extra>> = {
  "gain map": "gain map",
  depth: "depth map",
  other: "auxiliary image",
};

/** Opens a picture on our own decoder, or else with a library. Throws if it is damaged. */
async function openChoice(
  { bytes, coder, container, context }: Heif,
  { item, frame, blocks }: Choice,
): Promise<Opened> {
  // A sequence may have no still picture.
  if (!item && !bodyOf(boxesIn(bytes), "moov")) {
    throw damaged("the file is truncated, or names no picture");
  }
  const described = (file: ImageFile): ImageFile => ({
    ...file,
    metadata: { ...file.metadata, ...blocks },
  });
  if (item && (!frame || coder === "AVIF")) {
    const codec = frame ? undefined : await codecOf(item);
    const picture = { file: bytes, container, item, exif: blocks.exif };
    const own = codec && await openPicture(picture, codec, context.deadline);
    if (own && !isUnsupported(own)) return ready(described(own));
    // The library would paint what is missing green.
    checkWhole(item, coder, codec);
  }
  return withLibrary("magick", async () => {
    const { openUnsupported } = await import("./library.ts");
    return described(await openUnsupported(bytes, coder, container, { item, frame }, context));
  });
}

async function openGainMap(
  heif: Heif,
  picture: Item,
  { item, pairing }: Auxiliary,
  appleExif?: Uint8Array,
): Promise<Opening<GainMap> | undefined> {
  const { readGainMap } = await import("../../_metadata/read_gain_map.ts");
  const blocks = await metadataOf(heif.container, item, heif.context.deadline);
  // The `tmap` item starts with a version of its own.
  const iso = pairing && dataOf(pairing)?.subarray(1);
  const meaning = readGainMap({ iso, xmp: blocks.xmp, appleExif });
  if (!meaning) return undefined;
  const opening = await openChoice(heif, { item, blocks });
  // A library can be pointed at another item only through a `meta` box.
  if (opening.library && !bodyOf(boxesIn(heif.bytes), "meta")) return undefined;
  // A map that says nothing of its own is turned and cut as its picture is.
  const [reframing] = item.properties.some(isTransform) ? [] : appliedTo(picture)?.reframings ?? [];
  return mapOpening(opening, (file) => {
    const metadata = pairing ? { ...file.metadata, icc: colourOf(pairing).icc } : file.metadata;
    return { ...meaning, file: { ...file, metadata }, reframing };
  });
}

/** The thumbnails that are turned as their picture is, and have its colours. */
async function openThumbnails(heif: Heif, picture: Item, file: ImageFile): Promise<ImageFile[]> {
  const { container } = heif;
  if (file.range.kind === "hdr" || alphaOf(container, picture)) return [];
  const turnOf = (item: Item): number | undefined => appliedTo(item)?.reframings[0].orientation;
  const thumbnails: ImageFile[] = [];
  for (const item of container.items) {
    if (!targetsOf(item, "thmb").includes(picture) || turnOf(item) !== turnOf(picture)) continue;
    const opening = await openChoice(heif, { item, blocks: { exif: file.metadata.exif } });
    if (opening.library) continue;
    const small = await opening.finish();
    const icc = colourOf(item).icc ?? file.metadata.icc;
    thumbnails.push(withPixels(small, (raster) => ({ ...raster, icc: icc ?? raster.icc })));
  }
  return thumbnails.filter(({ range }) => range.kind === "standard");
}

/** The file, with what its container says about an item. */
function withSurroundings(heif: Heif, item: Item | undefined, file: ImageFile): ImageFile {
  const { bytes, container } = heif;
  const auxiliaries = item ? auxiliariesOf(container, item) : [];
  const known = auxiliaries.flatMap(({ kind }) => EXTRAS[kind] ?? []);
  if (bodyOf(boxesIn(bytes), "mpvd")) known.push("video");
  const map = auxiliaries.find(({ kind }) => kind === "gain map");
  const range: DynamicRange = map && file.range.kind === "standard"
    ? { kind: "gain map", open: () => openGainMap(heif, item!, map, file.metadata.exif) }
    : file.range;
  const isPremultiplied = container.items.some(({ references }) => references.has("prem"));
  return {
    ...isPremultiplied ? withoutBlackMatte(file) : file,
    applied: (item && appliedTo(item)) ?? file.applied,
    extras: findExtras(bytes, file.metadata.xmp, known),
    range,
    thumbnails: item && (() => openThumbnails(heif, item, file)),
  };
}

async function openPage(bytes: Uint8Array, context: OpenContext): Promise<Opened> {
  const { page, deadline } = context;
  const container = await containerOf(bytes);
  const heif: Heif = { bytes, coder: isAvif(bytes) ? "AVIF" : "HEIC", container, context };
  const pages = pagesOf(bytes, container);
  if (page >= pages.count) throw noSuchPage(page, pages.count);
  const frame = pages.kind === "frames" ? page : 0;
  const item = [mainPictureOf(container), ...otherPicturesOf(container)][page - frame];
  const warnings: string[] = [];
  const blocks = item ? await metadataOf(container, item, deadline, warnings) : {};
  return mapOpening(await openChoice(heif, { item, frame, blocks }), (file) => ({
    ...withSurroundings(heif, item, file),
    // They show a sequence's first frame.
    ...frame > 0 && { thumbnails: undefined },
    pages,
    warnings: [...file.warnings, ...warnings],
  }));
}

/** Opens a picture of a HEIC, HEIF or AVIF. */
export async function open(bytes: Uint8Array, context: OpenContext): Promise<Opened> {
  try {
    return await openPage(bytes, context);
  } catch (error) {
    throw namedFor(bytes, error);
  }
}
