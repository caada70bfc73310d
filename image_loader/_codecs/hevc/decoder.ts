// An HEVC decoder for pictures that stand alone (ITU-T H.265). This file takes the kernels through
// a picture's slices, tiles and wavefronts (7.3.8.1, 9.3.1), and then through its filters.
import { Arena } from "../../../_core/arena.ts";
import { CORRUPT, outOfMemory, TRUNCATED } from "../../error.ts";
import { CHROMA, planesOf } from "../planes.ts";
import type { TileDecoder } from "../still_codec.ts";
import {
  Buffers,
  CtbFilters,
  type Kernels,
  module,
  PictureParameters,
  SequenceParameters,
  SliceParameters,
} from "./_wasm/hevc.generated.ts";
import { damaged } from "./bit_reader.ts";
import type { CodedPicture } from "./coded_picture.ts";
import { CtbLayout, neighbourBit } from "./ctb_layout.ts";
import type { Pps } from "./pps.ts";
import type { Segment, Slice } from "./slice_header.ts";
import type { Sps } from "./sps.ts";

const LEFT = neighbourBit(-1, 0);
const ABOVE = neighbourBit(0, -1);
const ABOVE_RIGHT = neighbourBit(1, -1);
/** A CTB itself, and its neighbours that come before it. */
const NOT_LATER = 2 * neighbourBit(0, 0) - 1;
/** Keeps rows of widths such as 512 from competing for the same cache sets. */
const ROW_PADDING = 64;
/** The maps' entries are written eight at a time. */
const MAP_PADDING = 8;

/** Decodes pictures one after another, in the same memory. */
export class HevcDecoder implements TileDecoder<CodedPicture> {
  readonly #arena: Arena<Kernels> = new Arena(module, outOfMemory);
  readonly #base = this.#arena.allocate(0);
  /** What the memory is laid out for. */
  #sps?: Sps;
  #pps?: Pps;
  #layout!: CtbLayout;
  #ctbFilters = 0;
  #output = 0;
  #dataStart = 0;
  /** The number of each CTB's slice. */
  #sliceOf = new Int32Array();
  /** What the filters were last told, if the picture was one slice. A photo's tiles all say the same. */
  #described?: string;

