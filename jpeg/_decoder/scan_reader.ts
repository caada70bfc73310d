import type { Arena } from "../../_core/arena.ts";
import { concatBytes } from "../../_core/bytes.ts";
import type { JpegHeader } from "../_format/header.ts";
import { Marker, type Scan } from "../_format/markers.ts";
import { damaged, findMarker, nextSegment, truncated } from "../_format/segments.ts";
import { STANDARD_HUFFMAN } from "../_format/tables.generated.ts";
import type { Kernels } from "./_wasm/decoder.generated.ts";

/** Real files have about ten. Thousands of empty scans over a huge frame would take hours. */
const MOST_SCANS = 256;
/** The kernel notices the end of the data after each MCU, which is at most this long. */
const OVERRUN_BYTES = 64 * 256;

/** A download that was cut short may keep its full length, with zeros for what never came. */
function withoutZeroTail(bytes: Uint8Array): Uint8Array {
  const end = bytes.findLastIndex((byte) => byte !== 0) + 1;
  return bytes.length - end > 256 ? bytes.subarray(0, end + 16) : bytes;
}

/** Walks through a file's tables and scans, and reads the scans into blocks. */
export class ScanReader {
  readonly #bytes: Uint8Array;
  readonly #file: number;
  readonly #bitsTop: number;
  readonly #tableMemory: number;
  readonly #steps = new Map<number, number[]>();
  /** Each table's counts and symbols, by `class << 4 | id`. */
  readonly #huffman = new Map<number, Uint8Array>();
  /** For each component and position, how many low bits are still to come. */
  readonly #missingBits: number[][];
  #offset = 2;
  #restartInterval = 0;
  #scanCount = 0;
  #selectors: number[] = [];
  readonly #arena: Arena<Kernels>;
  readonly #header: JpegHeader;

  constructor(
    arena: Arena<Kernels>,
    bytes: Uint8Array,
    header: JpegHeader,
  ) {
    this.#arena = arena;
    this.#header = header;
    this.#bytes = withoutZeroTail(bytes);
    this.#file = arena.copyIn(this.#bytes);
    const bitsBytes = this.#bytes.length + OVERRUN_BYTES;
    this.#bitsTop = arena.allocate(bitsBytes) + bitsBytes;
    this.#tableMemory = arena.allocate(8 * Number(arena.kernels.TABLE_BYTES));
    this.#missingBits = header.frame.components.map(() => new Array(64).fill(Infinity));
    // Motion JPEG frames leave the standard tables out.
    [STANDARD_HUFFMAN.dc, STANDARD_HUFFMAN.ac].forEach((tables, kind) =>
      tables.forEach((t, id) =>
        this.#huffman.set(kind << 4 | id, concatBytes([t.counts, t.symbols]))
      )
    );
  }

