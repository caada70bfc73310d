// Decodes a GIF's frames, which are palette indexes under LZW.
import { LzwReader } from "../../_codecs/lzw/lzw_reader.ts";
import type { OpenContext, Opened } from "../../format.ts";
import { imageFile } from "../../image_file.ts";
import { ready } from "../../opening.ts";
import { layoutOf, type Raster } from "../../raster.ts";
import { FRAME_BYTES_PER_PIXEL, largestOf, showFrame } from "../_shared/animation.ts";
import { borrowBitmapKernels, setPalette, stripRowsFor } from "../_shared/bitmaps/kernels.ts";
import { contentsOf, damaged, readGif, shownSize, type StoredFrame } from "./blocks.ts";

/** The first row of each pass, and the step to its next (appendix E). */
const PASSES = [[0, 8], [4, 8], [2, 4], [1, 2]];

/** For each row of an interlaced frame, which of the stored ones it is. */
function storedRows(height: number): number[] {
  const rows = new Array(height);
  let stored = 0;
  for (const [first, step] of PASSES) for (let y = first; y < height; y += step) rows[y] = stored++;
  return rows;
}

function* decodeRows(frame: StoredFrame, channels: number): Generator<Uint8Array> {
  const { width, height, palette, transparent, rootBits } = frame;
  if (rootBits < 1 || rootBits > 8) throw damaged("the compressed data has a bad header");
  using arena = borrowBitmapKernels();
  setPalette(arena, (index) => {
    // Without a palette, black and white come first.
    const level = !palette && index === 1 ? 255 : 0;
    const [red = level, green = level, blue = level] = palette?.subarray(3 * index) ?? [];
    return [red, green, blue, index === transparent ? 0 : 255];
  });
  const stripRows = stripRowsFor(width * channels);
  const pixels = arena.allocate(stripRows * width * channels);
  const reader = new LzwReader(arena, contentsOf(frame.data), {
    size: width * height,
    rootBits,
    isTiff: false,
  }, damaged);
  const order = frame.isInterlaced ? storedRows(height) : undefined;
  const first = reader.read(0);
  for (let y = 0; order && y < height; y += stripRows) {
    reader.read(Math.min(stripRows, height - y) * width);
  }
  for (let y = 0; y < height; y += stripRows) {
    const rows = Math.min(stripRows, height - y);
    if (!order) reader.read(rows * width);
    for (let row = 0; row < rows; row++) {
      const from = first + (order?.[y + row] ?? y + row) * width;
      arena.kernels.lookUp(from, pixels + row * width * channels, width, channels);
    }
    yield arena.view(pixels, rows * width * channels);
  }
}

/** Opens a GIF's frame. */
export function open(bytes: Uint8Array, { page, deadline }: OpenContext): Opened {
  const gif = readGif(bytes);
  const size = shownSize(gif);
  const frames = gif.frames.slice(0, page + 1).map((frame) => ({
    ...frame,
    decode(): Raster {
      const { width, height } = frame;
      const layout = layoutOf(false, frame.transparent !== undefined);
      const strips = decodeRows(frame, layout.channels);
      return { width, height, ...layout, icc: gif.metadata.icc, strips };
    },
  }));
  return ready(imageFile({
    ...size,
    metadata: gif.metadata,
    pages: { count: gif.frames.length, kind: "frames" },
    bytesPerPixel: 1 + (page > 0 ? FRAME_BYTES_PER_PIXEL : 0),
    codedPixels: largestOf(frames),
    decode: () => showFrame(bytes, frames, size, deadline),
  }));
}
