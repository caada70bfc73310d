// Follows an item down to its coded pictures: one, or a grid of tiles (ISO 23008-12, 6.6.2; annex B).
import { ByteReader, trailingZeros } from "../../../_core/bytes.ts";
import type { Size } from "../../../_core/pixels.ts";
import { type Format, stripeFormat } from "../../_codecs/planes.ts";
import {
  type CodedItem,
  isUnsupported,
  type StillCodec,
  type Tile,
  type Unsupported,
} from "../../_codecs/still_codec.ts";
import { ImageError, TRUNCATED } from "../../error.ts";
import { bodyOf } from "../_shared/boxes.ts";
import { damaged, dataOf, type Item, targetsOf } from "./container.ts";
import { DEEPEST } from "./contents.ts";
import { declaredSize, isTransform, transformed, type View } from "./view.ts";

/** A picture as tiles of one format, row by row. */
export interface Mosaic {
  codec: StillCodec;
  tiles: Tile[];
  columns: number;
  rows: number;
  format: Format;
  view: View;
  /** Whether its rows are the stripes of its only tile. */
  isStriped?: boolean;
}

/** No encoder pads with more zeros than this. */
const MOST_PADDING = 64;
const ELSEWHERE: Unsupported = { lacks: "data in another item or file" };

function wholeDataOf(item: Item): Uint8Array {
  const data = dataOf(item);
  if (!data) throw damaged(TRUNCATED);
  return data;
}

function codedItemOf(item: Item, codec: StillCodec): CodedItem {
  const configuration = bodyOf(item.properties, codec.configurationType);
  if (!configuration) throw damaged("a picture's decoder configuration is missing");
  return { configuration, data: wholeDataOf(item) };
}

/** Throws if an item, or one that it is derived from, is cut short or ends in the zeros of a broken copy. */
export function checkWhole(root: Item, format: string, codec?: StillCodec): void {
  const items = new Set([root]);
  for (const item of items) {
    for (const input of targetsOf(item, "dimg")) items.add(input);
    if (item.references.has("dimg") || item.isElsewhere) continue;
    const data = item.type === codec?.itemType
      ? codec.lastUnitOf(codedItemOf(item, codec))
      : dataOf(item);
    const isZeroed = data && ["hvc1", "av01"].includes(item.type) &&
      trailingZeros(data) >= MOST_PADDING;
    if (!data || isZeroed) throw new ImageError("damaged", format, TRUNCATED);
  }
}

function readGrid(item: Item): { columns: number; rows: number; width: number; height: number } {
  const reader = new ByteReader(wholeDataOf(item));
  const [_version, flags, lastRow, lastColumn] = reader.take(4);
  const sizeBytes = flags & 1 ? 4 : 2;
  const grid = {
    rows: lastRow + 1,
    columns: lastColumn + 1,
    width: reader.uint(sizeBytes),
    height: reader.uint(sizeBytes),
  };
  if (reader.remaining < 0 || targetsOf(item, "dimg").length !== grid.rows * grid.columns) {
    throw damaged("its grid does not match its tiles");
  }
  return grid;
}

/** Reads the headers of tiles. A grid may name one many times. */
async function readTiles(items: Item[], codec: StillCodec): Promise<Tile[] | Unsupported> {
  const distinct = [...new Set(items)];
  for (const { type, isElsewhere } of distinct) {
    if (type === "") throw damaged("a tile is missing");
    if (type !== codec.itemType) return { lacks: "tiles of several types" };
    if (isElsewhere) return ELSEWHERE;
  }
  const tiles = await codec.readTiles(distinct.map((item) => codedItemOf(item, codec)));
  if (isUnsupported(tiles)) return tiles;
  const byItem = new Map(distinct.map((item, i) => [item, tiles[i]]));
  return items.map((item) => byItem.get(item)!);
}

async function mosaicOf(
  items: Item[],
  codec: StillCodec,
  columns: number,
  { width, height }: Size,
): Promise<Mosaic | Unsupported> {
  const tiles = await readTiles(items, codec);
  if (isUnsupported(tiles)) return tiles;
  const { format, size = format.window } = tiles[0];
  const rows = tiles.length / columns;
  const canvas = { width: columns * format.window.width, height: rows * format.window.height };
  const crop = {
    left: 0,
    top: 0,
    width: Math.min(width, columns * size.width),
    height: Math.min(height, rows * size.height),
  };
  return {
    codec,
    tiles,
    columns,
    rows,
    format,
    view: { swaps: false, flipsX: false, flipsY: false, ...canvas, crop },
  };
}

async function gridMosaic(item: Item, codec: StillCodec): Promise<Mosaic | Unsupported> {
  if (item.isElsewhere) return ELSEWHERE;
  const { columns, rows, width, height } = readGrid(item);
  const inputs = targetsOf(item, "dimg");
  if (inputs.some(({ properties }) => properties.some(isTransform))) {
    return { lacks: "tiles that are cut or turned" };
  }
  const mosaic = await mosaicOf(inputs, codec, columns, { width, height });
  if (isUnsupported(mosaic)) return mosaic;
  const { format, view } = mosaic;
  const others = new Set(mosaic.tiles.map((tile) => tile.format));
  if ([...others].some((other) => JSON.stringify(other) !== JSON.stringify(format))) {
    return { lacks: "unlike tiles" };
  }
  const tile = declaredSize(inputs[0]);
  if (
    columns > 1 && tile.width < format.window.width ||
    rows > 1 && tile.height < format.window.height
  ) {
    return { lacks: "tiles that are smaller than they are coded" };
  }
  if (view.width < width || view.height < height) {
    throw damaged("its tiles do not cover the picture");
  }
  return mosaic;
}

async function untransformed(
  item: Item,
  codec: StillCodec,
  depth: number,
): Promise<Mosaic | Unsupported> {
  if (item.type === "grid") return await gridMosaic(item, codec);
  if (item.type === "iovl") return { lacks: "overlays" };
  if (item.type !== "iden") return await mosaicOf([item], codec, 1, declaredSize(item));
  const [input] = targetsOf(item, "dimg");
  if (!input || depth >= DEEPEST) throw damaged("a derived picture has no source");
  return await readMosaic(input, codec, depth + 1);
}

/** Reads all headers of a picture. Throws if they are damaged. */
export async function readMosaic(
  item: Item,
  codec: StillCodec,
  depth = 0,
): Promise<Mosaic | Unsupported> {
  const mosaic = await untransformed(item, codec, depth);
  if (isUnsupported(mosaic)) return mosaic;
  return { ...mosaic, view: transformed(mosaic.view, item.properties) };
}

/** A lone tile that is shown from the top down, as a column of stripes. So little of it is ever held. */
export function inStripes(mosaic: Mosaic): Mosaic {
  const { codec: { stripes }, tiles, format, view } = mosaic;
  if (!stripes || tiles.length > 1 || view.swaps || view.flipsY) return mosaic;
  const rows = Math.ceil((stripes.lead + view.height) / stripes.rows);
  const crop = { ...view.crop, top: stripes.lead + view.crop.top };
  return {
    ...mosaic,
    rows,
    format: stripeFormat(format, stripes.rows),
    view: { ...view, height: rows * stripes.rows, crop },
    isStriped: true,
  };
}
