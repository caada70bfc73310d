// Turns a TIFF's strips or tiles into rows of 8-bit pixels.
import { type FloatColours, floatReader, scaleToLevel } from "../../_colour/floats.ts";
import type { Zstd } from "../../deps.ts";
import {
  type BitmapArena,
  borrowBitmapKernels,
  lookUpRow,
  setOrder,
  setPalette,
  stripRowsFor,
} from "../_shared/bitmaps/kernels.ts";
import { openJpegSegment } from "./jpeg_segments.ts";
import { COMPRESSION, PHOTOMETRIC, PREDICTOR, type TiffLayout } from "./layout.ts";
import { openSegment } from "./segments.ts";

/** What decoding needs beside the layout. */
export interface SampleConverters {
  zstd?: Zstd;
  floats?: FloatColours;
}

/** Some rows of a tile, with a byte for each sample. */
interface Piece {
  address: number;
  rows: number;
}

/** Some writers leave a few bytes too many. */
const MOST_SURPLUS = 2 ** 22;

/** The bytes of a finished pixel. Grey with alpha becomes RGBA; inks stay as they are. */
export function channelsOf({ photometric, samples }: TiffLayout): number {
  if (photometric === PHOTOMETRIC.PALETTE) return 3;
  return samples === 2 ? 4 : samples;
}

function paletteOf({ photometric, depth, colourMap }: TiffLayout): (index: number) => number[] {
  if (photometric === PHOTOMETRIC.PALETTE) {
    const count = 2 ** depth;
    // Some writers give 8 bits where 16 are due.
    const scale = colourMap.every((value) => value < 256) ? 1 : 257;
    return (index) => [0, 1, 2].map((c) => Math.round(colourMap[c * count + index] / scale));
  }
  const isInverted = photometric === PHOTOMETRIC.WHITE_IS_ZERO;
  // Deeper samples have been narrowed by then.
  const most = 2 ** Math.min(depth, 8) - 1;
  return (index) => [255 * (isInverted ? most - index : index) / most];
}

/** Decodes tiles, a few rows at a time. */
class TileDecoder {
  /** The bytes that it gives for a pixel of one plane. */
  readonly pixelBytes: number;
  readonly #arena: BitmapArena;
  readonly #layout: TiffLayout;
  readonly #converters: SampleConverters;
  readonly #samples: number;
  readonly #stride: number;
  readonly #isLookedUp: boolean;
  /** RGB for each index of 16 bits, which is too many for the kernels' palette. */
  readonly #largePalette?: Uint8Array;
  readonly #pieceRows: number;
  /** Each step reads from one of these, and writes to the other. */
  readonly #buffers: number[];