  /** Decodes a picture to the bytes that `planesOf` describes. They last until the next call. */
  decode({ sps, pps, segments }: CodedPicture, checkTime?: () => void): Uint8Array {
    if (sps !== this.#sps || pps !== this.#pps) this.#prepare(sps, pps);
    const slices: Slice[] = [];
    let decoded = 0;
    for (const segment of segments) {
      const isDependent = segment.slice === slices.at(-1);
      if (!isDependent) slices.push(segment.slice);
      if (this.#layout.order[decoded] !== segment.address) throw damaged("a slice is missing");
      decoded = this.#decodeSegment(segment, slices.length - 1, isDependent, decoded, checkTime);
    }
    if (decoded < this.#layout.order.length) throw damaged(TRUNCATED);
    this.#describeFiltering(slices);
    return this.#filter(sps);
  }

  #prepare(sps: Sps, pps: Pps): void {
    const arena = this.#arena;
    const { kernels } = arena;
    const { format, sizes, pcm } = sps;
    const { width, height, chromaShiftX, chromaShiftY } = format;
    const layout = new CtbLayout(sps, pps);
    const log2QuantGroupSize = sps.sizes.log2CtbSize - pps.cuQpDeltaDepth;
    if (log2QuantGroupSize < sps.sizes.log2MinCbSize) {
      throw damaged("a header has a value out of range");
    }
    arena.writeRecord(kernels.SPS, SequenceParameters, { ...sps, ...format, ...sizes, ...pcm });
    arena.writeRecord(kernels.PPS, PictureParameters, { ...pps, log2QuantGroupSize });

    arena.freeFrom(this.#base);
    const factors = sps.scalingFactors && (pps.scalingFactors ?? sps.scalingFactors);
    const lumaStride = 2 * width + ROW_PADDING;
    const chromaStride = 2 * (width >> chromaShiftX) + ROW_PADDING;
    const chromaBytes = format.chromaFormat === CHROMA.MONOCHROME
      ? 0
      : chromaStride * (height >> chromaShiftY);
    const mapStride = width / 8 + MAP_PADDING;
    this.#ctbFilters = arena.allocate(CtbFilters.size * layout.order.length);
    arena.writeRecord(kernels.BUFFERS, Buffers, {
      scalingFactors: factors ? arena.copyIn(factors) : 0,
      lumaPlane: arena.allocate(lumaStride * height),
      cbPlane: arena.allocate(chromaBytes),
      crPlane: arena.allocate(chromaBytes),
      cuMap: arena.allocate(2 * mapStride * height / 8),
      tuMap: arena.allocate(mapStride * height / 8),
      lumaStride,
      chromaStride,
      mapStride,
      ctbFilters: this.#ctbFilters,
      ctbSao: arena.allocate(kernels.CTB_SAO_BYTES * layout.order.length),
      ctbsAcross: layout.across,
    });
    this.#output = arena.allocate(planesOf(sps.format).size);
    this.#dataStart = arena.allocate(0);
    this.#sliceOf = new Int32Array(layout.order.length);
    this.#described = undefined;
    this.#layout = layout;
    this.#sps = sps;
    this.#pps = pps;
  }

  #load({ nal, dataOffset }: Segment): void {
    const arena = this.#arena;
    // Some encoders pad a unit with zeros. Where they hide a cut, the data runs out.
    const length = nal.findLastIndex((byte) => byte !== 0) + 1;
    arena.freeFrom(this.#dataStart);
    const copy = arena.copyIn(nal.subarray(0, length));
    const top = arena.allocate(length) + length;
    arena.kernels.loadSlice(copy + dataOffset, copy + length, top);
  }

  /** The `neighbourBit` of a CTB, and of the earlier ones in its tile and slice. */
  #availableTo(address: number, slice: number): number {
    let available = this.#layout.inTile[address] & NOT_LATER;
    for (let i = 0; slice > 0 && i < 4; i++) {
      if (this.#sliceOf[this.#layout.neighbourOf(address, i)] !== slice) available &= ~(1 << i);
    }
    return available;
  }

  /** Decodes a segment, whose first CTB is number `first` in order. Returns the number after its last. */
  #decodeSegment(
    segment: Segment,
    slice: number,
    isDependent: boolean,
    first: number,
    checkTime?: () => void,
  ): number {
    const { kernels } = this.#arena;
    const { order, inTile, across } = this.#layout;
    const { hasWavefronts } = this.#pps!;
    this.#arena.writeRecord(kernels.SLICE, SliceParameters, segment.slice.parameters);
    this.#load(segment);
    if (!isDependent) {
      kernels.initContexts();
      kernels.resetQp();
    }
    let inRow = this.#placeInRow(order[first]);
    for (let number = first; number < order.length; number++, inRow++) {
      const address = order[number];
      const available = this.#availableTo(address, slice);
      this.#sliceOf[address] = slice;
      if (!(inTile[address] & LEFT)) {
        inRow = 0;
        checkTime?.();
        if (hasWavefronts || !(inTile[address] & ABOVE)) {
          this.#startSubset(number > first, available);
        }
      }
      const isLast = kernels.decodeCtb(address % across, Math.floor(address / across), available);
      if (isLast < 0) break;
      if (hasWavefronts && inRow === 1) kernels.saveContexts();
      if (isLast) return number + 1;
    }
    throw damaged(CORRUPT);
  }

  /** How many CTBs lie to the left of one, in its tile. */
  #placeInRow(address: number): number {
    let count = 0;
    while (this.#layout.inTile[address - count] & LEFT) count++;
    return count;
  }

  /** Starts a tile or a wavefront's row, each of which can be decoded without the one before. */
  #startSubset(followsAnother: boolean, available: number): void {
    const { kernels } = this.#arena;
    if (followsAnother) {
      // end_of_subset_one_bit
      if (!kernels.readTerminate()) throw damaged(CORRUPT);
      kernels.restartCabac();
    }
    if (available & ABOVE_RIGHT) kernels.restoreContexts();
    else kernels.initContexts();
    kernels.resetQp();
  }

  /** Tells the filters each CTB's settings, and which of its neighbours they may reach into. */
  #describeFiltering(slices: Slice[]): void {
    const settings = slices.length === 1 ? JSON.stringify(slices[0].deblocking) : undefined;
    if (settings && settings === this.#described) return;
    this.#described = settings;
    const layout = this.#layout;
    const sliceOf = this.#sliceOf;
    const neighbours = this.#pps!.tiles?.filtersAcross ? layout.inPicture : layout.inTile;
    for (let address = 0; address < sliceOf.length; address++) {
      const own = sliceOf[address];
      let reachable = neighbours[address];
      for (let i = 0; slices.length > 1 && i < 9; i++) {
        const other = reachable & 1 << i ? sliceOf[layout.neighbourOf(address, i)] : own;
        // Of two slices, the later one decides.
        if (other !== own && !slices[Math.max(own, other)].filtersAcross) reachable &= ~(1 << i);
      }
      const { isEnabled, betaOffset, tcOffset } = slices[own].deblocking;
      const record = this.#ctbFilters + CtbFilters.size * address;
      const filters = { reachable, isDeblocked: isEnabled, betaOffset, tcOffset };
      this.#arena.writeRecord(record, CtbFilters, filters);
    }
  }

  #filter({ format }: Sps): Uint8Array {
    const { kernels } = this.#arena;
    const { planes, size } = planesOf(format);
    kernels.deblockRow(0);
    for (let row = 0; row < this.#layout.down; row++) {
      if (row + 1 < this.#layout.down) kernels.deblockRow(row + 1);
      for (let component = 0; component < planes.length; component++) {
        kernels.finishRow(
          row,
          component,
          this.#output + planes[component].start,
          planes[component].stride,
        );
      }
    }
    return this.#arena.view(this.#output, size);
  }

  [Symbol.dispose](): void {
    this.#arena[Symbol.dispose]();
  }
}
