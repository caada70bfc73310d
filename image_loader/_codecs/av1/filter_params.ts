// What a frame's header says of deblocking, CDEF and loop restoration (AV1 5.9.11, 5.9.19, 5.9.20).
import type { BitReader } from "./bit_reader.ts";
import type { Sequence } from "./sequence_header.ts";

/** loop_filter_params. */
export interface Deblocking {
  /** For each plane that is deblocked, the levels of its vertical and its horizontal edges. */
  levels: (number[] | undefined)[];
  sharpness: number;
  intraLfDelta: number;
}

/** cdef_params. */
export interface Cdef {
  hasCdef: boolean;
  cdefDamping: number;
  cdefBits: number;
  /** Four for each choice: the primary and the secondary one of luma, and of chroma. */
  strengths: number[];
}

/** lr_params, for one plane. */
export interface Restoration {
  /** lr_type, where 0 is none. */
  restorationType: number;
  log2UnitSize: number;
}

/** What a frame has without each filter. */
export const NO_DEBLOCKING: Deblocking = { levels: [], sharpness: 0, intraLfDelta: 0 };
/** Likewise. */
export const NO_CDEF: Cdef = { hasCdef: false, cdefDamping: 0, cdefBits: 0, strengths: [] };
/** Likewise. */
export const NO_RESTORATION: Restoration = { restorationType: 0, log2UnitSize: 0 };

/** Those of the eight references, the first of which is the intra frame, and of two modes. */
const LOOP_FILTER_DELTAS = 10;
const LOG2_SMALLEST_UNIT = 6;

/** Reads loop_filter_params. */
export function readDeblocking(reader: BitReader, { planeCount }: Sequence): Deblocking {
  const luma = [reader.bits(6), reader.bits(6)];
  const levels: Deblocking["levels"] = luma[0] + luma[1] > 0 ? [luma] : [];
  for (let plane = 1; plane < planeCount && levels.length > 0; plane++) {
    const level = reader.bits(6);
    levels.push(level > 0 ? [level, level] : undefined);
  }
  const sharpness = reader.bits(3);
  const hasDeltas = reader.flag();
  const updates = Array.from(
    { length: hasDeltas && reader.flag() ? LOOP_FILTER_DELTAS : 0 },
    () => reader.flag() ? reader.signed(7) : undefined,
  );
  return { levels, sharpness, intraLfDelta: updates[0] ?? Number(hasDeltas) };
}

/** Reads cdef_params. */
export function readCdef(reader: BitReader, { planeCount }: Sequence): Cdef {
  const cdefDamping = reader.bits(2) + 3;
  const cdefBits = reader.bits(2);
  const readPair = (): number[] => [reader.bits(4), [0, 1, 2, 4][reader.bits(2)]];
  const strengths = Array.from(
    { length: 1 << cdefBits },
    () => [...readPair(), ...planeCount > 1 ? readPair() : [0, 0]],
  );
  return { hasCdef: true, cdefDamping, cdefBits, strengths: strengths.flat() };
}

/** Reads lr_params. */
export function readRestoration(reader: BitReader, sequence: Sequence): Restoration[] {
  const types = Array.from({ length: sequence.planeCount }, () => reader.bits(2));
  if (!types.some(Boolean)) return [];
  const isLarger = sequence.log2Superblock4 === 5 || reader.flag();
  const log2Size = LOG2_SMALLEST_UNIT + (isLarger ? 1 + reader.bits(1) : 0);
  const uvShift = sequence.subY === 1 && types.slice(1).some(Boolean) ? reader.bits(1) : 0;
  return types.map((restorationType, plane) => (
    { restorationType, log2UnitSize: plane === 0 ? log2Size : log2Size - uvShift }
  ));
}
