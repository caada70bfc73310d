// Spectral selection and successive approximation (T.81 annex G).
// A progressive file sends the coefficients in several scans, each with Huffman tables of its own.
// That lets a viewer sharpen the picture as it loads, and it is usually a little smaller.
import type { Frame } from "../_format/frame.ts";
import { frameSegments, type Scan, scanSegments } from "../_format/markers.ts";
import { BlockPlan } from "./_wasm/encoder.generated.ts";
import type { EncoderArena } from "./kernels.ts";
import { ScanWriter } from "./scan_writer.ts";

/** The most blocks that the standard allows in an MCU of a scan with several components (B.2.3). */
export const MOST_MCU_BLOCKS = 10;

/** Options for `writeProgressive`. */
export interface ProgressiveOptions {
  restartInterval: number;
  /** About how many blocks of a component to try each way of dividing it on. */
  sampleBlocks: number;
}

/** The most low bits that are worth leaving for later scans. */
const MOST_SHIFT = 3;

/** The ways worth trying of dividing a component's AC values into scans, leaving `shift` bits for later. */
function scriptsFor(component: number, shift: number): Scan[][] {
  const components = [component];
  const bands = (starts: number[], shift: number): Scan[] =>
    starts.map((first, i) => ({
      components,
      first,
      last: (starts[i + 1] ?? 64) - 1,
      shift,
      refines: false,
    }));
  const refinements = (first: number): Scan[] =>
    Array.from(
      { length: shift },
      (_, i) => ({ components, first, last: 63, shift: shift - 1 - i, refines: true }),
    );
  if (shift === 0) return [[1], [1, 3], [1, 6], [1, 3, 10]].map((starts) => bands(starts, 0));
  const [lowest] = bands([1, 3], 0);
  return [
    ...[[1], [1, 3]].map((starts) => [...bands(starts, shift), ...refinements(1)]),
    [lowest, ...bands([3], shift), ...refinements(3)],
  ];
}

class ScanCoder {
  readonly #arena: EncoderArena;
  readonly #frame: Frame;
  readonly #blocks: number;
  /** The bytes of the scans that have been tried. */
  readonly #known = new Map<string, number>();

  constructor(
    arena: EncoderArena,
    frame: Frame,
    blocks: number,
  ) {
    this.#arena = arena;
    this.#frame = frame;
    this.#blocks = blocks;
  }

  /** The counted tokens of a scan; of every `rowStep`th row only, for an estimate. */
  tokenise(scan: Scan, restartInterval: number, rowStep = 1): ScanWriter {
    const arena = this.#arena;
    const frame = this.#frame;
    const { kernels } = arena;
    const grid = frame.gridOf(scan.components);
    grid.blocks.forEach((block, i) =>
      arena.writeRecord(kernels.PLAN + i * BlockPlan.size, BlockPlan, block)
    );
    const writer = new ScanWriter(arena, restartInterval);
    for (let y = rowStep >> 1; y < grid.rows; y += rowStep) {
      const row = this.#blocks + grid.rowOffset(y);
      // deno-fmt-ignore
      writer.addRow(grid.columns, grid.blocks.length, (from, end, to) => kernels.tokeniseUnits(
        row, from, end, grid.across, frame.mcuBytes, grid.blocks.length * BlockPlan.size,
        scan.first, scan.last, scan.shift, scan.refines, to,
      ));
    }
    writer.count();
    return writer;
  }

  /** The bytes of a script, going by a sample of rows. */
  #bytesOf(script: Scan[], sampleBlocks: number): number {
    return script.reduce((sum, scan) => {
      const key = JSON.stringify(scan);
      if (!this.#known.has(key)) {
        const { columns, rows } = this.#frame.gridOf(scan.components);
        const rowStep = Math.min(rows, Math.ceil(columns * rows / sampleBlocks) || 1);
        using writer = this.tokenise(scan, 0, rowStep);
        const { tables, bits } = writer.fitTables();
        this.#known.set(key, rowStep * bits / 8 + scanSegments(this.#frame, scan, tables).length);
      }
      return sum + this.#known.get(key)!;
    }, 0);
  }

  /** The script that gives the fewest bytes. */
  cheapest(scripts: Scan[][], sampleBlocks: number): Scan[] {
    const sizes = scripts.map((script) => this.#bytesOf(script, sampleBlocks));
    return scripts[sizes.indexOf(Math.min(...sizes))];
  }

  /** The same for a component's AC values. Once leaving another bit for later is a loss, more are too. */
  cheapestAc(component: number, sampleBlocks: number): Scan[] {
    let best = this.cheapest(scriptsFor(component, 0), sampleBlocks);
    for (let shift = 1; shift <= MOST_SHIFT; shift++) {
      const next = this.cheapest([best, ...scriptsFor(component, shift)], sampleBlocks);
      if (next === best) break;
      best = next;
    }
    return best;
  }
}

/** Yields a progressive frame of the quantised blocks at `blocks`. */
export function* writeProgressive(
  arena: EncoderArena,
  frame: Frame,
  blocks: number,
  { restartInterval, sampleBlocks }: ProgressiveOptions,
): Generator<Uint8Array> {
  const coder = new ScanCoder(arena, frame, blocks);
  const all = [...frame.components.keys()];
  const dc = (components: number[]): Scan => ({
    components,
    first: 0,
    last: 0,
    shift: 0,
    refines: false,
  });
  // Apart, luma's DC values follow each other along rows, which predicts better than going by MCUs.
  const dcScripts = [
    all.map((index) => dc([index])),
    ...frame.owners.length <= MOST_MCU_BLOCKS ? [[dc(all)]] : [],
  ];
  const scripts = all.map((index) => coder.cheapestAc(index, sampleBlocks));
  // The components take turns, so that colour and detail arrive together.
  const ac = scripts.flatMap((script) => [...script.entries()]).sort(([a], [b]) => a - b).map((
    [, scan],
  ) => scan);

  yield frameSegments(frame, true, restartInterval);
  for (const scan of [...coder.cheapest(dcScripts, Infinity), ...ac]) {
    using writer = coder.tokenise(scan, restartInterval);
    const { tables } = writer.fitTables();
    writer.useTables(tables);
    yield scanSegments(frame, scan, tables);
    yield* writer.flush(true);
  }
}
