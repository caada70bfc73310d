import type { Arena } from "../../_core/arena.ts";
import { ByteReader, concatBytes } from "../../_core/bytes.ts";
import type { JpegHeader } from "../_format/header.ts";
import { MARKER, nibbles, type Scan, splitNibbles, TABLE_CLASS } from "../_format/markers.ts";
import { damaged, findMarker, nextSegment, truncated } from "../_format/segments.ts";
import { STANDARD_HUFFMAN } from "../_format/tables.generated.ts";
import { BlockPlan, type Kernels } from "./_wasm/decoder.generated.ts";
import { BitFeeder } from "./bit_feeder.ts";

/** Real files have about ten. Thousands of empty scans over a huge frame would take hours. */
const MOST_SCANS = 256;
/** DHT gives a count of codes for each length, from 1 to this. */
const LONGEST_CODE = 16;
/** The largest Al (table B.3). */
const LARGEST_SHIFT = 13;
const ALL_BITS = 16;

/** A download that was cut short may keep its full length, with zeros for what never came. */
function withoutZeroTail(bytes: Uint8Array): Uint8Array {
  const end = bytes.findLastIndex((byte) => byte !== 0) + 1;
  return bytes.length - end > 256 ? bytes.subarray(0, end + 16) : bytes;
}

/** How a block's coefficients are laid out: as in the file, or as the inverse DCT takes them. */
export type BlockOrder = "zig-zag" | "paired";

/** Walks through a file's tables and scans, and reads the scans into blocks. */
export class ScanReader {
  readonly #bytes: Uint8Array;
  readonly #feeder: BitFeeder;
  readonly #tableMemory: number;
  readonly #steps = new Map<number, number[]>();
  /** Each table's counts and symbols, by the byte of its class and number in DHT. */
  readonly #huffman = new Map<number, Uint8Array>();
  /** For each component and position, how many low bits are still to come. */
  readonly #missingBits: number[][];
  #offset = 2;
  #restartInterval = 0;
  #scanCount = 0;
  #selectors: number[] = [];
  readonly #arena: Arena<Kernels>;
  readonly #header: JpegHeader;
  readonly #skipped: number;

  /** `skipped` has a bit for each component of which only the DC values are wanted. */
  constructor(arena: Arena<Kernels>, bytes: Uint8Array, header: JpegHeader, skipped = 0) {
    this.#skipped = skipped;
    this.#arena = arena;
    this.#header = header;
    this.#bytes = withoutZeroTail(bytes);
    this.#feeder = new BitFeeder(arena, this.#bytes);
    this.#tableMemory = arena.allocate(8 * arena.kernels.TABLE_BYTES);
    this.#missingBits = header.frame.components.map(() => new Array(64).fill(ALL_BITS));
    // Motion JPEG frames leave the standard tables out.
    for (const [tableClass, tables] of [STANDARD_HUFFMAN.dc, STANDARD_HUFFMAN.ac].entries()) {
      for (const [id, { counts, symbols }] of tables.entries()) {
        this.#huffman.set(nibbles(tableClass, id), concatBytes([counts, symbols]));
      }
    }
  }

