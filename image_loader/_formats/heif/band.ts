// One row of tiles, shrunk and turned upright, as planes.
import type { Arena } from "../../../_core/arena.ts";
import type { Rectangle } from "../../../_core/pixels.ts";
import { type Plane, planesOf } from "../../_codecs/planes.ts";
import type { Kernels } from "./_wasm/heif.generated.ts";
import type { Mosaic } from "./mosaic.ts";
import { type TileOrder, tileOrderOf } from "./tile_order.ts";

/** One component of a band. */
export interface BandPlane {
  address: number;
  stride: number;
  /** A tile's size in it. */
  width: number;
  height: number;
  /** 1 where it has half of luma's samples. */
  shiftX: number;
  shiftY: number;
  /** Where it is in a decoded tile, and how often it is halved. */
  source: Plane;
  halvings: number;
}

/** Shrinking on load only averages, so some of the reduction is left to a better filter. */
const LEAST_LEFT_TO_FILTER = 1.25;
/** The last rows of the band before are kept above the first, for the chroma between them. */
const KEPT_ROWS = 1;
const ROW_PADDING = 64;

/** The largest factor by which each tile can be shrunk alone. */
export function shrinkFor({ format: { window }, view: { crop } }: Mosaic, wanted = 1): number {
  // Chroma must divide too.
  const edges = [window.width / 2, window.height / 2, crop.left, crop.top, crop.width, crop.height];
  const fits = (factor: number): boolean =>
    factor * LEAST_LEFT_TO_FILTER <= wanted && edges.every((edge) => edge % factor === 0);
  return [8, 4, 2].find(fits) ?? 1;
}

/** Holds a row of tiles at a time. */
export class Band {
  readonly planes: BandPlane[];
  readonly sampleBytes: number;
  readonly tiles: TileOrder;
  /** What is shown, in shrunken luma samples from the first tile's corner. */
  readonly crop: Rectangle;
  readonly #arena: Arena<Kernels>;
  readonly #view: Mosaic["view"];
  readonly #tile: number;

  constructor(arena: Arena<Kernels>, mosaic: Mosaic, shrink: number) {
    const { format, view } = mosaic;
    const { planes, sampleBytes, size } = planesOf(format);
    const tiles = tileOrderOf(mosaic);
    this.#arena = arena;
    this.#view = view;
    this.#tile = arena.allocate(size);
    this.sampleBytes = sampleBytes;
    this.tiles = tiles;
    this.crop = {
      left: (view.crop.left - tiles.firstColumn * tiles.width) / shrink,
      top: (view.crop.top - tiles.firstRow * tiles.height) / shrink,
      width: view.crop.width / shrink,
      height: view.crop.height / shrink,
    };
    this.planes = planes.map((source, component) => {
      // At 4:2:0, chroma is at half size already.
      const isAhead = component > 0 && format.chromaShiftY === 1;
      const halvings = Math.max(0, Math.log2(shrink) - Number(isAhead));
      const sides = [source.width >> halvings, source.height >> halvings];
      const [width, height] = view.swaps ? sides.reverse() : sides;
      const stride = tiles.columns * width * sampleBytes + ROW_PADDING;
      const address = arena.allocate(stride * (KEPT_ROWS + height)) + KEPT_ROWS * stride;
      const shiftX = Number(width < tiles.width / shrink);
      const shiftY = Number(height < tiles.height / shrink);
      return { address, stride, width, height, shiftX, shiftY, source, halvings };
    });
  }

  /** Moves on to the next row of tiles, which are the next of `tiles`. */
  fill(tiles: Iterator<Uint8Array>): void {
    for (const { address, stride, height } of this.planes) {
      const end = address + height * stride;
      this.#arena.bytes.copyWithin(address - KEPT_ROWS * stride, end - KEPT_ROWS * stride, end);
    }
    for (let column = 0; column < this.tiles.columns; column++) {
      this.#arena.bytes.set(tiles.next().value, this.#tile);
      for (const plane of this.planes) this.#place(plane, column);
    }
  }

  #place({ address, stride, width, height, source, halvings }: BandPlane, column: number): void {
    const { kernels } = this.#arena;
    const { swaps, flipsX, flipsY } = this.#view;
    const from = this.#tile + source.offset;
    for (let i = 1; i <= halvings; i++) {
      kernels.halve(from, source.stride, source.width >> i, source.height >> i, this.sampleBytes);
    }
    const top = address + column * width * this.sampleBytes;
    // Going up from the last row flips a plane.
    const [to, toStride] = flipsY ? [top + (height - 1) * stride, -stride] : [top, stride];
    if (!swaps) {
      kernels.copyPlane(
        from,
        source.stride,
        to,
        toStride,
        width,
        height,
        flipsX,
        this.sampleBytes,
      );
      return;
    }
    const [first, step] = flipsX
      ? [from + (width - 1) * source.stride, -source.stride]
      : [from, source.stride];
    kernels.transposePlane(first, step, to, toStride, width, height, this.sampleBytes);
  }
}