  /** The next scan's header, or `undefined` when the picture is complete. */
  nextScan(): Scan | undefined {
    while (this.#missingBits.flat().some((bits) => bits > 0)) {
      const segment = nextSegment(this.#bytes, this.#offset);
      if (!segment) throw truncated();
      const { marker, payload } = segment;
      this.#offset = segment.end;
      if (marker === Marker.startOfScan) return this.#readScanHeader(payload);
      if (marker === Marker.quantisationTables) this.#readSteps(payload);
      if (marker === Marker.huffmanTables) this.#readHuffmanTables(payload);
      if (marker === Marker.restartInterval) this.#restartInterval = payload[0] << 8 | payload[1];
      if (marker === Marker.endOfImage) {
        // A progressive file may choose to leave fine detail out.
        if (this.#missingBits.some(([dc]) => dc === Infinity)) throw truncated();
        break;
      }
    }
    return undefined;
  }

  /** Reads a scan, yielding after each row. `blocksAt` places an offset into the frame's blocks. */
  *readScan(scan: Scan, blocksAt: (offset: number) => number): Generator<void> {
    const { kernels } = this.#arena;
    const { frame } = this.#header;
    const grid = frame.gridOf(scan.components);
    const planBytes = this.#writePlan(scan, grid.blocks);
    const interval = this.#restartInterval || Infinity;
    let untilRestart = interval;
    let restarts = 0;
    let start = this.#loadSegment();
    for (let y = 0; y < grid.rows; y++) {
      const row = blocksAt(grid.rowOffset(y));
      for (let x = 0; x < grid.columns;) {
        if (untilRestart === 0) {
          this.#passRestart(restarts++);
          start = this.#loadSegment();
          untilRestart = interval;
        }
        const end = Math.min(grid.columns, x + untilRestart);
        // deno-fmt-ignore
        const ok = kernels.readUnits(
          row, x, end, grid.across, frame.mcuBytes, planBytes,
          scan.first, scan.last, scan.shift, +scan.refines,
        );
        if (!ok) {
          throw kernels.bitsLeft() < 32 ? truncated() : damaged("the picture data is corrupt");
        }
        untilRestart -= end - x;
        x = end;
      }
      yield;
    }
    this.#checkLeftovers(start);
  }

  #loadSegment(): number {
    const start = this.#offset;
    const file = this.#file;
    const { kernels } = this.#arena;
    const stop = kernels.loadSegment(file + start, file + this.#bytes.length, this.#bitsTop);
    this.#offset = (stop >>> 0) - file;
    kernels.resetScanState();
    return start;
  }

  #passRestart(count: number): void {
    const at = findMarker(this.#bytes, this.#offset);
    if (at < 0 || this.#bytes[at + 1] === Marker.endOfImage) throw truncated();
    if (this.#bytes[at + 1] !== Marker.firstRestart + count % 8) {
      throw damaged("a restart marker is missing");
    }
    this.#offset = at + 2;
  }

  /** Cameras pad scans a little. Much unread data means that the reader lost its place. */
  #checkLeftovers(start: number): void {
    const end = this.#offset;
    const unread = Math.floor(this.#arena.kernels.bitsLeft() / 8);
    const isMuch = unread > 512 && unread > (end - start) / 50;
    if (!isMuch || this.#bytes[end + 1] !== Marker.endOfImage) return;
    const isPadding = new Set(this.#bytes.subarray(end - 256, end)).size <= 2;
    if (!isPadding) throw damaged("the picture data is corrupt");
  }

  #readSteps(payload: Uint8Array): void {
    for (let at = 0; at < payload.length;) {
      const id = payload[at] & 15;
      const size = payload[at++] >> 4 ? 2 : 1;
      if (at + 64 * size > payload.length) throw damaged("a quantisation table is cut short");
      const step = (): number => size === 2 ? payload[at++] << 8 | payload[at++] : payload[at++];
      this.#steps.set(id, Array.from({ length: 64 }, step));
    }
  }

  #readHuffmanTables(payload: Uint8Array): void {
    for (let at = 0; at + 17 <= payload.length;) {
      const symbols = payload.subarray(at + 1, at + 17).reduce((sum, count) => sum + count);
      const end = at + 17 + symbols;
      if (symbols > 256 || end > payload.length) throw damaged("a Huffman table is malformed");
      this.#huffman.set(payload[at], payload.subarray(at + 1, end));
      at = end;
    }
  }

  #readScanHeader(payload: Uint8Array): Scan {
    const { frame, tableIds, progressive } = this.#header;
    const count = payload[0];
    if (++this.#scanCount > MOST_SCANS) throw damaged(`it has more than ${MOST_SCANS} scans`);
    if (!count || payload.length < 4 + 2 * count) throw damaged("a scan header is malformed");
    const components: number[] = [];
    this.#selectors = [];
    for (let i = 0; i < count; i++) {
      // Some writers give every component the same id.
      const index = frame.components
        .findIndex(({ id }, at) => id === payload[1 + 2 * i] && !components.includes(at));
      if (index < 0) throw damaged("a scan names a component that the frame lacks");
      components.push(index);
      this.#selectors[index] = payload[2 + 2 * i];
    }
    const [first, last, bits] = progressive ? payload.subarray(1 + 2 * count) : [0, 63, 0];
    const isBand = first === 0 ? last === 0 : first <= last && last < 64 && count === 1;
    if (progressive && (!isBand || (bits & 15) > 13)) throw damaged("a scan header is malformed");

    for (const index of components) {
      const component = frame.components[index];
      const steps = this.#steps.get(tableIds[index]);
      if (!steps) throw damaged("a quantisation table is missing");
      if (component.steps.length === 0) component.steps = steps;
      this.#missingBits[index].fill(bits & 15, first, last + 1);
    }
    return { components, first, last, shift: bits & 15, refines: bits > 15 };
  }

  /** Tells the kernel the place and the tables of each block of a unit. */
  #writePlan(scan: Scan, blocks: { offset: number; component: number }[]): number {
    const arena = this.#arena;
    const tableBytes = Number(arena.kernels.TABLE_BYTES);
    const build = (component: number, kind: 0 | 1): number => {
      const table = this.#tableMemory + (2 * component + kind) * tableBytes;
      const source = this.#huffman.get(
        kind << 4 | this.#selectors[component] >> 4 * (1 - kind) & 15,
      );
      if (!source) throw damaged("a Huffman table is missing");
      // The bit buffer is free between scans.
      const copy = this.#bitsTop - 512;
      const withValues = kind === 1 && scan.first === 0;
      arena.write(copy, source);
      if (arena.kernels.buildTable(table, copy, +withValues)) return table;
      throw damaged("a Huffman table is malformed");
    };
    const tables = new Map(scan.components.map((component) => [component, [
      scan.first === 0 && !scan.refines ? build(component, 0) : 0,
      scan.last > 0 ? build(component, 1) : 0,
    ]]));
    const plan = Uint32Array.from(
      blocks.flatMap(({ offset, component }) => [offset, component, ...tables.get(component)!]),
    );
    arena.write(Number(arena.kernels.PLAN), plan);
    return plan.byteLength;
  }
}
