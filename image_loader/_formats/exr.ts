// OpenEXR, which holds linear light. ImageMagick rounds that to 8 bits, which bands the shadows, so we
// read the usual kind ourselves: rows of RGB or Y, plain or under RLE or ZIP.
import { ByteReader, dataView } from "../../_core/bytes.ts";
import { mapEach } from "../../_core/shims.ts";
import { floatReader, scaleToLevel } from "../_colour/floats.ts";
import { levelFinder } from "../_colour/light.ts";
import type { Size } from "../_metadata/change.ts";
import type { DecodeHints, ImageFile, Raster } from "../decoder.ts";
import { ImageError, TRUNCATED } from "../error.ts";
import { readText } from "./boxes.ts";
import { inflateWhole } from "./png/kernels.ts";

/** Where a channel's samples are in a row, in bytes for each pixel of its width. */
interface Channel {
  before: number;
  size: number;
}

interface Channels {
  byName: Map<string, Channel>;
  pixelBytes: number;
  isSubsampled: boolean;
}

interface Layout extends Size {
  top: number;
  compression: number;
  /** Red, green, blue, and perhaps alpha. */
  shown: Channel[];
  pixelBytes: number;
  /** Where the table of blocks is. */
  table: number;
}

const COMPRESSION = { NONE: 0, RLE: 1, ZIPS: 2, ZIP: 3 };
const ZIP_ROWS = 16;
const PIXEL_TYPE = { UINT: 0, HALF: 1, FLOAT: 2 };
/** In the version field: tiles, deep data, or several parts. */
const RARE_FLAGS = 0x1a;
const CHANNEL_FIELD_BYTES = 16;
const MOST_PIXEL_BYTES = 4096;

function damaged(reason: string): ImageError {
  return new ImageError("damaged", "EXR", reason);
}

function readAttributes(reader: ByteReader): Map<string, Uint8Array> {
  const attributes = new Map<string, Uint8Array>();
  for (let name = readText(reader); name; name = readText(reader)) {
    const _type = readText(reader);
    const size = reader.take(4).reduceRight((sum, byte) => 256 * sum + byte, 0);
    attributes.set(name, reader.take(size));
  }
  return attributes;
}

/** The channels by name. Integers cannot be shown, and have no entry. */
function readChannels(list: Uint8Array = new Uint8Array()): Channels {
  const found: Channels = { byName: new Map(), pixelBytes: 0, isSubsampled: false };
  const reader = new ByteReader(list);
  for (let name = readText(reader); name; name = readText(reader)) {
    const fields = reader.take(CHANNEL_FIELD_BYTES);
    const [type, _isLinear, xSampling, ySampling] = [0, 4, 8, 12].map((at) => fields[at]);
    const size = type === PIXEL_TYPE.HALF ? 2 : 4;
    if (type !== PIXEL_TYPE.UINT) found.byName.set(name, { before: found.pixelBytes, size });
    found.pixelBytes += size;
    found.isSubsampled ||= xSampling !== 1 || ySampling !== 1;
  }
  return found;
}

/** The layout of a file of the usual kind. */
function readLayout(bytes: Uint8Array): Layout | undefined {
  const reader = new ByteReader(bytes, 8);
  const attributes = readAttributes(reader);
  const [list, window, display] = ["channels", "dataWindow", "displayWindow"].map((name) =>
    attributes.get(name)
  );
  const [compression] = attributes.get("compression") ?? [];
  if (reader.remaining < 0) throw damaged(TRUNCATED);
  const { byName, pixelBytes, isSubsampled } = readChannels(list);
  const colours = ["RGB", "YYY"].find((names) => [...names].every((name) => byName.has(name)));
  // ImageMagick would show whatever its memory held.
  if (!colours) {
    throw new ImageError("unsupported", "EXR", "it has neither R, G and B channels nor Y");
  }
  const isUsual = !(bytes[5] & RARE_FLAGS) && compression <= COMPRESSION.ZIP && !isSubsampled &&
    pixelBytes <= MOST_PIXEL_BYTES;
  if (!isUsual || window?.length !== 16 || window.join() !== display?.join()) return undefined;
  const shown = [...colours, "A"].flatMap((name) => byName.get(name) ?? []);
  const [left, top, right, bottom] = [0, 4, 8, 12].map((at) => dataView(window).getInt32(at, true));
  const size = { width: right - left + 1, height: bottom - top + 1 };
  return { ...size, top, compression, shown, pixelBytes, table: reader.offset };
}

