// Decodes a VP8 key frame (RFC 6386), a row of macroblocks at a time.
import type { Arena } from "../../../_core/arena.ts";
import { hasSignature, uint24 } from "../../../_core/bytes.ts";
import type { Size } from "../../../_core/pixels.ts";
import { CORRUPT, TRUNCATED } from "../../error.ts";
import { damaged } from "../webp_damage.ts";
import type { Kernels } from "./_wasm/vp8.generated.ts";
import { type FrameHeader, readFrameHeader } from "./header.ts";

/** A macroblock's side in Y, U and V. */
const SIDES = [16, 8, 8];
/** The rows of each plane that are kept above a row of macroblocks. */
const KEPT_ROWS = 8;
/** The loop filter may yet change three rows of chroma, and a fourth is needed to interpolate. */
const UNFINISHED_ROWS = 8;
/** Kernels read and write past both ends of a row. */
const MARGIN = 16;
/** What prediction takes for the samples outside the frame (12.2). */
const ABOVE_FRAME = 127;
const LEFT_OF_FRAME = 129;
const ABOVE_RIGHT_SAMPLES = 4;

const TAG_BYTES = 3;
const START_CODE = "\x9d\x01\x2a";
const UNCOMPRESSED_BYTES = 10;
const LAST_VERSION = 3;
const PARTITION_SIZE_BYTES = 3;

/** 9.1. */
function firstPartitionSize(frame: Uint8Array): number {
  const tag = uint24(frame, 0);
  const isKeyFrame = (tag & 1) === 0 && hasSignature(frame.subarray(TAG_BYTES), START_CODE);
  if (!isKeyFrame || (tag >> 1 & 7) > LAST_VERSION) throw damaged(CORRUPT);
  return tag >> 5;
}

/** 9.5: the sizes of all but the last come first. */
function tokenPartitions(data: Uint8Array, count: number): Uint8Array[] {
  let start = PARTITION_SIZE_BYTES * (count - 1);
  return Array.from({ length: count }, (_, i) => {
    const size = i < count - 1 ? uint24(data, PARTITION_SIZE_BYTES * i) : data.length;
    start += size;
    return data.subarray(start - size, start);
  });
}

/** One frame on its way. */
export class Vp8Decoder {
  readonly #arena: Arena<Kernels>;
  readonly #size: Size;
  readonly #header: FrameHeader;
  readonly #probSkipFalse: number;
  readonly #columns: number;
  readonly #stride: number;
  readonly #planeBytes: number;
  /** Prediction needs the samples as they were before the loop filter. */
  readonly #unfiltered: number;
  readonly #filtered: number;
  #row = -1;

  constructor(arena: Arena<Kernels>, frame: Uint8Array, size: Size) {
    const { kernels } = arena;
    this.#arena = arena;
    this.#size = size;
    this.#columns = Math.ceil(size.width / SIDES[0]);
    this.#stride = SIDES[0] * this.#columns + 2 * MARGIN;
    this.#planeBytes = (KEPT_ROWS + SIDES[0]) * this.#stride;
    this.#unfiltered = this.#allocatePlanes();
    this.#filtered = this.#allocatePlanes();
    kernels.startFrame(this.#columns, this.#stride, this.#planeBytes);

    const tokensAt = UNCOMPRESSED_BYTES + firstPartitionSize(frame);
    if (tokensAt >= frame.length) throw damaged(TRUNCATED);
    this.#startPartition(0, frame.subarray(UNCOMPRESSED_BYTES, tokensAt));
    this.#header = readFrameHeader(kernels.readLiteral);
    kernels.readTokenProbabilities();
    this.#probSkipFalse = kernels.readLiteral(1) ? kernels.readLiteral(8) : -1;

    const { segments, segmentProbs = [], partitionCount } = this.#header;
    segments.forEach(({ quantisers }, segment) => kernels.setQuantiser(segment, ...quantisers));
    arena.bytes.set(
      segments.flatMap(({ filterLevels }) => filterLevels),
      kernels.FILTER_LEVELS,
    );
    arena.bytes.set(segmentProbs, kernels.SEGMENT_PROBS);
    tokenPartitions(frame.subarray(tokensAt), partitionCount)
      .forEach((data, i) => this.#startPartition(1 + i, data));
  }

  /** The address of the first sample of a row of macroblocks, whose surroundings are the frame's. */
  #allocatePlanes(): number {
    const size = SIDES.length * this.#planeBytes;
    const start = this.#arena.allocate(size);
    const keptBytes = KEPT_ROWS * this.#stride;
    this.#arena.bytes.fill(LEFT_OF_FRAME, start, start + size);
    for (let at = start; at < start + size; at += this.#planeBytes) {
      this.#arena.bytes.fill(ABOVE_FRAME, at, at + keptBytes);
    }
    return start + keptBytes + MARGIN;
  }

  #startPartition(index: number, data: Uint8Array): void {
    this.#arena.kernels.startPartition(index, this.#arena.copyIn(data), data.length);
  }

  /** Copies `count` rows of a plane, with their margins. */
  #copyRows(plane: number, from: number, to: number, count: number): void {
    const offset = plane * this.#planeBytes - MARGIN;
    this.#arena.bytes.copyWithin(to + offset, from + offset, from + offset + count * this.#stride);
  }

  /** Moves the last `count` rows of each plane above its first. */
  #keepRows(planes: number, count: number): void {
    const above = planes - count * this.#stride;
    SIDES.forEach((side, plane) =>
      this.#copyRows(plane, above + side * this.#stride, above, count)
    );
  }

  #prepareNeighbours(): void {
    this.#keepRows(this.#filtered, KEPT_ROWS);
    this.#keepRows(this.#unfiltered, 1);
    const { bytes } = this.#arena;
    const end = this.#unfiltered - this.#stride + SIDES[0] * this.#columns;
    bytes.fill(bytes[end - 1], end, end + ABOVE_RIGHT_SAMPLES);
  }

  /** Decodes a row of macroblocks, and returns how many of the picture's rows are finished. */
  decodeRow(): number {
    const { kernels } = this.#arena;
    const { segmentProbs, partitionCount, isFiltered, isSimpleFilter, sharpness } = this.#header;
    const row = ++this.#row;
    const hasAbove = row > 0;
    if (hasAbove) this.#prepareNeighbours();
    kernels.switchTo(0);
    kernels.readModes(segmentProbs !== undefined, this.#probSkipFalse);
    if (kernels.bytesLeft() < 0) throw damaged(CORRUPT);
    kernels.switchTo(1 + row % partitionCount);
    kernels.reconstructRow(this.#unfiltered, hasAbove);
    if (kernels.bytesLeft() < 0) throw damaged(CORRUPT);
    SIDES.forEach((side, plane) => this.#copyRows(plane, this.#unfiltered, this.#filtered, side));
    if (isFiltered) kernels.filterRow(this.#filtered, hasAbove, isSimpleFilter, sharpness);
    const bottom = SIDES[0] * (row + 1);
    return bottom >= this.#size.height ? this.#size.height : bottom - UNFINISHED_ROWS;
  }

  /** How many bytes at the frame's end have not been read. */
  unreadBytes(): number {
    this.#arena.kernels.switchTo(this.#header.partitionCount);
    return this.#arena.kernels.bytesLeft();
  }

  /** Where row `y` of Y, U or V is. It must belong to the rows that were finished last. */
  addressOf(plane: number, y: number): number {
    const top = SIDES[plane] * this.#row;
    return this.#filtered + plane * this.#planeBytes + (y - top) * this.#stride;
  }
}
