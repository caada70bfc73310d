import type { CodedStrips } from "../_format/coded_strips.ts";
import type { Frame } from "../_format/frame.ts";
import { DCT_SCALE } from "../_format/tables.generated.ts";
import type { EncoderArena } from "./kernels.ts";
import type { BlockSource } from "./sampler.ts";

const TABLE_BYTES = 2 * 64 * 2;

/** Whether two frames have their blocks in the same places. */
export function haveSameLayout(a: Frame, b: Frame): boolean {
  const layoutOf = ({ components }: Frame): string =>
    components.map(({ across, down }) => `${across}x${down}`).join();
  return layoutOf(a) === layoutOf(b);
}

/** Takes another JPEG's blocks as the coefficients to quantise. */
export class Dequantiser implements BlockSource {
  readonly content = "coefficients";
  readonly #arena: EncoderArena;
  readonly #source: CodedStrips;
  readonly #tables: number;

  constructor(arena: EncoderArena, source: CodedStrips) {
    this.#arena = arena;
    this.#source = source;
    this.#tables = arena.allocate(source.frame.components.length * TABLE_BYTES);
  }

  *rows(addressOf: (row: number) => number): Generator<number> {
    const arena = this.#arena;
    const { frame } = this.#source;
    const { components, mcusAcross, mcuBytes } = frame;
    let y = 0;
    for (const blocks of this.#source.blocks()) {
      if (y === 0) this.#writeTables();
      const row = addressOf(y++);
      arena.bytes.set(blocks, row);
      components.forEach(({ across, down }, index) => {
        const first = row + frame.offsetOf(index);
        const table = this.#tables + index * TABLE_BYTES;
        arena.kernels.dequantise(first, across * down, mcusAcross, mcuBytes, table);
      });
      yield row;
    }
  }

  #writeTables(): void {
    const scales = DCT_SCALE.map((scale) => Math.round(32768 * scale / 64));
    const tables = this.#source.frame.components.flatMap(({ steps }) => [...steps, ...scales]);
    this.#arena.write(this.#tables, Int16Array.from(tables));
  }
}
