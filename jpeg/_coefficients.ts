import type { EncoderArena } from "./_encoder_arena.ts";
import { BLOCK_BYTES, type Frame } from "./_frame.ts";
import { divisionTable, type Quantisation } from "./_quantisation.ts";
import type { Sampler } from "./_sampler.ts";

/** Two floats: how busy a luma block is, and how bright. */
const MEASURE_BYTES = 8;

/** A whole picture, transformed once and not yet quantised. It can be quantised any number of times. */
export class Coefficients {
  /** The address of its blocks. */
  readonly blocks: number;
  /** The first luma block's measures, inside a border one block wide. */
  readonly #measures: number;
  readonly #stride: number;

  constructor(
    private readonly arena: EncoderArena,
    private readonly frame: Frame,
    sampler: Sampler,
  ) {
    const { kernels } = arena,
      { mcusAcross, mcuBytes, rowBytes, components: [{ across, down }] } = frame;
    const stride = this.#stride = (mcusAcross * across + 2) * MEASURE_BYTES,
      size = stride * (frame.mcusDown * down + 2);
    const border = arena.allocate(size);
    // Beyond the edge, the picture is taken to be of usual busyness.
    arena.view(border, size).fill(0);
    let measures = this.#measures = border + stride + MEASURE_BYTES;
    this.blocks = arena.allocate(frame.bytes);
    for (const row of sampler.rows((y) => this.blocks + y * rowBytes)) {
      kernels.transform(row, row + rowBytes);
      for (let y = 0; y < down; y++, measures += stride) {
        kernels.measureBlocks(
          row + y * across * BLOCK_BYTES,
          across,
          mcusAcross,
          mcuBytes,
          measures,
        );
      }
    }
  }

  /** Writes the quantised blocks to `to`, which may be `blocks` if they are not needed again. */
  quantise(quantisations: Quantisation[], to: number): void {
    const { arena, frame } = this,
      { kernels } = arena,
      { mcusAcross, mcuBytes, components } = frame,
      [luma] = components;
    const tables = quantisations.map((q) =>
      [arena.copyIn(divisionTable(q)), q.pruning && arena.copyIn(q.pruning)] as const
    );
    for (let mcuRow = 0; mcuRow < frame.mcusDown; mcuRow++) {
      components.forEach(({ across, down }, index) => {
        const [division, pruning] = tables[index], step = MEASURE_BYTES * luma.across / across;
        for (let y = 0; y < down; y++) {
          const at = mcuRow * frame.rowBytes + frame.offsetOf(index) + y * across * BLOCK_BYTES;
          const blocks = [
            this.blocks + at,
            to + at,
            across,
            mcusAcross,
            mcuBytes,
            division,
          ] as const;
          const measures = this.#measures + (mcuRow * luma.down + y) * this.#stride;
          if (pruning) kernels.quantiseAndPrune(...blocks, pruning, measures, step, this.#stride);
          else kernels.quantise(...blocks);
        }
      });
    }
    arena.freeFrom(tables[0][0]);
  }
}
