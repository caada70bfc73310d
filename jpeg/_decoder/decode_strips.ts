// The decoder's streaming core, which the image loader uses directly.
import { Arena } from "../../_core/arena.ts";
import type { JpegHeader } from "../_format/header.ts";
import type { Scan } from "../_format/markers.ts";
import { truncated } from "../_format/segments.ts";
import { JpegError, outOfMemory } from "../error.ts";
import { type Kernels, module } from "./_wasm/decoder.generated.ts";
import { type Reconstruction, Reconstructor } from "./reconstructor.ts";
import { ScanReader } from "./scan_reader.ts";

function startReading(arena: Arena<Kernels>, bytes: Uint8Array, header: JpegHeader): ScanReader {
  if (header.unsupported) {
    throw new JpegError("unsupported", "decode", `it uses ${header.unsupported}`);
  }
  // Each block takes at least a bit, so a short file cannot make us allocate a huge frame.
  if (header.frame.mcusAcross * header.frame.mcusDown > 8 * bytes.length) throw truncated();
  return new ScanReader(arena, bytes, header);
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

/** Yields a file's rows, with a channel for each component. Four channels are CMYK inks. */
export function* decodeStrips(
  bytes: Uint8Array,
  header: JpegHeader,
  how: Reconstruction,
  onProgress?: () => void,
): Generator<Uint8Array> {
  using arena = new Arena(module, outOfMemory);
  const { frame } = header;
  const reader = startReading(arena, bytes, header);
  const scan = reader.nextScan();
  if (!header.progressive && scan?.components.length === frame.components.length) {
    const reconstructor = new Reconstructor(arena, header, how);
    const row = arena.allocate(frame.rowBytes);
    const clearedRow = (): number => {
      arena.view(row, frame.rowBytes).fill(0);
      return row;
    };
    for (const _ of reader.readScan(scan, clearedRow)) yield reconstructor.push(row);
    return;
  }
  const blocks = readAllScans(arena, reader, header, scan, onProgress);
  const reconstructor = new Reconstructor(arena, header, how);
  for (let y = 0; y < frame.mcusDown; y++) yield reconstructor.push(blocks + y * frame.rowBytes);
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
