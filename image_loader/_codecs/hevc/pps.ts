// The picture parameter set (H.265 7.3.2.3): which coding tools a picture's slices use.
import type { Unsupported } from "../still_codec.ts";
import { BitReader } from "./bit_reader.ts";
import { readScalingFactors } from "./scaling_lists.ts";

/** How a picture is cut into tiles. Without sizes, they are as even as can be. */
export interface Tiles {
  columns: number;
  rows: number;
  /** In CTBs, of all but the last. */
  widths?: number[];
  heights?: number[];
  filtersAcross: boolean;
}

/** The deblocking filter's settings. The offsets are doubled already. */
export interface Deblocking {
  isEnabled: boolean;
  betaOffset: number;
  tcOffset: number;
}

/** A picture parameter set. */
export interface Pps {
  id: number;
  spsId: number;
  hasDependentSegments: boolean;
  hasOutputFlag: boolean;
  extraSliceHeaderBits: number;
  signDataHiding: boolean;
  initialQp: number;
  transformSkipEnabled: boolean;
  cuQpDeltaEnabled: boolean;
  cuQpDeltaDepth: number;
  cbQpOffset: number;
  crQpOffset: number;
  hasSliceChromaQpOffsets: boolean;
  transquantBypassEnabled: boolean;
  tiles?: Tiles;
  hasWavefronts: boolean;
  filtersAcrossSlices: boolean;
  mayOverrideDeblocking: boolean;
  deblocking: Deblocking;
  scalingFactors?: Uint8Array;
  hasHeaderExtension: boolean;
}

const MOST_TILES_ACROSS = 64;
/** The largest size of a chroma QP offset. */
export const LARGEST_QP_OFFSET = 12;

function readTiles(reader: BitReader): Tiles {
  const columns = 1 + reader.unsigned(MOST_TILES_ACROSS);
  const rows = 1 + reader.unsigned(MOST_TILES_ACROSS);
  const isUniform = reader.flag();
  const [widths, heights] = [columns, rows].map((count) =>
    isUniform ? undefined : Array.from({ length: count - 1 }, () => 1 + reader.unsigned())
  );
  return { columns, rows, widths, heights, filtersAcross: reader.flag() };
}

/** Reads the flag that disables the filter, and the offsets, as a PPS and a slice header have them. */
export function readDeblocking(reader: BitReader): Deblocking {
  const isEnabled = !reader.flag();
  const betaOffset = isEnabled ? 2 * reader.signed(6) : 0;
  const tcOffset = isEnabled ? 2 * reader.signed(6) : 0;
  return { isEnabled, betaOffset, tcOffset };
}

function findUnsupportedExtension(
  reader: BitReader,
  transformSkipEnabled: boolean,
): Unsupported | undefined {
  if (!reader.flag()) return undefined;
  const hasRangeExtension = reader.flag();
  if (reader.bits(3) !== 0) return { lacks: "a multilayer, 3D or screen content extension" };
  reader.bits(4);
  if (!hasRangeExtension) return undefined;
  if (transformSkipEnabled && reader.unsigned() > 0) return { lacks: "transform skip above 4x4" };
  if (reader.flag()) return { lacks: "cross-component prediction" };
  if (reader.flag()) return { lacks: "lists of chroma QP offsets" };
  if (reader.unsigned() + reader.unsigned() > 0) return { lacks: "scaled SAO offsets" };
}

/** Reads a picture parameter set's NAL unit. */
export function readPps(nal: Uint8Array): Pps | Unsupported {
  const reader = new BitReader(nal);
  const id = reader.unsigned(63);
  const spsId = reader.unsigned(15);
  const hasDependentSegments = reader.flag();
  const hasOutputFlag = reader.flag();
  const extraSliceHeaderBits = reader.bits(3);
  const signDataHiding = reader.flag();
  // cabac_init_present_flag and two numbers of reference pictures are for inter prediction.
  reader.flag();
  reader.unsigned();
  reader.unsigned();
  const initialQp = 26 + reader.signed(74);
  // constrained_intra_pred_flag changes nothing where all blocks are intra.
  reader.flag();
  const transformSkipEnabled = reader.flag();
  const cuQpDeltaEnabled = reader.flag();
  const cuQpDeltaDepth = cuQpDeltaEnabled ? reader.unsigned(3) : 0;
  const cbQpOffset = reader.signed(LARGEST_QP_OFFSET);
  const crQpOffset = reader.signed(LARGEST_QP_OFFSET);
  const hasSliceChromaQpOffsets = reader.flag();
  // Two flags of weighted prediction.
  reader.bits(2);
  const transquantBypassEnabled = reader.flag();
  const hasTiles = reader.flag();
  const hasWavefronts = reader.flag();
  const tiles = hasTiles ? readTiles(reader) : undefined;
  const filtersAcrossSlices = reader.flag();
  const controlsDeblocking = reader.flag();
  const mayOverrideDeblocking = controlsDeblocking && reader.flag();
  const deblocking = controlsDeblocking
    ? readDeblocking(reader)
    : { isEnabled: true, betaOffset: 0, tcOffset: 0 };
  const scalingFactors = reader.flag() ? readScalingFactors(reader) : undefined;
  // lists_modification_present_flag and log2_parallel_merge_level_minus2
  reader.flag();
  reader.unsigned();
  const hasHeaderExtension = reader.flag();
  const extension = findUnsupportedExtension(reader, transformSkipEnabled);
  if (extension) return extension;
  // deno-fmt-ignore
  return {
    id, spsId, hasDependentSegments, hasOutputFlag, extraSliceHeaderBits, signDataHiding, initialQp,
    transformSkipEnabled, cuQpDeltaEnabled, cuQpDeltaDepth, cbQpOffset, crQpOffset,
    hasSliceChromaQpOffsets, transquantBypassEnabled, tiles, hasWavefronts, filtersAcrossSlices,
    mayOverrideDeblocking, deblocking, scalingFactors, hasHeaderExtension,
  };
}
