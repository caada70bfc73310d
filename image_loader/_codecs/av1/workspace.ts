// Lays out the memory in which a frame is decoded, and tells the kernels about both. Only a row of
// superblocks is held, with the rows above it that the filters still need.
import type { Arena } from "../../../_core/arena.ts";
import {
  FrameParameters,
  type Kernels,
  Maps,
  Plane,
  PlaneFilters,
  Segment,
} from "./_wasm/av1.generated.ts";
import type { CodedFrame } from "./coded_frame.ts";
import { NO_RESTORATION } from "./filter_params.ts";
import { SUPERRES_NUM } from "./frame_header.ts";
import { FLAT_LEVEL } from "./quantiser_params.ts";

/** The filters finish this many luma rows at a time, and stay `STRIPE_LEAD` rows behind the blocks. */
export const STRIPE_ROWS = 64;
/** See `STRIPE_ROWS`. */
export const STRIPE_LEAD = 8;
/** CDEF and restoration read two rows beyond a stripe. */
const KEPT_ROWS = STRIPE_LEAD + 2;
/** The kernels may write this many rows past a block or a stripe, and restoration as many before. */
const SPARE_ROWS = 8;
/** Likewise the bytes on each side of a row. They also keep rows from competing for cache sets. */
const SPARE_BYTES = 32;
const SUPERRES_SCALE = 2 ** 14;
const SUPERRES_ROUNDING = 2 ** 7;

/** One component's records, and the first row that it holds of the current superblocks. */
export interface Component {
  plane: Plane;
  filters: PlaneFilters;
  firstRow: number;
}

/** stepX and initialSubpelX (7.16). */
function upscalingOf(from: number, to: number): { upscaleStep: number; upscaleStart: number } {
  const upscaleStep = Math.trunc((from * SUPERRES_SCALE + (to >> 1)) / to);
  const error = to * upscaleStep - from * SUPERRES_SCALE;
  const centred = Math.trunc(((from - to) * SUPERRES_SCALE / 2 + (to >> 1)) / to);
  const start = centred + SUPERRES_ROUNDING - Math.trunc(error / 2);
  return { upscaleStep, upscaleStart: start & SUPERRES_SCALE - 1 };
}

/** The memory of one frame. */
export class Workspace {
  readonly components: Component[];
  /** A superblock's side, in luma samples. */
  readonly superblock: number;
  /** Whether CDEF changes anything. */
  readonly hasCdef: boolean;
  readonly #arena: Arena<Kernels>;
  readonly #frame: CodedFrame;
  /** The frame's size, in whole superblocks' samples. */
  readonly #width: number;
  readonly #height: number;

  constructor(arena: Arena<Kernels>, frame: CodedFrame) {
    const { kernels } = arena;
    const { sequence, header } = frame;
    this.#arena = arena;
    this.#frame = frame;
    this.superblock = 4 << sequence.log2Superblock4;
    this.hasCdef = header.strengths.some(Boolean);
    this.#width = this.superblock * Math.ceil(header.width / this.superblock);
    this.#height = this.superblock * Math.ceil(header.height / this.superblock);
    const maxSample = 2 ** sequence.bitDepth - 1;
    arena.writeRecord(kernels.FRAME, FrameParameters, { ...sequence, ...header, maxSample });
    header.segments.forEach((segment, id) =>
      arena.writeRecord(kernels.SEGMENTS + id * kernels.SEGMENT_BYTES, Segment, segment)
    );
    arena.write(kernels.CDEF_STRENGTHS, Uint8Array.from(header.strengths));
    arena.writeRecord(kernels.MAPS, Maps, this.#allocateMaps());
    this.components = header.quantisers.map((_, index) => this.#allocateComponent(index));
    kernels.startFrame();
  }

  /** Makes room for the row of superblocks that starts at a luma row. */
  moveTo(top: number): void {
    const arena = this.#arena;
    for (const { plane, firstRow } of this.components) {
      const { stride, subY } = plane;
      // Blocks can be copied from anywhere above, so then all rows stay where they are.
      if (top > 0 && !this.#frame.header.allowIntrabc) {
        const end = firstRow + (this.superblock >> subY) * stride - SPARE_BYTES;
        const kept = KEPT_ROWS * stride;
        arena.bytes.copyWithin(firstRow - SPARE_BYTES - kept, end - kept, end);
        plane.origin = firstRow - (top >> subY) * stride;
      }
      arena.writeRecord(arena.kernels.PLANES + plane.index * Plane.size, Plane, plane);
    }
  }

  /** Keeps the last row of those superblocks for prediction, before it is filtered. */
  keepLastRow(top: number): void {
    for (const { plane: { origin, stride, subY, aboveLine } } of this.components) {
      const row = origin + ((top + this.superblock >> subY) - 1) * stride;
      this.#arena.bytes.copyWithin(aboveLine, row, row + stride - 2 * SPARE_BYTES);
    }
  }

  #allocateZeros(size: number): number {
    const address = this.#arena.allocate(size);
    this.#arena.bytes.fill(0, address, address + size);
    return address;
  }

  /** Returns the address of the first sample. */
  #allocateRows(stride: number, above: number, rows: number): number {
    return this.#arena.allocate(stride * (above + rows + SPARE_ROWS)) + above * stride +
      SPARE_BYTES;
  }