function expandRuns(data: Uint8Array, size: number): Uint8Array {
  const expanded = new Uint8Array(size);
  let to = 0;
  for (let at = 0; at < data.length && to < size;) {
    const count = data[at++] << 24 >> 24;
    if (count < 0) expanded.set(data.subarray(at, at - count).subarray(0, size - to), to);
    else expanded.fill(data[at], to, to + count + 1);
    at += count < 0 ? -count : 1;
    to += count < 0 ? -count : count + 1;
  }
  return expanded.subarray(0, to);
}

/** Before it is compressed, a block is split into even and odd bytes, and these become differences. */
function decompress(data: Uint8Array, size: number, compression: number): Uint8Array {
  if (data.length === size) return data;
  if (compression === COMPRESSION.NONE) throw damaged(TRUNCATED);
  const split = compression === COMPRESSION.RLE
    ? expandRuns(data, size)
    : inflateWhole(data, size, damaged);
  if (split.length !== size) throw damaged(TRUNCATED);
  for (let i = 1; i < size; i++) split[i] += split[i - 1] - 128;
  return split.map((_, i) => split[(i >> 1) + (i & 1) * (size + 1 >> 1)]);
}

function* readRows(bytes: Uint8Array, layout: Layout): Generator<Uint8Array> {
  const { width, height, top, compression, shown, pixelBytes, table } = layout;
  const view = dataView(bytes);
  const blockRows = compression === COMPRESSION.ZIP ? ZIP_ROWS : 1;
  const stride = width * pixelBytes;
  const hasAlpha = shown.length === 4;
  const toLevel = levelFinder();
  const row = new Uint8Array(width * shown.length);
  for (let y = 0, entry = table; y < height; y += blockRows, entry += 8) {
    // A block starts with its first row's number and its length.
    const at = entry + 8 <= bytes.length ? Number(view.getBigUint64(entry, true)) : Infinity;
    if (at + 8 > bytes.length || view.getInt32(at, true) !== top + y) throw damaged(TRUNCATED);
    const data = bytes.subarray(at + 8).subarray(0, view.getUint32(at + 4, true));
    const block = decompress(data, stride * Math.min(blockRows, height - y), compression);
    for (let start = 0; start < block.length; start += stride) {
      const [red, green, blue, alpha] = shown.map(({ before, size }) => {
        const read = floatReader(block.subarray(start + before * width), size, true);
        return (x: number) => read(x * size);
      });
      for (let x = 0, to = 0; x < width; x++) {
        // Colours are premultiplied.
        const opacity = hasAlpha ? Math.min(alpha(x), 1) : 1;
        row[to++] = toLevel(red(x) / opacity);
        row[to++] = toLevel(green(x) / opacity);
        row[to++] = toLevel(blue(x) / opacity);
        if (hasAlpha) row[to++] = scaleToLevel(opacity);
      }
      yield row;
    }
  }
}

/** Levels of 8-bit light, which is premultiplied if it has alpha. */
function withCurve(strip: Uint8Array, channels: number): Uint8Array {
  const toLevel = levelFinder();
  if (channels < 4) return strip.map((light) => toLevel(light / 255));
  return strip.map((light, i) => i % 4 === 3 ? light : toLevel(light / strip[i | 3]));
}

async function openRare(bytes: Uint8Array): Promise<ImageFile> {
  const file = await (await import("./magick.ts")).openWithMagick(bytes, "EXR");
  async function decode(hints: DecodeHints): Promise<Raster> {
    const raster = await file.decode(hints);
    return {
      ...raster,
      strips: mapEach(raster.strips, (strip) => withCurve(strip, raster.channels)),
    };
  }
  return { ...file, decode };
}

/** Opens an OpenEXR picture. Light above 1 is clipped. */
export async function openExr(bytes: Uint8Array): Promise<ImageFile> {
  const layout = readLayout(bytes);
  if (!layout) return await openRare(bytes);
  const { width, height } = layout;
  const channels = layout.shown.length as 3 | 4;
  const decode: ImageFile["decode"] = () => ({
    width,
    height,
    channels,
    strips: readRows(bytes, layout),
  });
  return { width, height, metadata: {}, bytesPerPixel: 0, decode };
}
