// Icons and cursors: a directory of PNGs, and of DIBs that have a mask of one bit below their colours.
import type { OpenContext, Opened } from "../../format.ts";
import { imageFile } from "../../image_file.ts";
import { ready } from "../../opening.ts";
import { type Raster, RGBA } from "../../raster.ts";
import { type BmpLayout, strideOf } from "../bmp/header.ts";
import { decodeBitmap } from "../bmp/open.ts";
import { open as openPng } from "../png/open.ts";
import { largestEntry } from "./probe.ts";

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
  return { ...raster, ...RGBA, strips: rows() };
}

/** Opens an icon's largest picture. */
export function open(bytes: Uint8Array, context: OpenContext): Opened | Promise<Opened> {
  const entry = largestEntry(bytes);
  if (entry.kind === "png") return openPng(entry.data, { ...context, page: 0 });
  const { width, height } = entry;
  return ready(imageFile({ width, height, decode: () => decodeMasked(entry) }));
}
