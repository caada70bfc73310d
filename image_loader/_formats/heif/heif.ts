// HEIC and AVIF: which picture is meant, what comes with it, and which decoder it needs.
import { damaged } from "../../_codecs/hevc/bit_reader.ts";
import { findExtras } from "../../_metadata/extras.ts";
import type { GainMap, ImageFile } from "../../decoder.ts";
import { ImageError, noSuchPage } from "../../error.ts";
import type { Extra } from "../../left_out.ts";
import { bodyOf, boxesIn, openFullBox } from "../boxes.ts";
import { withoutBlackMatte } from "../matte.ts";
import { type Container, dataOf, type Item, readContainer } from "./container.ts";
import {
  auxiliariesOf,
  type Auxiliary,
  colourOf,
  mainPictureOf,
  otherPicturesOf,
} from "./contents.ts";
import { openHeic } from "./heic.ts";
import { metadataOf } from "./metadata.ts";
import { checkWhole, declaredSize } from "./mosaic.ts";
import { isTransform, reframingOf, viewOf } from "./view.ts";

type Coder = "HEIC" | "AVIF";

const EXTRAS: Partial<Record<Auxiliary["kind"], Extra>> = {
  "gain map": "gain map",
  depth: "depth map",
  other: "auxiliary image",
};
/** The way from a file to its first track's table of sample sizes. */
const TO_SAMPLE_SIZES = ["moov", "trak", "mdia", "minf", "stbl", "stsz"];

/** A picture on our own decoder, unless it needs another. Throws if it is damaged. */
export function openWithOwnDecoder(
  bytes: Uint8Array,
  container: Container = readContainer(bytes),
  item: Item | undefined = mainPictureOf(container),
  exif?: Uint8Array,
): ImageFile | undefined {
  // A sequence may have no still picture.
  if (!item && bodyOf(boxesIn(bytes), "moov")) return undefined;
  if (!item) throw damaged("the file is truncated, or names no picture");
  try {
    return openHeic(bytes, container, item, exif);
  } catch (error) {
    if (!(error instanceof ImageError && error.code === "unsupported")) throw error;
    // The other decoder would paint what is missing green.
    checkWhole(item);
    return undefined;
  }
}

async function openItem(
  bytes: Uint8Array,
  coder: Coder,
  container: Container,
  { item, frame }: { item?: Item; frame?: number },
): Promise<ImageFile> {
  if (coder === "AVIF" && item) checkWhole(item, "AVIF");
  const warnings: string[] = [];
  const blocks = item ? await metadataOf(container, item, warnings) : {};
  const own = coder === "HEIC" && !frame
    ? openWithOwnDecoder(bytes, container, item, blocks.exif)
    : undefined;
  const file = own ??
    await (await import("./library.ts")).openWithLibrary(bytes, coder, container, { item, frame });
  Object.assign(file.metadata, blocks);
  file.warnings = [...file.warnings ?? [], ...warnings];
  return file;
}

async function containerOf(bytes: Uint8Array): Promise<Container> {
  const mini = bodyOf(boxesIn(bytes), "mini");
  if (!mini) return readContainer(bytes);
  const items = (await import("./mini.ts")).itemsOfMini(bytes, mini);
  return { primary: items[0], items, alternatives: [] };
}

function countFrames(bytes: Uint8Array): number {
  const stsz = TO_SAMPLE_SIZES.reduce<Uint8Array | undefined>(
    (body, type) => bodyOf(boxesIn(body), type),
    bytes,
  );
  const { reader } = openFullBox(stsz);
  const _commonSize = reader.uint(4);
  return Math.min(reader.uint(4), bytes.length);
}

/** The frames of a sequence; or else the pictures that stand alone, the main one first. */
function pagesOf(bytes: Uint8Array, container: Container): NonNullable<ImageFile["pages"]> {
  const frames = countFrames(bytes);
  if (frames > 1) return { count: frames, kind: "frames" };
  return { count: 1 + otherPicturesOf(container).length, kind: "images" };
}

/** How many pictures a file has. */
export function countHeifPages(bytes: Uint8Array): number {
  return pagesOf(bytes, readContainer(bytes)).count;
}

/** What an item's properties do to the picture that its metadata speaks of. */
function appliedTo(item: Item): ImageFile["applied"] {
  const before = declaredSize(item);
  if (!Number.isFinite(before.width * before.height)) return undefined;
  return { before, reframings: [reframingOf(viewOf(before, item.properties))] };
}

async function openGainMap(
  bytes: Uint8Array,
  coder: Coder,
  container: Container,
  picture: Item,
  { item, pairing }: Auxiliary,
): Promise<GainMap | undefined> {
  const { readGainMap } = await import("../../_metadata/read_gain_map.ts");
  const meaning = readGainMap({
    // It starts with a version of its own.
    iso: pairing && dataOf(pairing)?.subarray(1),
    xmp: (await metadataOf(container, item)).xmp,
    appleExif: (await metadataOf(container, picture)).exif,
  });
  // A library can be pointed at another item only through a `meta` box.
  const isReachable = item.type === "hvc1" || bodyOf(boxesIn(bytes), "meta") !== undefined;
  if (!meaning || !isReachable) return undefined;
  const file = await openItem(bytes, coder, container, { item });
  if (pairing) file.metadata.icc = colourOf(pairing).icc;
  // A map that says nothing of its own is turned and cut as its picture is.
  const [reframing] = item.properties.some(isTransform) ? [] : appliedTo(picture)?.reframings ?? [];
  return { ...meaning, file, reframing };
}

/** Opens a picture of a HEIC, HEIF or AVIF. */
export async function openHeif(bytes: Uint8Array, coder: Coder, page = 0): Promise<ImageFile> {
  const container = await containerOf(bytes);
  const pages = pagesOf(bytes, container);
  if (page >= pages.count) throw noSuchPage(page, pages.count);
  const frame = pages.kind === "frames" ? page : 0;
  const item = [mainPictureOf(container), ...otherPicturesOf(container)][page - frame];
  const file = await openItem(bytes, coder, container, { item, frame });
  const auxiliaries = item ? auxiliariesOf(container, item) : [];
  const known = auxiliaries.flatMap(({ kind }) => EXTRAS[kind] ?? []);
  if (bodyOf(boxesIn(bytes), "mpvd")) known.push("video");
  const map = auxiliaries.find(({ kind }) => kind === "gain map");
  file.pages = pages;
  file.applied = item && appliedTo(item);
  file.extras = findExtras(bytes, file.metadata.xmp, known);
  file.gainMap = map && (() => openGainMap(bytes, coder, container, item!, map));
  const isPremultiplied = container.items.some(({ references }) => references.has("prem"));
  return isPremultiplied ? withoutBlackMatte(file) : file;
}