  constructor(arena: BitmapArena, layout: TiffLayout, converters: SampleConverters) {
    const { photometric, depth, tile } = layout;
    this.#arena = arena;
    this.#layout = layout;
    this.#converters = converters;
    this.#samples = layout.samples / layout.planes;
    this.#stride = Math.ceil(tile.width * this.#samples * depth / 8);
    this.#isLookedUp = depth < 8 || photometric === PHOTOMETRIC.PALETTE ||
      photometric === PHOTOMETRIC.WHITE_IS_ZERO;
    this.pixelBytes = this.#isLookedUp ? channelsOf(layout) : this.#samples;
    const widest = Math.max(this.#stride, tile.width * this.pixelBytes);
    this.#pieceRows = stripRowsFor(widest);
    this.#buffers = [0, 1].map(() => arena.allocate(this.#pieceRows * widest));
    if (!this.#isLookedUp) return;
    const colourAt = paletteOf(layout);
    setPalette(arena, colourAt);
    if (depth <= 8 || photometric !== PHOTOMETRIC.PALETTE) return;
    this.#largePalette = new Uint8Array(3 * 2 ** depth);
    for (let index = 0; index < 2 ** depth; index++) {
      this.#largePalette.set(colourAt(index), 3 * index);
    }
  }

  /** Yields the first `rows` of a tile. */
  *decode(data: Uint8Array, rows: number, plane: number): Generator<Piece> {
    const { compression, tile } = this.#layout;
    const mark = this.#arena.allocate(0);
    const demand = { size: rows * this.#stride, largestRead: this.#pieceRows * this.#stride };
    const reader = compression === COMPRESSION.JPEG
      ? openJpegSegment(this.#arena, data, this.#layout, demand)
      : openSegment(this.#arena, data, compression, demand, this.#converters.zstd);
    for (let y = 0; y < rows; y += this.#pieceRows) {
      const count = Math.min(this.#pieceRows, rows - y);
      const stored = reader.read(count * this.#stride);
      yield { address: this.#toBytes(stored, count, plane), rows: count };
    }
    // A last strip may be filled up to the height of the others.
    reader.finish?.(Math.max(tile.height * this.#stride, MOST_SURPLUS));
    this.#arena.freeFrom(mark);
  }

  #toBytes(address: number, rows: number, plane: number): number {
    const { kernels } = this.#arena;
    const { depth, isFloat, predictor, littleEndian, tile: { width } } = this.#layout;
    const stride = this.#stride;
    const isWide = depth === 16 && !isFloat;
    const step = (run: (from: number, to: number) => unknown): void => {
      const to = this.#buffers.find((buffer) => buffer !== address)!;
      run(address, to);
      address = to;
    };
    if (isWide && !littleEndian) step((from, to) => kernels.swapBytes(from, to, rows * stride));
    if (predictor !== PREDICTOR.NONE) {
      const pixel = this.#samples * (isWide ? 2 : 1);
      step((from, to) => kernels.accumulate(from, to, rows, stride, pixel, isWide));
    }
    if (predictor === PREDICTOR.FLOATING_POINT) {
      step((from, to) => this.#joinFloats(from, to, rows));
    }
    if (isFloat) step((from, to) => this.#levelFloats(from, to, rows, plane));
    if (this.#largePalette) {
      step((from, to) => this.#lookUpWide(from, to, rows * width));
      return address;
    }
    if (isWide) step((from, to) => kernels.narrow(from, to, rows * stride / 2));
    if (!this.#isLookedUp) return address;
    const shape = { width, depth: Math.min(depth, 8), channels: this.pixelBytes };
    const indexStride = isWide ? width : stride;
    step((from, to) => {
      for (let y = 0; y < rows; y++) {
        lookUpRow(this.#arena, from + y * indexStride, to + y * width * shape.channels, shape);
      }
    });
    return address;
  }

  #lookUpWide(from: number, to: number, count: number): void {
    const { bytes } = this.#arena;
    for (let i = 0; i < count; i++) {
      const index = bytes[from + 2 * i] | bytes[from + 2 * i + 1] << 8;
      for (let c = 0; c < 3; c++) bytes[to + 3 * i + c] = this.#largePalette![3 * index + c];
    }
  }

  /** The floating-point predictor stores a row's highest bytes first, and then the next (Technical Note 3). */
  #joinFloats(from: number, to: number, rows: number): void {
    const size = this.#layout.depth / 8;
    const count = this.#stride / size;
    for (let at = 0; at < rows * this.#stride; at += this.#stride) {
      for (let i = 0; i < size; i++) {
        this.#arena.kernels.spread(from + at + i * count, to + at + i, count, size);
      }
    }
  }

  #levelFloats(from: number, to: number, rows: number, plane: number): void {
    const { depth, predictor, littleEndian, hasAlpha, isPremultiplied, samples, planes } =
      this.#layout;
    const { bytes } = this.#arena;
    const { toLevel } = this.#converters.floats!;
    const size = depth / 8;
    const read = floatReader(bytes, size, littleEndian && predictor !== PREDICTOR.FLOATING_POINT);
    const count = rows * this.#stride / size;
    const alphaAt = hasAlpha ? samples - 1 - plane : -1;
    for (let pixel = 0; pixel < count; pixel += this.#samples) {
      // Light was multiplied before it had a curve, so it is divided here.
      const opacity = isPremultiplied && planes === 1 ? read(from + (pixel + alphaAt) * size) : 1;
      for (let i = 0; i < this.#samples; i++) {
        const sample = read(from + (pixel + i) * size);
        bytes[to + pixel + i] = i === alphaAt ? scaleToLevel(sample) : toLevel(sample / opacity);
      }
    }
  }
}

/** Yields the rows of all samples, a row of tiles at a time where they have to be put together. */
function* joinTiles(
  arena: BitmapArena,
  layout: TiffLayout,
  converters: SampleConverters,
): Generator<Piece> {
  const { width, height, tile, planes, segments } = layout;
  const decoder = new TileDecoder(arena, layout, converters);
  const { pixelBytes } = decoder;
  const columns = Math.ceil(width / tile.width);
  const rowBytes = width * pixelBytes * planes;
  const isDirect = tile.width === width && planes === 1;
  const band = isDirect ? 0 : arena.allocate(Math.min(tile.height, height) * rowBytes);
  for (let top = 0, first = 0; top < height; top += tile.height, first += columns) {
    const rows = Math.min(tile.height, height - top);
    if (isDirect) {
      yield* decoder.decode(segments[first], rows, 0);
      continue;
    }
    for (let plane = 0; plane < planes; plane++) {
      for (let column = 0; column < columns; column++) {
        const data = segments[plane * segments.length / planes + first + column];
        const count = Math.min(tile.width, width - column * tile.width) * pixelBytes;
        let to = band + column * tile.width * pixelBytes * planes + plane;
        for (const piece of decoder.decode(data, rows, plane)) {
          for (let y = 0; y < piece.rows; y++, to += rowBytes) {
            const from = piece.address + y * tile.width * pixelBytes;
            if (planes > 1) arena.kernels.spread(from, to, count, planes);
            else arena.bytes.copyWithin(to, from, from + count);
          }
        }
      }
    }
    yield { address: band, rows };
  }
}

/** Yields a page's strips, of `channelsOf` bytes a pixel. */
export function* decodeTiffRows(
  layout: TiffLayout,
  converters: SampleConverters,
): Generator<Uint8Array> {
  using arena = borrowBitmapKernels();
  const { width, samples } = layout;
  const rowBytes = width * channelsOf(layout);
  const rgba = arena.allocate(rowBytes);
  setOrder(arena, 2, [0, 0, 0, 1]);
  for (const { address, rows } of joinTiles(arena, layout, converters)) {
    if (samples !== 2) yield arena.view(address, rows * rowBytes);
    for (let y = 0; samples === 2 && y < rows; y++) {
      arena.kernels.reorder(address + 2 * y * width, rgba, width, 2, 4);
      yield arena.view(rgba, rowBytes);
    }
  }
}
