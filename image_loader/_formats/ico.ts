// Icons and cursors: a directory of PNGs, and of DIBs that have a mask of one bit below their colours.
import { dataView, hasSignature } from "../../_core/bytes.ts";
import type { Size } from "../_metadata/change.ts";
import type { ImageFile, Raster } from "../decoder.ts";
import { ImageError, TRUNCATED } from "../error.ts";
import { decodeBitmap } from "./bmp/bmp.ts";
import { BI, type BmpLayout, readBmpLayout, strideOf } from "./bmp/header.ts";
import { COLOUR_TYPES } from "./png/layout.ts";
import { openPng } from "./png/png.ts";

/** A picture of an icon. The directory cannot state a side above 256, and its depths are often 0. */
interface Entry extends Size {
  /** Bits for each pixel. */
  depth: number;
  open(): ImageFile | Promise<ImageFile>;
}

const HEADER_BYTES = 6;
const ENTRY_BYTES = 16;
const AT = { idCount: 4, bHeight: 1, dwImageOffset: 12 };
const IHDR = { width: 16, height: 20, depth: 24, colourType: 25 };

/** Colours with no alpha of their own are clear where the mask's bit is set. */
function decodeMasked(layout: BmpLayout): Raster {
  const { width, height, depth, data, isTopDown } = layout;
  const raster = decodeBitmap(layout);
  const mask = data.subarray(height * strideOf(width, depth));
  const stride = strideOf(width, 1);
  if (raster.channels === 4 || mask.length < stride * (height - 1)) return raster;
  function* rows(): Generator<Uint8Array> {
    const rgba = new Uint8Array(4 * width);
    let y = 0;
    for (const strip of raster.strips) {
      for (let from = 0; from < strip.length; y++) {
        const bits = mask.subarray(stride * (isTopDown ? y : height - 1 - y));
        for (let x = 0; x < width; x++) {
          for (let c = 0; c < 3; c++) rgba[4 * x + c] = strip[from++];
          rgba[4 * x + 3] = bits[x >> 3] & 0x80 >> x % 8 ? 0 : 255;
        }
        yield rgba;
      }
    }
  }
  return { ...raster, channels: 4, strips: rows() };
}

function pngEntry(data: Uint8Array): Entry {
  const view = dataView(data);
  return {
    width: view.getUint32(IHDR.width),
    height: view.getUint32(IHDR.height),
    depth: data[IHDR.depth] * (COLOUR_TYPES[data[IHDR.colourType]]?.samples ?? 0),
    open: () => openPng(data),
  };
}

function bitmapEntry(data: Uint8Array, listedHeight: number): Entry | undefined {
  const stored = readBmpLayout(data);
  if (stored?.compression !== BI.RGB && stored?.compression !== BI.BITFIELDS) return undefined;
  // The height counts the mask's rows too, unless the writer forgot them.
  const { width, depth } = stored;
  const height = stored.height === listedHeight ? listedHeight : stored.height >> 1;
  const decode = (): Raster => decodeMasked({ ...stored, height });
  const file = { width, height, metadata: {}, bytesPerPixel: 0, decode };
  return { width, height, depth, open: () => file };
}

/** Opens the largest entry; of equal ones, that with the most colours. */
export function openIco(bytes: Uint8Array): ImageFile | Promise<ImageFile> {
  const view = dataView(bytes);
  const end = HEADER_BYTES + ENTRY_BYTES * view.getUint16(AT.idCount, true);
  if (bytes.length < end) throw new ImageError("damaged", "ICO", TRUNCATED);
  const entries: Entry[] = [];
  for (let at = HEADER_BYTES; at < end; at += ENTRY_BYTES) {
    const data = bytes.subarray(view.getUint32(at + AT.dwImageOffset, true));
    const isPng = hasSignature(data, "\x89PNG") && data.length > IHDR.colourType;
    const entry = isPng ? pngEntry(data) : bitmapEntry(data, bytes[at + AT.bHeight] || 256);
    if (entry) entries.push(entry);
  }
  const [best] = entries.sort((a, b) =>
    b.width * b.height - a.width * a.height || b.depth - a.depth
  );
  if (!best) throw new ImageError("damaged", "ICO", "none of its entries is a picture");
  return best.open();
}
