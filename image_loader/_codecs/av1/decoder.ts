// An AV1 decoder for frames that stand alone. This file takes the kernels down a frame: each row of
// superblocks is decoded and deblocked, and then the stripes that it completes are filtered (AV1 7.4).
import { Arena } from "../../../_core/arena.ts";
import type { KernelModule } from "../../../_core/kernel_module.ts";
import { outOfMemory } from "../../error.ts";
import { type Format, planesOf, stripeFormat } from "../planes.ts";
import type { TileDecoder } from "../still_codec.ts";
import { type Kernels, module } from "./_wasm/av1.generated.ts";
import type { CodedFrame } from "./coded_frame.ts";
import type { Rows } from "./film_grain.ts";
import { TileRows } from "./tile_rows.ts";
import { STRIPE_LEAD, STRIPE_ROWS, Workspace } from "./workspace.ts";

/** Where a plane of a stripe goes. */
interface Target {
  address: number;
  stride: number;
}

/** Decodes frames one after another, in the same memory. */
export class Av1Decoder implements TileDecoder<CodedFrame> {
  readonly #arena: Arena<Kernels>;
  readonly #base: number;

  /** A test may give the debug build of the kernels. */
  constructor(kernels: KernelModule<Kernels> = module) {
    this.#arena = new Arena(kernels, outOfMemory);
    this.#base = this.#arena.allocate(0);
  }

  /** Decodes a frame to the bytes that `planesOf` describes. They last until the next call. */
  decode(frame: CodedFrame, checkTime?: () => void): Uint8Array {
    return [...this.#decodeInto(frame, frame.format, (top) => top, checkTime)][0];
  }

  /** Yields a frame's stripes, as `stripeFormat` describes them. Each lasts until the next. */
  decodeStripes(frame: CodedFrame, checkTime?: () => void): Generator<Uint8Array> {
    const format = stripeFormat(frame.format, STRIPE_ROWS);
    return this.#decodeInto(frame, format, (top) => (top + STRIPE_LEAD) % STRIPE_ROWS, checkTime);
  }

  /** Yields the output after each stripe. `placeOf` gives its row for a stripe's first. */
  *#decodeInto(
    frame: CodedFrame,
    format: Format,
    placeOf: (top: number) => number,
    checkTime?: () => void,
  ): Generator<Uint8Array> {
    const arena = this.#arena;
    arena.freeFrom(this.#base);
    const workspace = new Workspace(arena, frame);
    const tiles = new TileRows(arena, frame);
    const grain = frame.FilmGrain && new frame.FilmGrain(frame.sequence, frame.header);
    const { planes, sampleBytes, size } = planesOf(format);
    const output = arena.allocate(size);
    for (const [top, bottom] of this.#stripesOf(frame, workspace, tiles, checkTime)) {
      const targets = workspace.components.map(({ plane: { subY } }, index) => {
        const { start, stride } = planes[index];
        return { address: output + start + (placeOf(top) >> subY) * stride, stride };
      });
      this.#filterStripe(workspace, top, bottom, targets);
      grain?.addTo(targets.map((target) => this.#rowsAt(target, sampleBytes)), top, bottom);
      yield arena.view(output, size);
    }
  }

  /** Decodes and deblocks. Yields the luma rows of each stripe, as soon as it can be filtered. */
  *#stripesOf(
    { header: { height } }: CodedFrame,
    workspace: Workspace,
    tiles: TileRows,
    checkTime?: () => void,
  ): Generator<[top: number, bottom: number]> {
    let done = 0;
    for (let top = 0; top < height; top += workspace.superblock) {
      checkTime?.();
      workspace.moveTo(top);
      tiles.decode(top / 4);
      workspace.keepLastRow(top);
      for (const { plane, filters } of workspace.components) {
        if (filters.verticalEdges) this.#arena.kernels.deblockRow(plane.index, top);
      }
      const end = top + workspace.superblock;
      const ready = end < height ? end - STRIPE_LEAD : height;
      while (done < ready) {
        const bottom = Math.min(
          done === 0 ? STRIPE_ROWS - STRIPE_LEAD : done + STRIPE_ROWS,
          height,
        );
        yield [done, bottom];
        done = bottom;
      }
    }
  }

  #filterStripe(workspace: Workspace, top: number, bottom: number, targets: Target[]): void {
    const { kernels } = this.#arena;
    // CDEF works on whole blocks of 8x8.
    const blocksBottom = 8 * Math.ceil(bottom / 8);
    for (const { plane: { index, subY }, filters } of workspace.components) {
      if (filters.stripe) kernels.copyToStripe(index, top >> subY, blocksBottom >> subY);
    }
    if (workspace.hasCdef) kernels.filterCdefStripe(top, blocksBottom);
    for (const { plane: { index, subY } } of workspace.components) {
      const { address, stride } = targets[index];
      kernels.finishStripe(index, top >> subY, bottom + subY >> subY, address, stride);
    }
  }

  #rowsAt({ address, stride }: Target, sampleBytes: number): Rows {
    const { buffer } = this.#arena.bytes;
    const Samples = sampleBytes === 1 ? Uint8Array : Uint16Array;
    return { samples: new Samples(buffer as ArrayBuffer, address), stride: stride / sampleBytes };
  }

  [Symbol.dispose](): void {
    this.#arena[Symbol.dispose]();
  }
}
