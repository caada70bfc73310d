import { BLOCK_BYTES, type Frame } from "../_format/frame.ts";
import { dcTable, divisionTable, stepSizeTable } from "./kernel_tables.ts";
import type { EncoderArena } from "./kernels.ts";
import type { Quantisation } from "./quantisation.ts";

/** Two floats: how busy a luma block is, and how bright. */
export const MEASURE_BYTES = 8;

/** Where the measures of a row of luma blocks lie, and how far on those of the next row. */
export interface Measures {
  first: number;
  stride: number;
}

const divisions = new WeakMap<Quantisation, Int16Array>();

function divisionFor(quantisation: Quantisation): Int16Array {
  if (!divisions.has(quantisation)) divisions.set(quantisation, divisionTable(quantisation));
  return divisions.get(quantisation)!;
}

/** Quantises rows of MCUs. Its tables stay in the arena until it is disposed. */
export class Quantiser implements Disposable {
  readonly #tables: { division: number; pruning?: number }[];
  readonly #leans: boolean;
  /** Luma goes last, as it may make up for chroma. */
  readonly #order: number[];
  /** Set if luma makes up for chroma's errors: chroma's step sizes, and room for an exact row. */
  readonly #offset?: { sizes: number; row: number };
  /** Set if DC values are chosen apart: their table, and what each row notes for the next. */
  readonly #dc?: { table: number; notes: number };
  readonly #arena: EncoderArena;
  readonly #frame: Frame;

  constructor(
    arena: EncoderArena,
    frame: Frame,
    quantisations: Quantisation[],
  ) {
    this.#arena = arena;
    this.#frame = frame;
    const [luma, ...chroma] = quantisations;
    this.#tables = frame.components.map((_, i) => ({
      division: arena.copyIn(divisionFor(quantisations[i])),
      pruning: quantisations[i].pruning && arena.copyIn(quantisations[i].pruning),
    }));
    this.#leans = luma.deadZones !== undefined;
    this.#order = [...frame.components.keys()].reverse();
    if (!luma.dc) return;
    const noteBytes = ((frame.mcusAcross >> 2) + 3) * arena.kernels.NOTE_BYTES;
    this.#dc = { table: arena.copyIn(dcTable(quantisations)), notes: arena.allocate(noteBytes) };
    arena.view(this.#dc.notes, noteBytes).fill(0);
    if (frame.owners.length === 3) {
      this.#offset = {
        sizes: arena.copyIn(stepSizeTable(chroma)),
        row: arena.allocate(frame.rowBytes),
      };
    }
  }

  /** Replaces a row of samples by quantised coefficients. */
  transformAndQuantise(row: number): void {
    for (const index of this.#order) this.#transformComponent(index, row);
    this.#settleDc(row);
  }

  #transformComponent(index: number, row: number): void {
    const { kernels } = this.#arena;
    const frame = this.#frame;
    const { mcusAcross, mcuBytes } = frame;
    const { across, down } = frame.components[index];
    const { division } = this.#tables[index];
    const offset = this.#offset;
    const at = frame.offsetOf(index);
    if (index > 0 && this.#leans) {
      // Luma's place in the exact row is free, for a byte about each of the others.
      const [notes, tails] = offset ? [offset.row + at, offset.row + index - 1] : [0, 0];
      kernels.transformChroma(row + at, mcusAcross, mcuBytes, division, notes, tails);
    } else if (offset) {
      kernels.transformOffsetLuma(row, mcusAcross, division, offset.row, offset.sizes);
    } else {
      kernels.transformAndQuantise(
        row + at,
        across * down,
        mcusAcross,
        mcuBytes,
        division,
        this.#leans,
      );
    }
  }

  /** Quantises a row of coefficients, to another row or in place. Pruning needs the `measures`. */
  quantise(from: number, to: number, measures?: Measures): void {
    const arena = this.#arena;
    const frame = this.#frame;
    const offset = this.#offset;
    if (offset && from === to) {
      arena.bytes.copyWithin(offset.row, from, from + frame.rowBytes);
      from = offset.row;
    }
    for (const index of this.#order) {
      const isOffset = offset && index === 0;
      if (isOffset) arena.kernels.offsetLuma(from, to, frame.mcusAcross, offset.sizes);
      this.#quantiseComponent(index, isOffset ? to : from, to, measures);
    }
    this.#settleDc(to);
  }

  #settleDc(row: number): void {
    if (!this.#dc) return;
    const { mcusAcross, mcuBytes, components: [{ across, down }] } = this.#frame;
    const { table, notes } = this.#dc;
    this.#arena.kernels.settleDc(row, mcusAcross, mcuBytes, across * down, table, notes);
  }

  #quantiseComponent(index: number, from: number, to: number, measures?: Measures): void {
    const { kernels } = this.#arena;
    const frame = this.#frame;
    const { mcusAcross, mcuBytes, components } = frame;
    const { across, down } = components[index];
    const { division, pruning } = this.#tables[index];
    for (let y = 0; y < down; y++) {
      const at = frame.offsetOf(index) + y * across * BLOCK_BYTES;
      const blocks = [from + at, to + at, across, mcusAcross, mcuBytes, division] as const;
      if (pruning && measures) {
        const { first, stride } = measures;
        const step = MEASURE_BYTES * components[0].across / across;
        kernels.quantiseAndPrune(...blocks, pruning, first + y * stride, step, stride);
      } else kernels.quantise(...blocks, this.#leans);
    }
  }

  [Symbol.dispose](): void {
    this.#arena.freeFrom(this.#tables[0].division);
  }
}
