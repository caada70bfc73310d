// The size and the colours of a HEIF's or an AVIF's main picture, from its properties alone.
import { ByteReader } from "../../../_core/bytes.ts";
import type { Size } from "../../../_core/pixels.ts";
import { isUnsupported } from "../../_codecs/still_codec.ts";
import { isHdrTransfer } from "../../_colour/code_points.ts";
import { Deadline } from "../../deadline.ts";
import {
  type EarlySize,
  type ImageFacts,
  imageFacts,
  type Probing,
  type Reading,
  type Span,
  spanOf,
} from "../../probing.ts";
import { bodyOf, type Box, boxesIn, openFullBox, placeOfBox } from "../_shared/boxes.ts";
import { codecOf } from "./codecs.ts";
import {
  type Container,
  damaged,
  dataOf,
  type Item,
  namedFor,
  readContainer,
} from "./container.ts";
import { alphaOf, auxiliariesOf, colourOf, lineageOf, mainPictureOf } from "./contents.ts";
import { blockItemsOf, metadataOf } from "./metadata.ts";
import { containerOf, pagesOf } from "./pages.ts";
import { SAMPLE_ENTRY, sampleTableOf } from "./tracks.ts";
import { declaredSize, viewOf } from "./view.ts";

/** The boxes that describe pictures. The others hold their data. */
const HEADER_BOXES = ["meta", "mini", "moov"];
const HVCC_LUMA_DEPTH_AT = 17;
const AV1C_FLAGS = { at: 2, HIGH_BITDEPTH: 0x40, TWELVE_BIT: 0x20 };

function bitDepthIn(properties: Box[]): number {
  const hvcC = bodyOf(properties, "hvcC");
  if (hvcC) return 8 + (hvcC[HVCC_LUMA_DEPTH_AT] & 7);
  const flags = bodyOf(properties, "av1C")?.[AV1C_FLAGS.at] ?? 0;
  if (flags & AV1C_FLAGS.HIGH_BITDEPTH) return flags & AV1C_FLAGS.TWELVE_BIT ? 12 : 10;
  const [_channels, depth = 8] = openFullBox(bodyOf(properties, "pixi")).reader.take(2);
  return depth;
}

/** The size that is shown, if the item states one. */
function uprightSize(item: Item): Size | undefined {
  const stored = lineageOf(item).map(declaredSize).find(({ width }) => width < Infinity);
  return stored && viewOf(stored, item.properties).crop;
}

/** A sequence that has no still picture. */
function factsOfTrack(bytes: Uint8Array, pages: number): ImageFacts {
  const stsd = sampleTableOf(bytes, "stsd");
  if (!stsd) throw damaged("the file is truncated, or names no picture");
  const reader = new ByteReader(stsd, SAMPLE_ENTRY.width);
  const properties = boxesIn(stsd.subarray(SAMPLE_ENTRY.boxes));
  const { crop } = viewOf({ width: reader.uint(2), height: reader.uint(2) }, properties);
  return imageFacts(crop, { orientation: 1, pages, bitDepth: bitDepthIn(properties) });
}

function* readItem(bytes: Uint8Array, item: Item | undefined): Reading<void> {
  for (const extent of item?.extents ?? []) yield spanOf(bytes, extent);
}

/** A picture with no `nclx` property may name its transfer function in its stream. */
async function* transferOf(
  bytes: Uint8Array,
  item: Item,
  bitDepth: number,
): AsyncGenerator<Span | EarlySize, number | undefined> {
  const { nclx } = colourOf(item);
  const codec = nclx || bitDepth === 8 ? undefined : await codecOf(item);
  if (!codec) return nclx?.transfer;
  const tile = lineageOf(item).at(-1)!;
  yield* readItem(bytes, tile);
  const configuration = bodyOf(tile.properties, codec.configurationType);
  const data = dataOf(tile);
  const tiles = configuration && data ? await codec.readTiles([{ configuration, data }]) : [];
  return isUnsupported(tiles) ? undefined : tiles[0]?.colour?.transfer;
}

function hasGainMap(container: Container, item: Item): boolean {
  return auxiliariesOf(container, item).some(({ kind }) => kind === "gain map");
}

async function* probeBoxes(bytes: Uint8Array): Probing {
  for (let box = yield* placeOfBox(bytes, 0); box; box = yield* placeOfBox(bytes, box.end)) {
    if (!HEADER_BOXES.includes(box.type)) continue;
    yield box;
    const main = box.type === "meta" ? mainPictureOf(readContainer(bytes)) : undefined;
    const size = main && uprightSize(main);
    if (size) yield { ...size, orientation: 1 };
  }
  const container = await containerOf(bytes);
  const pages = pagesOf(bytes, container).count;
  const item = mainPictureOf(container);
  if (!item) return factsOfTrack(bytes, pages);
  for (const block of blockItemsOf(container, item)) yield* readItem(bytes, block);
  const bitDepth = bitDepthIn(lineageOf(item).flatMap(({ properties }) => properties));
  const transfer = yield* transferOf(bytes, item, bitDepth);
  return imageFacts(uprightSize(item), {
    orientation: 1,
    pages,
    bitDepth,
    hasAlpha: alphaOf(container, item) !== undefined,
    isHdr: isHdrTransfer(transfer ?? 0) || hasGainMap(container, item),
    metadata: () => metadataOf(container, item, new Deadline()),
  });
}

/** Probes a HEIC, HEIF or AVIF. */
export async function* probe(bytes: Uint8Array): Probing {
  try {
    return yield* probeBoxes(bytes);
  } catch (error) {
    throw namedFor(bytes, error);
  }
}
