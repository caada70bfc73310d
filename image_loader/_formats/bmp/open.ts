// BMP and DIB. We decode the usual kinds; the others go to ImageMagick.
import { dataView } from "../../../_core/bytes.ts";
import { TRUNCATED } from "../../error.ts";
import type { OpenContext, Opened } from "../../format.ts";
import { type ImageFile, imageFile } from "../../image_file.ts";
import { mapOpening, ready, withLibrary } from "../../opening.ts";
import { layoutOf, type Raster } from "../../raster.ts";
import {
  type BitmapArena,
  borrowBitmapKernels,
  lookUpRow,
  setOrder,
  setPalette,
  stripRowsFor,
} from "../_shared/bitmaps/kernels.ts";
import { BI, type BmpLayout, damaged, readBmpLayout, strideOf } from "./header.ts";
import { expandRuns } from "./runs.ts";

/** Rows as they are stored, with no compression. */
type Rows = BmpLayout & { stride: number };

const BYTE_MASKS = [0xff, 0xff00, 0xff0000, 0xff000000];

function isRunCoded({ compression }: BmpLayout): boolean {
  return compression === BI.RLE8 || compression === BI.RLE4;
}

function rowsOf(layout: BmpLayout): Rows {
  const { width, height, depth, data } = layout;
  if (isRunCoded(layout)) return { ...layout, depth: 8, stride: width, data: expandRuns(layout) };
  const stride = strideOf(width, depth);
  // The last row may lack its padding.
  if (data.length < stride * (height - 1) + Math.ceil(width * depth / 8)) throw damaged(TRUNCATED);
  return { ...layout, stride };
}

/** Many writers leave the fourth byte at zero, and mean an opaque picture. */
function usesAlpha({ depth, masks, data, height, stride }: Rows): boolean {
  if (masks[3] === 0) return false;
  if (depth !== 32) return depth === 16;
  const view = dataView(data);
  for (let at = 0; at < height * stride; at += 4) {
    if (view.getUint32(at, true) & masks[3]) return true;
  }
  return false;
}

/** Prepares the kernels, and returns what makes a row of pixels. */
function rowMaker(
  arena: BitmapArena,
  { width, depth, masks, palette, paletteStep }: Rows,
  channels: number,
): (from: number, to: number) => void {
  const { kernels } = arena;
  if (depth <= 8) {
    setPalette(arena, (index) => {
      const [blue = 0, green = 0, red = 0] = palette.subarray(paletteStep * index);
      return [red, green, blue, 255];
    });
    return (from, to) => lookUpRow(arena, from, to, { width, depth, channels });
  }
  const size = depth / 8;
  const used = masks.slice(0, channels);
  const bytes = used.map((mask) => BYTE_MASKS.slice(0, size).indexOf(mask));
  if (!bytes.includes(-1)) {
    setOrder(arena, size, bytes);
    return (from, to) => kernels.reorder(from, to, width, size, channels);
  }
  return (from, to) =>
    used.forEach((mask, channel) =>
      kernels.extractField(from, to + channel, width, size, channels, mask | 0)
    );
}

function* decodeRows(rows: Rows, channels: number): Generator<Uint8Array> {
  using arena = borrowBitmapKernels();
  const { width, height, stride, data, isTopDown } = rows;
  const rowBytes = width * channels;
  const stripRows = stripRowsFor(rowBytes);
  const stored = arena.allocate(stripRows * stride);
  const pixels = arena.allocate(stripRows * rowBytes);
  const makeRow = rowMaker(arena, rows, channels);
  for (let y = 0; y < height; y += stripRows) {
    const count = Math.min(stripRows, height - y);
    const first = isTopDown ? y : height - y - count;
    arena.bytes.set(data.subarray(first * stride, (first + count) * stride), stored);
    for (let row = 0; row < count; row++) {
      makeRow(stored + (isTopDown ? row : count - 1 - row) * stride, pixels + row * rowBytes);
    }
    yield arena.view(pixels, count * rowBytes);
  }
}

/** A bitmap's pixels. */
export function decodeBitmap(layout: BmpLayout): Raster {
  const { width, height, icc } = layout;
  const rows = rowsOf(layout);
  const pixels = layoutOf(false, usesAlpha(rows));
  return { width, height, ...pixels, icc, strips: decodeRows(rows, pixels.channels) };
}

/** A bitmap that is meant for a printer may only wrap a file of another format. */
async function openWrapped(
  { compression, data }: BmpLayout,
  context: OpenContext,
): Promise<Opened> {
  const format = compression === BI.PNG
    ? await import("../png/open.ts")
    : await import("../jpeg/open.ts");
  const opening = await format.open(data, { ...context, page: 0 });
  return mapOpening(opening, (file) => ({ ...file, origin: { kind: "pixels" } }));
}

async function openRare(bytes: Uint8Array, context: OpenContext): Promise<ImageFile> {
  return await (await import("../_shared/magick.ts")).openWithMagick(bytes, "BMP", context);
}

/** Opens a BMP or a DIB. */
export async function open(bytes: Uint8Array, context: OpenContext): Promise<Opened> {
  const layout = readBmpLayout(bytes);
  if (!layout) return withLibrary("magick", () => openRare(bytes, context));
  const { width, height, compression, icc, density } = layout;
  if (compression === BI.JPEG || compression === BI.PNG) return await openWrapped(layout, context);
  return ready(imageFile({
    width,
    height,
    metadata: { icc, density },
    bytesPerPixel: Number(isRunCoded(layout)),
    decode: () => decodeBitmap(layout),
  }));
}
