// The decoder's streaming core, which the image loader uses directly.
import { Arena } from "../../_core/arena.ts";
import type { CodedStrips } from "../_format/coded_strips.ts";
import type { JpegHeader } from "../_format/header.ts";
import type { Scan } from "../_format/markers.ts";
import { truncated } from "../_format/segments.ts";
import { JpegError, outOfMemory } from "../error.ts";
import { type Kernels, module } from "./_wasm/decoder.generated.ts";
import { flatComponents, type Reconstruction, Reconstructor } from "./reconstructor.ts";
import { type BlockOrder, ScanReader } from "./scan_reader.ts";

function startReading(
  arena: Arena<Kernels>,
  bytes: Uint8Array,
  header: JpegHeader,
  shrink = 1,
): ScanReader {
  if (header.unsupported) {
    throw new JpegError("unsupported", "decode", `it uses ${header.unsupported}`);
  }
  // Each block takes at least a bit, so a short file cannot make us allocate a huge frame.
  if (header.frame.mcusAcross * header.frame.mcusDown > 8 * bytes.length) throw truncated();
  return new ScanReader(arena, bytes, header, flatComponents(header.frame, shrink));
}

/** Reads `scan` and all later ones into a whole frame of blocks, and returns its address. */
function readAllScans(
  arena: Arena<Kernels>,
  reader: ScanReader,
  { frame }: JpegHeader,
  scan: Scan | undefined,
  onProgress?: () => void,
): number {
  const blocks = arena.allocate(frame.bytes);
  arena.view(blocks, frame.bytes).fill(0);
  for (; scan; scan = reader.nextScan()) {
    for (const _ of reader.readScan(scan, (offset) => blocks + offset)) onProgress?.();
  }
  return blocks;
}

/** Yields the address of each row of MCUs. It is good until the next. */
function* readRows(
  arena: Arena<Kernels>,
  bytes: Uint8Array,
  header: JpegHeader,
  shrink: number,
  order: BlockOrder,
  onProgress?: () => void,
): Generator<number> {
  const { frame } = header;
  const reader = startReading(arena, bytes, header, shrink);
  const scan = reader.nextScan();
  if (!header.progressive && scan?.components.length === frame.components.length) {
    const row = arena.allocate(frame.rowBytes);
    const clearedRow = (): number => {
      arena.view(row, frame.rowBytes).fill(0);
      return row;
    };
    for (const _ of reader.readScan(scan, clearedRow, order)) yield row;
    return;
  }
  const blocks = readAllScans(arena, reader, header, scan, onProgress);
  for (let row = blocks; row < blocks + frame.bytes; row += frame.rowBytes) {
    if (order === "paired") arena.kernels.pairBlocks(row, row + frame.rowBytes);
    yield row;
  }
}

/** Yields a file's rows, with a channel for each component. Four channels are CMYK inks. */
export function* decodeStrips(
  bytes: Uint8Array,
  header: JpegHeader,
  how: Reconstruction,
  onProgress?: () => void,
): Generator<Uint8Array> {
  using arena = new Arena(module, outOfMemory);
  let reconstructor: Reconstructor | undefined;
  for (const row of readRows(arena, bytes, header, how.shrink, "paired", onProgress)) {
    reconstructor ??= new Reconstructor(arena, header, how);
    yield reconstructor.push(row);
  }
}

/** The strips of a YCbCr file that is to be encoded again at its size and subsampling. */
export function codedStrips(
  bytes: Uint8Array,
  header: JpegHeader,
  onProgress?: () => void,
): CodedStrips {
  const { frame } = header;
  return {
    frame,
    *blocks(): Generator<Uint8Array> {
      using arena = new Arena(module, outOfMemory);
      for (const row of readRows(arena, bytes, header, 1, "zig-zag", onProgress)) {
        onProgress?.();
        yield arena.view(row, frame.rowBytes);
      }
    },
    *[Symbol.iterator](): Generator<Uint8Array> {
      const how = { shrink: 1, raw: true, smooth: false } as const;
      for (const strip of decodeStrips(bytes, header, how, onProgress)) {
        onProgress?.();
        yield strip;
      }
    },
  };
}

/** Gives all of a file's quantised blocks to `take`, and fills in the steps of the header's frame. */
export function readBlocks<T>(
  bytes: Uint8Array,
  header: JpegHeader,
  take: (blocks: Uint8Array) => T,
): T {
  using arena = new Arena(module, outOfMemory);
  const reader = startReading(arena, bytes, header);
  return take(
    arena.view(readAllScans(arena, reader, header, reader.nextScan()), header.frame.bytes),
  );
}

/** RGB for CMYK inks by the plain formula, which is all that can be done without a profile. */
export function inksToRgb(inks: Uint8Array): Uint8Array {
  const rgb = new Uint8Array(inks.length / 4 * 3);
  for (let from = 0, to = 0; from < inks.length; from += 4) {
    const light = 255 - inks[from + 3];
    for (let i = 0; i < 3; i++) rgb[to++] = ((255 - inks[from + i]) * light + 127) / 255;
  }
  return rgb;
}
