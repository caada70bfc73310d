// A frame's quantisers, its segments, and the deltas that its blocks may have (AV1 5.9.12 to 5.9.18).
import type { Segment } from "./_wasm/av1.generated.ts";
import type { BitReader } from "./bit_reader.ts";
import type { Sequence } from "./sequence_header.ts";

/** What one plane adds to the quantiser's index, and the level of its matrices. */
export interface PlaneQuantiser {
  dcQDelta: number;
  acQDelta: number;
  matrixLevel: number;
}

/** All that a frame's header says of quantisers. */
export interface QuantiserParams {
  baseQIndex: number;
  quantisers: PlaneQuantiser[];
  segmentationEnabled: boolean;
  segIdPreSkip: boolean;
  lastActiveSegId: number;
  segments: Segment[];
  deltaQPresent: boolean;
  deltaQRes: number;
  deltaLfPresent: boolean;
  deltaLfRes: number;
  deltaLfMulti: boolean;
}

/** The level that stands for no matrices. */
export const FLAT_LEVEL = 15;
const MAX_SEGMENTS = 8;
/** For each feature of a segment, the bits of its value, and the greatest. */
const FEATURES = [[9, 255], [7, 63], [7, 63], [7, 63], [7, 63], [3, 7], [0, 0], [0, 0]];
const SEG_LVL = { ALT_Q: 0, ALT_LF_Y_V: 1, REF_FRAME: 5, SKIP: 6 };

/** The values of a segment's features, where it has them. */
type Features = (number | undefined)[];

function readQuantisers(reader: BitReader, sequence: Sequence): PlaneQuantiser[] {
  const { planeCount, separateUvDeltaQ } = sequence;
  const readDelta = (): number => reader.flag() ? reader.signed(7) : 0;
  const deltas = [[readDelta(), 0]];
  if (planeCount > 1) {
    const differs = separateUvDeltaQ && reader.flag();
    deltas.push([readDelta(), readDelta()]);
    deltas.push(differs ? [readDelta(), readDelta()] : deltas[1]);
  }
  const levels = [FLAT_LEVEL, FLAT_LEVEL, FLAT_LEVEL];
  if (reader.flag()) {
    levels[0] = reader.bits(4);
    levels[1] = reader.bits(4);
    levels[2] = separateUvDeltaQ ? reader.bits(4) : levels[1];
  }
  return deltas.map(([dcQDelta, acQDelta], i) => ({ dcQDelta, acQDelta, matrixLevel: levels[i] }));
}

function readFeatures(reader: BitReader): Features {
  return FEATURES.map(([bits, most], feature) => {
    if (!reader.flag()) return undefined;
    return feature < SEG_LVL.REF_FRAME ? Math.max(reader.signed(bits), -most) : reader.bits(bits);
  });
}

function segmentOf(features: Features, baseQIndex: number, quantisers: PlaneQuantiser[]): Segment {
  const qDelta = features[SEG_LVL.ALT_Q] ?? 0;
  const hasTxTypes = baseQIndex + qDelta > 0;
  const lfDeltas = features.slice(SEG_LVL.ALT_LF_Y_V, SEG_LVL.REF_FRAME)
    .reduceRight<number>((word, delta = 0) => word << 8 | delta & 0xff, 0);
  return {
    qDelta,
    lfDeltas,
    skips: features[SEG_LVL.SKIP] !== undefined,
    isLossless: !hasTxTypes && quantisers.every(({ dcQDelta, acQDelta }) => !dcQDelta && !acQDelta),
    hasTxTypes,
  };
}

/** Reads quantization_params, segmentation_params, delta_q_params and delta_lf_params. */
export function readQuantiserParams(
  reader: BitReader,
  sequence: Sequence,
  allowIntrabc: boolean,
): QuantiserParams {
  const baseQIndex = reader.bits(8);
  const quantisers = readQuantisers(reader, sequence);
  const segmentationEnabled = reader.flag();
  const features = Array.from(
    { length: MAX_SEGMENTS },
    () => segmentationEnabled ? readFeatures(reader) : [],
  );
  const hasAny = (values: Features): boolean => values.some((value) => value !== undefined);
  const deltaQPresent = baseQIndex > 0 && reader.flag();
  const deltaQRes = deltaQPresent ? reader.bits(2) : 0;
  const deltaLfPresent = deltaQPresent && !allowIntrabc && reader.flag();
  return {
    baseQIndex,
    quantisers,
    segmentationEnabled,
    segIdPreSkip: features.some((values) => hasAny(values.slice(SEG_LVL.REF_FRAME))),
    lastActiveSegId: Math.max(0, features.findLastIndex(hasAny)),
    segments: features.map((values) => segmentOf(values, baseQIndex, quantisers)),
    deltaQPresent,
    deltaQRes,
    deltaLfPresent,
    deltaLfRes: deltaLfPresent ? reader.bits(2) : 0,
    deltaLfMulti: deltaLfPresent && reader.flag(),
  };
}
