import { BLOCK_BYTES, type Frame } from "../_format/frame.ts";
import type { EncoderArena } from "./kernels.ts";
import { divisionTable, type Quantisation, stepSizeTable } from "./quantisation.ts";
import { TUNING } from "./tuning_values.ts";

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
  /** Set if luma makes up for chroma's errors: chroma's step sizes, and room for an exact row. */
  readonly #offset?: { sizes: number; row: number };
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
    if (frame.owners.length === 3 && (luma.deadZones || luma.pruning)) {
      this.#offset = {
        sizes: arena.copyIn(stepSizeTable(chroma)),
        row: arena.allocate(frame.rowBytes),
      };
    }
  }

  /** Replaces a row of samples by quantised coefficients. */
  transformAndQuantise(row: number): void {
    const { kernels } = this.#arena;
    const frame = this.#frame;
    const { mcusAcross, mcuBytes } = frame;
    if (this.#offset) {
      kernels.transform(row, row + frame.rowBytes, this.#offset.row);
      return this.quantise(this.#offset.row, row);
    }
    frame.components.forEach(({ across, down }, index) => {
      const first = row + frame.offsetOf(index);
      const { division } = this.#tables[index];
      kernels.transformAndQuantise(
        first,
        across * down,
        mcusAcross,
        mcuBytes,
        division,
        this.#leans,
      );
    });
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
    if (!offset) {
      for (const index of frame.components.keys()) {
        this.#quantiseComponent(index, from, to, measures);
      }
      return;
    }
    const row = [from, to, frame.mcusAcross, offset.sizes] as const;
    const prunes = !this.#leans;
    this.#quantiseComponent(1, from, to, measures);
    if (prunes) arena.kernels.offsetCr(...row, Math.round(TUNING.best.cbInCr * 2 ** 14));
    this.#quantiseComponent(2, prunes ? to : from, to, measures);
    arena.kernels.offsetLuma(...row);
    this.#quantiseComponent(0, to, to, measures);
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
      } else kernels.quantise(...blocks);
    }
  }

  [Symbol.dispose](): void {
    this.#arena.freeFrom(this.#tables[0].division);
  }
}
