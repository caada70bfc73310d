import { BLOCK_BYTES, type Frame } from "../_format/frame.ts";
import type { EncoderArena } from "./kernels.ts";
import type { Quantisation } from "./quantisation.ts";
import { MEASURE_BYTES, Quantiser } from "./quantiser.ts";
import type { BlockSource } from "./sampler.ts";

/** A whole picture, transformed once and not yet quantised. It can be quantised any number of times. */
export class Coefficients {
  /** The address of its blocks. */
  readonly blocks: number;
  /** The first luma block's measures, inside a border one block wide. */
  readonly #measures: number;
  readonly #stride: number;
  readonly #arena: EncoderArena;
  readonly #frame: Frame;

  constructor(
    arena: EncoderArena,
    frame: Frame,
    source: BlockSource,
  ) {
    this.#arena = arena;
    this.#frame = frame;
    const { kernels } = arena;
    const { mcusAcross, mcuBytes, rowBytes, components: [{ across, down }] } = frame;
    const stride = (mcusAcross * across + 2) * MEASURE_BYTES;
    this.#stride = stride;
    const size = stride * (frame.mcusDown * down + 2);
    const border = arena.allocate(size);
    // Beyond the edge, the picture is taken to be of usual busyness.
    arena.view(border, size).fill(0);
    this.#measures = border + stride + MEASURE_BYTES;
    let measures = this.#measures;
    this.blocks = arena.allocate(frame.bytes);
    for (const row of source.rows((y) => this.blocks + y * rowBytes)) {
      if (source.content !== "coefficients") kernels.transform(row, row + rowBytes);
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
    const { mcusDown, rowBytes, components: [{ down }] } = this.#frame;
    const stride = this.#stride;
    using quantiser = new Quantiser(this.#arena, this.#frame, quantisations);
    for (let y = 0; y < mcusDown; y++) {
      const measures = { first: this.#measures + y * down * stride, stride };
      quantiser.quantise(this.blocks + y * rowBytes, to + y * rowBytes, measures);
    }
  }
}
