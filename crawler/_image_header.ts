// Reads a picture's size from the start of its file, so that a download can be stopped early.

/** A picture's upright size, in pixels. */
export interface Size {
  width: number;
  height: number;
}

/** Gives the size, or `undefined` if the header has none. Reading past the end throws. */
type Reader = (view: DataView, text: string) => Size | undefined;

/** Headers in text, and the boxes of AVIF and HEIF, are looked for this far. */
const HEAD_BYTES = 2 ** 15;
const TIFF_TAG = { NewSubfileType: 254, ImageWidth: 256, ImageLength: 257, Orientation: 274 };
const TIFF_SHORT = 3;
const FIRST_TURNED_ORIENTATION = 5;
const JPEG_MARKER = { SOF0: 0xc0, SOF15: 0xcf, DHT: 0xc4, JPG: 0xc8, DAC: 0xcc, APP1: 0xe1 };
const EXIF_SIGNATURE = 0x45786966;

function sized(width: number, height: number, isTurned = false): Size {
  return isTurned ? { width: height, height: width } : { width, height };
}

/** The first directory's tags that hold one number. */
function tiffTags(view: DataView, start: number): Map<number, number> {
  const isLittle = view.getUint8(start) === "I".charCodeAt(0);
  const directory = start + view.getUint32(start + 4, isLittle);
  const tags = new Map<number, number>();
  for (let i = 0; i < view.getUint16(directory, isLittle); i++) {
    const at = directory + 2 + 12 * i;
    const isShort = view.getUint16(at + 2, isLittle) === TIFF_SHORT;
    const value = isShort ? view.getUint16(at + 8, isLittle) : view.getUint32(at + 8, isLittle);
    tags.set(view.getUint16(at, isLittle), value);
  }
  return tags;
}

function isTurned(tags?: Map<number, number>): boolean {
  return (tags?.get(TIFF_TAG.Orientation) ?? 1) >= FIRST_TURNED_ORIENTATION;
}

function orNothing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
}

function jpegSize(view: DataView): Size {
  const { SOF0, SOF15, DHT, JPG, DAC, APP1 } = JPEG_MARKER;
  let exif: Map<number, number> | undefined;
  for (let at = 2;; at += 2 + view.getUint16(at + 2)) {
    while (view.getUint8(at) !== 0xff || view.getUint8(at + 1) === 0xff) at++;
    const marker = view.getUint8(at + 1);
    if (marker >= SOF0 && marker <= SOF15 && ![DHT, JPG, DAC].includes(marker)) {
      // A scanner may give the height only after the data.
      const height = view.getUint16(at + 5) || Infinity;
      return sized(view.getUint16(at + 7), height, isTurned(exif));
    }
    const isExif = marker === APP1 && view.getUint32(at + 4) === EXIF_SIGNATURE;
    if (isExif) exif ??= orNothing(() => tiffTags(view, at + 10));
  }
}

function tiffSize(view: DataView): Size | undefined {
  const tags = tiffTags(view, 0);
  const [width, height] = [tags.get(TIFF_TAG.ImageWidth), tags.get(TIFF_TAG.ImageLength)];
  // A raw file's first directory is only its thumbnail.
  const isReduced = (tags.get(TIFF_TAG.NewSubfileType) ?? 0) % 2 === 1;
  return width && height && !isReduced ? sized(width, height, isTurned(tags)) : undefined;
}

/** RFC 9649: the lossy, lossless and extended headers. */
function webpSize(view: DataView, text: string): Size {
  const bits = (at: number, shift: number, count: number): number =>
    view.getUint32(at, true) >>> shift & 2 ** count - 1;
  if (text.startsWith("VP8L", 12)) return sized(bits(21, 0, 14) + 1, bits(21, 14, 14) + 1);
  if (text.startsWith("VP8X", 12)) return sized(bits(24, 0, 24) + 1, bits(26, 8, 24) + 1);
  return sized(bits(26, 0, 14), bits(26, 16, 14));
}

