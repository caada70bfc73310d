// Turns and mirrors a JPEG's blocks, as `jpegtran` does.
import type { CodedStrips } from "../_format/coded_strips.ts";
import { BLOCK_BYTES, Frame } from "../_format/frame.ts";
import { ZIGZAG } from "../_format/tables.generated.ts";
import type { EncoderArena } from "./kernels.ts";

/** A picture may be transposed, and then flipped. */
export interface Turn {
  swaps: boolean;
  flipsX: boolean;
  flipsY: boolean;
}

function transposed(steps: number[]): number[] {
  return ZIGZAG.map((index) => steps[ZIGZAG.indexOf(8 * (index & 7) + (index >> 3))]);
}

function turnedFrame(frame: Frame, { swaps }: Turn): Frame {
  if (!swaps) return frame;
  const components = frame.components.map(({ id, across, down, steps }) => (
    { id, across: down, down: across, steps: transposed(steps) }
  ));
  return new Frame(frame.height, frame.width, components);
}

/** Where a cell of a grid comes to lie, counted row by row. */
function placeOf(x: number, y: number, across: number, down: number, turn: Turn): number {
  const [column, row, columns, rows] = turn.swaps ? [y, x, down, across] : [x, y, across, down];
  return (turn.flipsY ? rows - 1 - row : row) * columns +
    (turn.flipsX ? columns - 1 - column : column);
}

function signsFor({ flipsX, flipsY }: Turn): Int16Array {
  return Int16Array.from(ZIGZAG, (index) => {
    const changes = (flipsX ? index & 7 : 0) + (flipsY ? index >> 3 : 0);
    return changes % 2 === 0 ? 1 : -1;
  });
}

/**
 * Reads a picture of whole MCUs into `arena`, turned. `onRow` hears the share that is done.
 * Gives its new frame, and the address of its blocks.
 */
export function turnBlocks(
  arena: EncoderArena,
  source: CodedStrips,
  turn: Turn,
  onRow?: (share: number) => void,
): { frame: Frame; blocks: number } {
  const { frame } = source;
  const { components, mcusAcross, mcusDown, mcuBytes } = frame;
  const placeInMcu = components.flatMap(({ across, down }, index) =>
    Array.from({ length: across * down }, (_, i) => {
      const place = placeOf(i % across, Math.floor(i / across), across, down, turn);
      return frame.offsetOf(index) + place * BLOCK_BYTES;
    })
  );
  const mcuAt = (x: number, y: number): number =>
    placeOf(x, y, mcusAcross, mcusDown, turn) * mcuBytes;
  const step = mcuAt(1, 0) - mcuAt(0, 0);
  const signs = arena.copyIn(signsFor(turn));
  const row = arena.allocate(frame.rowBytes);
  let blocks: number | undefined;
  let y = 0;
  for (const read of source.blocks()) {
    // Only now is it known that the file is long enough for the size that it claims.
    blocks ??= arena.allocate(frame.bytes);
    arena.bytes.set(read, row);
    for (const [i, place] of placeInMcu.entries()) {
      const to = blocks + mcuAt(0, y) + place;
      const from = row + i * BLOCK_BYTES;
      arena.kernels.turnBlocks(from, mcuBytes, mcusAcross, to, step, turn.swaps, signs);
    }
    y++;
    onRow?.(y / mcusDown);
  }
  return { frame: turnedFrame(frame, turn), blocks: blocks! };
}