  /** The next scan's header, or `undefined` when the picture is complete. */
  nextScan(): Scan | undefined {
    while (this.#missingBits.some((component) => component.some((bits) => bits > 0))) {
      const segment = nextSegment(this.#bytes, this.#offset);
      if (!segment) throw truncated();
      const { marker, payload } = segment;
      this.#offset = segment.end;
      if (marker === MARKER.SOS) return this.#readScanHeader(payload);
      if (marker === MARKER.DQT) this.#readSteps(payload);
      if (marker === MARKER.DHT) this.#readHuffmanTables(payload);
      if (marker === MARKER.DRI) this.#restartInterval = new ByteReader(payload).uint(2);
      if (marker === MARKER.EOI) {
        // A progressive file may choose to leave fine detail out.
        if (this.#missingBits.some(([dc]) => dc === ALL_BITS)) throw truncated();
        break;
      }
    }
    return undefined;
  }

  /**
   * Reads a scan, yielding after each row. `blocksAt` places an offset into the frame's blocks.
   * Only a sequential scan has a choice of `order`.
   */
  *readScan(
    scan: Scan,
    blocksAt: (offset: number) => number,
    order: BlockOrder = "zig-zag",
  ): Generator<void> {
    const { kernels } = this.#arena;
    kernels.chooseOrder(order === "paired");
    const { frame, progressive } = this.#header;
    const grid = frame.gridOf(scan.components);
    const planBytes = this.#writePlan(scan, grid.blocks);
    const interval = this.#restartInterval || Infinity;
    let untilRestart = interval;
    let restarts = 0;
    const feeder = this.#feeder;
    feeder.start(this.#offset);
    for (let y = 0; y < grid.rows; y++) {
      const row = blocksAt(grid.rowOffset(y));
      for (let x = 0; x < grid.columns;) {
        if (untilRestart === 0) {
          this.#passRestart(restarts++);
          untilRestart = interval;
        }
        const end = Math.min(grid.columns, x + untilRestart);
        const units = [row, x, end, grid.across, frame.mcuBytes, planBytes] as const;
        const { first, last, shift, refines } = scan;
        const next = progressive
          ? kernels.readUnits(...units, first, last, shift, refines, feeder.reserve)
          : kernels.readWholeUnits(...units, feeder.reserve, this.#skipped);
        if (next < 0) {
          const isAtEnd = feeder.reserve === 0 && kernels.bitsLeft() < 32;
          throw isAtEnd ? truncated() : damaged("the picture data is corrupt");
        }
        if (next < end) feeder.topUp();
        untilRestart -= next - x;
        x = next;
      }
      yield;
    }
    this.#checkLeftovers();
  }

  #passRestart(count: number): void {
    const at = findMarker(this.#bytes, this.#feeder.finish().end);
    if (at < 0 || this.#bytes[at + 1] === MARKER.EOI) throw truncated();
    if (this.#bytes[at + 1] !== MARKER.RST0 + count % 8) {
      throw damaged("a restart marker is missing");
    }
    this.#offset = at + 2;
    this.#feeder.start(this.#offset);
  }

  /** Cameras pad scans a little. Much unread data means that the reader lost its place. */
  #checkLeftovers(): void {
    const { end, unread } = this.#feeder.finish();
    const isMuch = unread > 512 && unread > (end - this.#offset) / 50;
    this.#offset = end;
    if (!isMuch || this.#bytes[end + 1] !== MARKER.EOI) return;
    const isPadding = new Set(this.#bytes.subarray(end - 256, end)).size <= 2;
    if (!isPadding) throw damaged("the picture data is corrupt");
  }

  /** DQT (T.81 B.2.4.1): for each table, its precision and number, and 64 steps in zig-zag order. */
  #readSteps(payload: Uint8Array): void {
    const reader = new ByteReader(payload);
    while (reader.remaining > 0) {
      const [precision, id] = splitNibbles(reader.uint(1));
      const steps = Array.from({ length: 64 }, () => reader.uint(precision === 0 ? 1 : 2));
      if (reader.remaining < 0) throw damaged("a quantisation table is cut short");
      this.#steps.set(id, steps);
    }
  }

  /** DHT (B.2.4.2): for each table, its class and number, its counts of codes, and its symbols. */
  #readHuffmanTables(payload: Uint8Array): void {
    const reader = new ByteReader(payload);
    while (reader.remaining > LONGEST_CODE) {
      const classAndId = reader.uint(1);
      const start = reader.offset;
      const symbols = reader.take(LONGEST_CODE).reduce((sum, count) => sum + count);
      reader.take(symbols);
      if (symbols > 256 || reader.remaining < 0) throw damaged("a Huffman table is malformed");
      this.#huffman.set(classAndId, payload.subarray(start, reader.offset));
    }
  }

  /** SOS (B.2.3): the scan's components with their tables, and then Ss, Se, Ah and Al. */
  #readScanHeader(payload: Uint8Array): Scan {
    const { frame, tableIds, progressive } = this.#header;
    this.#scanCount++;
    if (this.#scanCount > MOST_SCANS) throw damaged(`it has more than ${MOST_SCANS} scans`);
    const reader = new ByteReader(payload);
    const count = reader.uint(1);
    if (!count || reader.remaining < 2 * count + 3) throw damaged("a scan header is malformed");
    const components: number[] = [];
    this.#selectors = [];
    for (let i = 0; i < count; i++) {
      const [wanted, selector] = reader.take(2);
      // Some writers give every component the same id.
      const index = frame.components.findIndex(({ id }, at) =>
        id === wanted && !components.includes(at)
      );
      if (index < 0) throw damaged("a scan names a component that the frame lacks");
      components.push(index);
      this.#selectors[index] = selector;
    }
    const [first, last, approximation] = progressive ? reader.take(3) : [0, 63, 0];
    const [previousShift, shift] = splitNibbles(approximation);
    // DC goes alone, and a band of AC is of one component (G.1.1.1).
    const isBand = first === 0 ? last === 0 : first <= last && last < 64 && count === 1;
    if (progressive && (!isBand || shift > LARGEST_SHIFT)) {
      throw damaged("a scan header is malformed");
    }

    for (const index of components) {
      const component = frame.components[index];
      const steps = this.#steps.get(tableIds[index]);
      if (!steps) throw damaged("a quantisation table is missing");
      if (component.steps.length === 0) component.steps = steps;
      this.#missingBits[index].fill(shift, first, last + 1);
    }
    return { components, first, last, shift, refines: previousShift > 0 };
  }

  /** Has the kernel build a look-up table at `table`, of the codes that DHT gave under `classAndId`. */
  #buildTable(table: number, classAndId: number): void {
    const source = this.#huffman.get(classAndId);
    if (!source) throw damaged("a Huffman table is missing");
    const copy = this.#feeder.scratch;
    this.#arena.write(copy, source);
    if (!this.#arena.kernels.buildTable(table, copy)) throw damaged("a Huffman table is malformed");
  }

  /** Tells the kernel the place and the tables of each block of a unit. */
  #writePlan(scan: Scan, blocks: { offset: number; component: number }[]): number {
    const { kernels } = this.#arena;
    const needsDc = scan.first === 0 && !scan.refines;
    const needsAc = scan.last > 0;
    // Cb and Cr mostly have the same codes, and one table for both leaves room in the cache.
    const built = new Map<number, number>();
    const tableOf = (component: number, tableClass: number): number => {
      // SOS gives each component two table numbers in one byte: DC above, AC below.
      const classAndId = nibbles(tableClass, splitNibbles(this.#selectors[component])[tableClass]);
      if (built.has(classAndId)) return built.get(classAndId)!;
      const table = this.#tableMemory + built.size * kernels.TABLE_BYTES;
      this.#buildTable(table, classAndId);
      if (tableClass === TABLE_CLASS.AC && scan.first === 0) {
        kernels.buildPairs(table);
        if (this.#skipped) kernels.buildSkips(table);
      }
      built.set(classAndId, table);
      return table;
    };
    const tables = new Map<number, Pick<BlockPlan, "dcTable" | "acTable">>();
    for (const component of scan.components) {
      const dcTable = needsDc ? tableOf(component, TABLE_CLASS.DC) : 0;
      const acTable = needsAc ? tableOf(component, TABLE_CLASS.AC) : 0;
      tables.set(component, { dcTable, acTable });
    }
    blocks.forEach((block, i) => {
      const address = this.#arena.kernels.PLAN + i * BlockPlan.size;
      this.#arena.writeRecord(address, BlockPlan, { ...block, ...tables.get(block.component)! });
    });
    return blocks.length * BlockPlan.size;
  }
}