/** The largest `ispe` property; tiles and thumbnails have smaller ones. */
function heifSize(view: DataView, text: string): Size | undefined {
  const start = text.indexOf("ipco") - 4;
  const end = start + view.getUint32(start);
  if (end > text.length) return undefined;
  const properties = text.slice(0, end);
  const sizes = [...properties.matchAll(/ispe\0{4}/g)]
    .map(({ index }) => [view.getUint32(index + 8), view.getUint32(index + 12)]);
  const [largest] = sizes.sort((a, b) => b[0] * b[1] - a[0] * a[1]);
  const turn = properties.indexOf("irot");
  return largest && sized(largest[0], largest[1], turn > 0 && view.getUint8(turn + 4) % 2 === 1);
}

function bmpSize(view: DataView): Size {
  const isCore = view.getUint32(14, true) === 12;
  if (isCore) return sized(view.getUint16(18, true), view.getUint16(20, true));
  return sized(view.getInt32(18, true), Math.abs(view.getInt32(22, true)));
}

/** The largest entry. A side of 0 means 256. */
function icoSize(view: DataView): Size | undefined {
  const entries = Array.from({ length: view.getUint16(4, true) }, (_, i) => 6 + 16 * i);
  return entries.map((at) => sized(view.getUint8(at) || 256, view.getUint8(at + 1) || 256))
    .sort((a, b) => b.width - a.width)[0];
}

function svgSize(_: DataView, text: string): Size | undefined {
  const tag = /<svg\b[^>]*>/.exec(text)?.[0] ?? "";
  const side = (name: string): number =>
    Number(RegExp(`\\s${name}\\s*=\\s*["']([\\d.]+)(px)?["']`).exec(tag)?.[1]);
  if (side("width") && side("height")) return sized(side("width"), side("height"));
  const box = /viewBox\s*=\s*["']([^"']*)/.exec(tag)?.[1].trim().split(/[\s,]+/).map(Number);
  return box?.length === 4 && !side("width") && !side("height") ? sized(box[2], box[3]) : undefined;
}

/** How each format starts, and what reads its size. */
const FORMATS: [RegExp, Reader][] = [
  [/^\xff\xd8\xff/, jpegSize],
  [/^\x89PNG.{8}IHDR/s, (view) => sized(view.getUint32(16), view.getUint32(20))],
  [/^GIF8[79]a/, (view) => sized(view.getUint16(6, true), view.getUint16(8, true))],
  [/^RIFF.{4}WEBP/s, webpSize],
  [/^.{4}ftyp(avi[fs]|hei[cxms]|m[is]f1)/s, heifSize],
  [/^(II\*\0|MM\0\*)/, tiffSize],
  [/^BM.{13}\0{3}/s, bmpSize],
  [/^\0\0[^\0]\0[^\0]\0/, icoSize],
  [/^8BPS/, (view) => sized(view.getUint32(18), view.getUint32(14))],
  [/^qoif/, (view) => sized(view.getUint32(4), view.getUint32(8))],
  [/^(\xef\xbb\xbf)?\s*</, svgSize],
];
/** Formats whose size is not read here: JPEG XL and 2000, PNM, HDR, OpenEXR, BigTIFF and raw. */
const OTHER_FORMATS = /^(\xff[\n\x4f]|.{4}(JXL |jP {2}|ftypcrx)|P[1-7fF]\s|#\?R|v\/1|II|MM|FUJI)/s;

function textOf(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes.subarray(0, HEAD_BYTES));
}

/** The size of the picture that starts with these bytes, if they tell it. */
export function sizeInHeader(bytes: Uint8Array): Size | undefined {
  const text = textOf(bytes);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [, read] = FORMATS.find(([start]) => start.test(text)) ?? [];
  return orNothing(() => read?.(view, text));
}

/** Whether a whole file has a picture's header. */
export function hasImageHeader(bytes: Uint8Array): boolean {
  const text = textOf(bytes);
  return OTHER_FORMATS.test(text) || /<svg\b/.test(text) || sizeInHeader(bytes) !== undefined;
}