  #allocateMaps(): Maps {
    const { kernels } = this.#arena;
    const { hasCdef, segmentationEnabled, allowIntrabc } = this.#frame.header;
    const cdefColumns = this.#width / 64;
    const cdefUnits = hasCdef ? cdefColumns * this.#height / 64 : 0;
    // Segments are written a vector at a time.
    const unitsAcross = this.#width / 4 + 16;
    const neighbours = allowIntrabc ? unitsAcross * this.#height / 4 : 0;
    return {
      cdefUnits: this.#allocateZeros(kernels.CDEF_UNIT_BYTES * cdefUnits),
      cdefColumns,
      segmentIds: this.#allocateZeros(segmentationEnabled ? kernels.SEGMENT_ROWS * unitsAcross : 0),
      vectors: this.#allocateZeros(kernels.NEIGHBOUR_BYTES * neighbours),
      unitsAcross,
    };
  }

  #allocateComponent(index: number): Component {
    const arena = this.#arena;
    const { sequence, header, matricesOf } = this.#frame;
    const { subX, subY } = index === 0 ? { subX: 0, subY: 0 } : sequence;
    const quantiser = header.quantisers[index];
    const hasMatrices = quantiser.matrixLevel < FLAT_LEVEL;
    const stride = 2 * (this.#width >> subX) + 2 * SPARE_BYTES;
    const rows = (header.allowIntrabc ? this.#height : this.superblock) >> subY;
    const firstRow = this.#allocateRows(stride, KEPT_ROWS, rows);
    const plane = {
      ...quantiser,
      origin: firstRow,
      stride,
      aboveLine: arena.allocate(stride),
      matrices: hasMatrices ? arena.copyIn(matricesOf!(quantiser.matrixLevel, index > 0)) : 0,
      index,
      subX,
      subY,
      width4: header.miCols >> subX,
      height4: header.miRows >> subY,
      dcQ: 0,
      acQ: 0,
    };
    const filters = this.#allocateFilters(plane);
    arena.writeRecord(
      arena.kernels.PLANE_FILTERS + index * PlaneFilters.size,
      PlaneFilters,
      filters,
    );
    return { plane, filters, firstRow };
  }

  #allocateFilters({ index, subX, subY }: Plane): PlaneFilters {
    const { kernels } = this.#arena;
    const { header } = this.#frame;
    const width = header.upscaledWidth + subX >> subX;
    const height = header.height + subY >> subY;
    const levels = header.levels[index];
    const edgesStride = 16 * Math.ceil((this.#width >> subX) / 64);
    const edges = (): number =>
      levels ? this.#allocateZeros(kernels.EDGE_COLUMN_BYTES * edgesStride) : 0;

    const restoration = header.restorations[index] ?? NO_RESTORATION;
    const unitsAlong = (side: number): number =>
      restoration.restorationType && Math.max(Math.round(side / 2 ** restoration.log2UnitSize), 1);
    const [unitColumns, unitRows] = [width, height].map(unitsAlong);

    const isUpscaled = header.superresDenom !== SUPERRES_NUM;
    const hasStripe = this.hasCdef || isUpscaled || unitColumns > 0;
    const stripeStride = 128 * Math.ceil(width / 64) + 2 * SPARE_BYTES;
    const allocateStripe = (): number =>
      this.#allocateRows(stripeStride, SPARE_ROWS, STRIPE_ROWS >> subY);
    const stripe = hasStripe ? allocateStripe() : 0;
    return {
      width,
      height,
      verticalLevel: levels?.[0] ?? 0,
      horizontalLevel: levels?.[1] ?? 0,
      verticalEdges: edges(),
      horizontalEdges: edges(),
      edgesStride,
      stripe,
      upscaled: isUpscaled ? allocateStripe() : stripe,
      stripeStride,
      ...upscalingOf(header.width + subX >> subX, width),
      ...restoration,
      unitColumns,
      unitRows,
      units: this.#allocateZeros(kernels.RESTORATION_UNIT_BYTES * unitColumns * unitRows),
    };
  }
}
