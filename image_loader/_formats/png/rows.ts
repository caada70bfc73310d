import { ZlibReader } from "../../_codecs/inflate/zlib_reader.ts";
import { CORRUPT } from "../../error.ts";
import { damaged } from "./chunks.ts";
import { borrowPngKernels } from "./kernels.ts";

/** Everything that decides what a PNG's bytes mean. */
export interface PngLayout {
  width: number;
  height: number;
  depth: number;
  /** Samples in a stored pixel. */
  samples: number;
  interlaced: boolean;
  /** Channels to give. */
  channels: 1 | 3 | 4;
  /** 256 RGBA colours, if pixels are looked up. */
  palette?: Uint8Array;
  /** The stored pixel that stands for transparency, in 8 bytes. */
  key: Uint8Array;
}

const STRIP_BYTES = 2 ** 17;
/** The first column and row of each Adam7 pass (section 8.1), and the steps to its next ones. */
const PASSES = [0, 1, 2, 3, 4, 5, 6].map((pass) => {
  const dx = 8 >> (pass >> 1);
  const dy = 8 >> (Math.max(pass - 1, 0) >> 1);
  return { x: pass % 2 * dx / 2, y: pass > 0 && pass % 2 === 0 ? dy / 2 : 0, dx, dy };
});

/** Yields the rows of the picture whose zlib stream is in `parts`. */
export function* decodePngRows(layout: PngLayout, parts: Uint8Array[]): Generator<Uint8Array> {
  using arena = borrowPngKernels();
  const { kernels } = arena;
  const { depth, samples, channels, palette } = layout;
  const strideOf = (width: number): number => Math.ceil(width * samples * depth / 8);
  const widest = strideOf(layout.width);
  const rowBytes = layout.width * channels;
  // Rows are unfiltered eight at a time.
  const stripRows = 8 * Math.ceil(STRIP_BYTES / 8 / Math.max(widest, rowBytes));
  const reader = new ZlibReader(arena, parts, stripRows * (widest + 1), damaged);
  const unfiltered = arena.allocate((stripRows + 1) * widest) + widest;
  const isReady = !palette && depth === 8 && samples === channels;
  const pixels = isReady ? unfiltered : arena.allocate(stripRows * rowBytes);
  const key = arena.copyIn(layout.key);
  if (palette) arena.write(kernels.PALETTE, palette);

  /** Decodes one pass to `pixels`, strip by strip, and yields each strip's number of rows. */
  function* decodePass(width: number, height: number): Generator<number> {
    const stride = strideOf(width);
    const above = unfiltered - stride;
    arena.view(above, stride).fill(0);
    for (let y = 0; y < height; y += stripRows) {
      const rows = Math.min(stripRows, height - y);
      const filtered = reader.read(rows * (stride + 1));
      if (!kernels.unfilter(filtered, unfiltered, rows, stride, strideOf(1))) {
        throw damaged(CORRUPT);
      }
      arena.bytes.copyWithin(above, above + rows * stride, unfiltered + rows * stride);
      for (let row = 0; row < rows && !isReady; row++) {
        const from = unfiltered + row * stride;
        const to = pixels + row * width * channels;
        if (palette) kernels.expandIndexes(from, to, width, depth, channels);
        else kernels.expandSamples(from, to, width, samples, depth, channels, key);
      }
      yield rows;
    }
  }

  if (layout.interlaced) {
    const whole = arena.allocate(layout.height * rowBytes);
    for (const { x, y, dx, dy } of PASSES.filter(({ x }) => x < layout.width)) {
      const width = Math.ceil((layout.width - x) / dx);
      let to = whole + y * rowBytes + x * channels;
      for (const rows of decodePass(width, Math.ceil((layout.height - y) / dy))) {
        for (let row = 0; row < rows; row++, to += dy * rowBytes) {
          kernels.scatter(pixels + row * width * channels, to, width, channels, dx * channels);
        }
      }
    }
    for (let y = 0; y < layout.height; y += stripRows) {
      yield arena.view(whole + y * rowBytes, Math.min(stripRows, layout.height - y) * rowBytes);
    }
  } else {
    for (const rows of decodePass(layout.width, layout.height)) {
      yield arena.view(pixels, rows * rowBytes);
    }
  }
  // Some writers leave a few bytes too many.
  reader.finish(2 ** 22);
}
