import type { Frame } from "../_format/frame.ts";
import { frameSegments, type Scan, scanSegments } from "../_format/markers.ts";
import { STANDARD_HUFFMAN } from "../_format/tables.generated.ts";
import type { EncoderArena } from "./kernels.ts";
import type { Effort } from "./options.ts";
import { ScanWriter } from "./scan_writer.ts";

/** The address of each row of MCUs, in a whole frame of blocks. */
export function rowsOf(frame: Frame, blocks: number): number[] {
  return Array.from({ length: frame.mcusDown }, (_, y) => blocks + y * frame.rowBytes);
}

/**
 * Yields a baseline frame: one scan with every coefficient. `rows` gives the address of each row
 * of quantised MCUs. With the standard tables each row's bytes come at once; fitted tables are
 * known only after the last row.
 */
export function* writeSequential(
  arena: EncoderArena,
  frame: Frame,
  rows: Iterable<number>,
  { effort, restartInterval }: { effort: Effort; restartInterval: number },
): Generator<Uint8Array> {
  const { kernels } = arena;
  const mcuBlocks = frame.owners.length;
  const fitTables = effort !== "fast";
  const components = [...frame.components.keys()];
  const scan: Scan = { components, first: 0, last: 63, shift: 0, refines: false };
  using writer = new ScanWriter(arena, restartInterval);
  arena.bytes.set(frame.owners, kernels.OWNERS);

  yield frameSegments(frame, false, restartInterval);
  if (!fitTables) {
    writer.useTables(STANDARD_HUFFMAN);
    yield scanSegments(frame, scan, STANDARD_HUFFMAN);
  }
  for (const row of rows) {
    writer.addRow(
      frame.mcusAcross,
      mcuBlocks,
      (from, end, to) =>
        kernels.tokeniseMcus(row + from * frame.mcuBytes, end - from, mcuBlocks, to),
    );
    if (fitTables) writer.count();
    else yield* writer.flush(false);
  }
  if (fitTables) {
    const { tables } = writer.fitTables();
    writer.useTables(tables);
    yield scanSegments(frame, scan, tables);
  }
  yield* writer.flush(true);
}
