// OpenEXR, which holds linear light. ImageMagick rounds that to 8 bits, which bands the shadows, so we
// read the usual kind ourselves: rows of RGB or Y, plain or under RLE or ZIP.
import { ByteReader, dataView } from "../../../_core/bytes.ts";
import type { Size } from "../../../_core/pixels.ts";
import { floatReader, scaleToLevel } from "../../_colour/floats.ts";
import { levelFinder } from "../../_colour/light.ts";
import { damagedIn, ImageError, TRUNCATED } from "../../error.ts";
import type { OpenContext, Opened } from "../../format.ts";
import { type ImageFile, imageFile, withPixels } from "../../image_file.ts";
import { mapOpening, ready, withLibrary } from "../../opening.ts";
import { layoutOf, type Raster, withStrips } from "../../raster.ts";
import { inflateWhole } from "../png/kernels.ts";
import { ATTRIBUTES_AT, type Channel, readAttributes, readChannels, readWindow } from "./probe.ts";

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
/** In the version field: tiles, deep data, or several parts. */
const RARE_FLAGS = 0x1a;
const NO_CHROMA = "its colour channels (RY and BY) cannot be read, so it is grey; save it as RGB";
const MOST_PIXEL_BYTES = 4096;

const damaged = damagedIn("EXR");

/** A file's channels; and its layout, if it is of the usual kind. */
function readHeader(bytes: Uint8Array): { byName: Map<string, Channel>; layout?: Layout } {
  const reader = new ByteReader(bytes, ATTRIBUTES_AT);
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
  const area = readWindow(window);
  if (!isUsual || !area || window!.join() !== display?.join()) return { byName };
  const shown = [...colours, "A"].flatMap((name) => byName.get(name) ?? []);
  return { byName, layout: { ...area, compression, shown, pixelBytes, table: reader.offset } };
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

/** Of a file with Y and other channels, ImageMagick gives Y as red, and leaves green and blue unset. */
function withRedAsGrey(raster: Raster): Raster {
  const { channels } = raster;
  function spread(strip: Uint8Array): Uint8Array {
    for (let at = 0; at < strip.length; at += channels) strip.fill(strip[at], at + 1, at + 3);
    return strip;
  }
  return channels === 1 ? raster : withStrips(raster, spread);
}

async function openRare(
  bytes: Uint8Array,
  isRgb: boolean,
  context: OpenContext,
): Promise<ImageFile> {
  const { openWithMagick } = await import("../_shared/magick.ts");
  const file = await openWithMagick(bytes, "EXR", context, { bytesPerPixel: 16 });
  return withPixels(
    isRgb ? file : withPixels(file, withRedAsGrey),
    (raster) => withStrips(raster, (strip) => withCurve(strip, raster.channels)),
  );
}

function openUsual(bytes: Uint8Array, layout: Layout): ImageFile {
  const { width, height, shown } = layout;
  const pixels = layoutOf(false, shown.length === 4);
  const decode = (): Raster => ({ width, height, ...pixels, strips: readRows(bytes, layout) });
  return imageFile({ width, height, decode });
}

/** Opens an OpenEXR picture. Light above 1 is clipped. */
export function open(bytes: Uint8Array, context: OpenContext): Opened {
  const { byName, layout } = readHeader(bytes);
  const isRgb = [..."RGB"].every((name) => byName.has(name));
  const warnings = !isRgb && byName.has("RY") ? [NO_CHROMA] : [];
  const opening = layout
    ? ready(openUsual(bytes, layout))
    : withLibrary("magick", () => openRare(bytes, isRgb, context));
  return mapOpening(opening, (file) => ({ ...file, warnings }));
}
