// Follows an item down to its coded pictures: one, or a grid of tiles (ISO 23008-12, 6.6.2; annex B).
import { ByteReader, trailingZeros } from "../../../_core/bytes.ts";
import { damaged, unsupported } from "../../_codecs/hevc/bit_reader.ts";
import {
  type CodedPicture,
  type ParameterSets,
  readCodedPicture,
  readParameterSets,
} from "../../_codecs/hevc/coded_picture.ts";
import type { Format } from "../../_codecs/hevc/sps.ts";
import { ImageError, TRUNCATED } from "../../error.ts";
import { bodyOf, openFullBox } from "../boxes.ts";
import { dataOf, type Item, targetsOf } from "./container.ts";
import { DEEPEST } from "./contents.ts";
import { isTransform, transformed, type View } from "./view.ts";

/** A picture as tiles of one format, row by row. */
export interface Mosaic {
  tiles: CodedPicture[];
  columns: number;
  rows: number;
  format: Format;
  view: View;
}

/** Where hvcC has lengthSizeMinusOne, which its arrays of NAL units follow (ISO 14496-15, 8.3.3.1). */
const LENGTH_SIZE_AT = 21;
const NAL_HEADER_BYTES = 2;
/** No encoder pads with more zeros than this. */
const MOST_PADDING = 64;

function wholeDataOf(item: Item): Uint8Array {
  if (item.isElsewhere) throw unsupported("data in another item or file");
  const data = dataOf(item);
  if (!data) throw damaged(TRUNCATED);
  return data;
}

function configurationOf(item: Item): Uint8Array {
  const hvcC = bodyOf(item.properties, "hvcC");
  if (!hvcC) throw damaged("a picture's decoder configuration is missing");
  return hvcC;
}

function unitsOfConfiguration(hvcC: Uint8Array): Uint8Array[] {
  const reader = new ByteReader(hvcC, LENGTH_SIZE_AT + 1);
  const units = [];
  for (let arrays = reader.uint(1); arrays > 0; arrays--) {
    const _type = reader.uint(1);
    for (let count = reader.uint(2); count > 0 && reader.remaining > 0; count--) {
      units.push(reader.take(reader.uint(2)));
    }
  }
  return units;
}

/** An item's NAL units, each of which follows its length. Zeros may come after the last. */
function unitsOf(item: Item): Uint8Array[] {
  const lengthSize = 1 + (configurationOf(item)[LENGTH_SIZE_AT] & 3);
  const reader = new ByteReader(wholeDataOf(item));
  const end = reader.bytes.findLastIndex((byte) => byte !== 0) + 1;
  const units = [];
  while (reader.offset < end) {
    const unit = reader.take(reader.uint(lengthSize));
    if (reader.remaining < 0 || unit.length < NAL_HEADER_BYTES) throw damaged(TRUNCATED);
    units.push(unit);
  }
  if (units.length === 0) throw damaged(TRUNCATED);
  return units;
}

/** Throws if an item, or one that it is derived from, is cut short or ends in the zeros of a broken copy. */
export function checkWhole(root: Item, format = "HEIC"): void {
  const items = new Set([root]);
  for (const item of items) {
    for (const input of targetsOf(item, "dimg")) items.add(input);
    if (item.references.has("dimg") || item.isElsewhere) continue;
    const data = item.type === "hvc1" ? unitsOf(item).at(-1) : dataOf(item);
    const isZeroed = data && ["hvc1", "av01"].includes(item.type) &&
      trailingZeros(data) >= MOST_PADDING;
    if (!data || isZeroed) throw new ImageError("damaged", format, TRUNCATED);
  }
}

/** An item's `ispe`: the size that it says it has. */
export function declaredSize({ properties }: Item): { width: number; height: number } {
  const { reader } = openFullBox(bodyOf(properties, "ispe"));
  return { width: reader.uint(4) || Infinity, height: reader.uint(4) || Infinity };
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

/** Reads the headers of tiles. Most share one configuration, which is read once. */
function readTiles(items: Item[]): CodedPicture[] {
  const configurations = new Map<Uint8Array, ParameterSets>();
  const pictures = new Map<Item, CodedPicture>();
  for (const item of new Set(items)) {
    if (item.type === "") throw damaged("a tile is missing");
    if (item.type !== "hvc1") {
      throw unsupported(`pictures of the type ${JSON.stringify(item.type)}`);
    }
    const hvcC = configurationOf(item);
    if (!configurations.has(hvcC)) {
      configurations.set(hvcC, readParameterSets(unitsOfConfiguration(hvcC)));
    }
    pictures.set(item, readCodedPicture(unitsOf(item), configurations.get(hvcC)));
  }
  return items.map((item) => pictures.get(item)!);
}

function mosaicOf(tiles: CodedPicture[], columns: number, width: number, height: number): Mosaic {
  const { format } = tiles[0].sps;
  const rows = tiles.length / columns;
  const canvas = { width: columns * format.window.width, height: rows * format.window.height };
  const crop = {
    left: 0,
    top: 0,
    width: Math.min(width, canvas.width),
    height: Math.min(height, canvas.height),
  };
  return {
    tiles,
    columns,
    rows,
    format,
    view: { swaps: false, flipsX: false, flipsY: false, ...canvas, crop },
  };
}

function gridMosaic(item: Item): Mosaic {
  const { columns, rows, width, height } = readGrid(item);
  const inputs = targetsOf(item, "dimg");
  if (inputs.some(({ properties }) => properties.some(isTransform))) {
    throw unsupported("tiles that are cut or turned");
  }
  const mosaic = mosaicOf(readTiles(inputs), columns, width, height);
  const { format, view } = mosaic;
  const others = new Set(mosaic.tiles.map(({ sps }) => sps.format));
  if ([...others].some((other) => JSON.stringify(other) !== JSON.stringify(format))) {
    throw unsupported("unlike tiles");
  }
  const tile = declaredSize(inputs[0]);
  if (
    columns > 1 && tile.width < format.window.width ||
    rows > 1 && tile.height < format.window.height
  ) {
    throw unsupported("tiles that are smaller than they are coded");
  }
  if (view.width < width || view.height < height) {
    throw damaged("its tiles do not cover the picture");
  }
  return mosaic;
}

function untransformed(item: Item, depth: number): Mosaic {
  if (item.type === "grid") return gridMosaic(item);
  if (item.type !== "iden") {
    const { width, height } = declaredSize(item);
    return mosaicOf(readTiles([item]), 1, width, height);
  }
  const [input] = targetsOf(item, "dimg");
  if (!input || depth >= DEEPEST) throw damaged("a derived picture has no source");
  return readMosaic(input, depth + 1);
}

/** Reads all headers of a picture. Throws `unsupported` for one that needs another decoder. */
export function readMosaic(item: Item, depth = 0): Mosaic {
  const mosaic = untransformed(item, depth);
  return { ...mosaic, view: transformed(mosaic.view, item.properties) };
}
