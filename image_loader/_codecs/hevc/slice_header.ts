// The slice segment header (H.265 7.3.6.1).
import { CHROMA } from "../planes.ts";
import type { Unsupported } from "../still_codec.ts";
import type { SliceParameters } from "./_wasm/hevc.generated.ts";
import { type BitReader, damaged } from "./bit_reader.ts";
import { type Deblocking, LARGEST_QP_OFFSET, type Pps, readDeblocking } from "./pps.ts";
import { skipReferenceSet } from "./reference_sets.ts";
import type { Sps } from "./sps.ts";

/** What the segments of one slice share. */
export interface Slice {
  parameters: SliceParameters;
  deblocking: Deblocking;
  filtersAcross: boolean;
}

/** A run of CTBs in one NAL unit. A dependent one has the `slice` of the one before. */
export interface Segment {
  slice: Slice;
  /** Its first CTB, counted row by row. */
  address: number;
  nal: Uint8Array;
  /** Where in `nal` its data starts. */
  dataOffset: number;
}

const I_SLICE = 2;

function bitsFor(count: number): number {
  return Math.ceil(Math.log2(Math.max(count, 1)));
}

/** A picture's size in CTBs. */
export function sizeInCtbs({ format, sizes }: Sps): { across: number; down: number } {
  const side = 1 << sizes.log2CtbSize;
  return { across: Math.ceil(format.width / side), down: Math.ceil(format.height / side) };
}

/** Passes over what a picture that is no IDR says about other pictures. */
function skipReferences(reader: BitReader, { references, log2MaxPocLsb }: Sps): void {
  const { shortTermSets, longTermPictures, hasTemporalMvp } = references;
  reader.bits(log2MaxPocLsb);
  if (reader.flag()) reader.bits(bitsFor(shortTermSets.length));
  else skipReferenceSet(reader, shortTermSets, true);
  if (longTermPictures !== undefined) {
    const fromSps = longTermPictures > 0 ? reader.unsigned(longTermPictures) : 0;
    const total = fromSps + reader.unsigned(32);
    for (let i = 0; i < total; i++) {
      reader.bits(i < fromSps ? bitsFor(longTermPictures) : log2MaxPocLsb + 1);
      if (reader.flag()) reader.unsigned();
    }
  }
  if (hasTemporalMvp) reader.flag();
}

/** Reads the fields that only an independent segment has. */
export function readSlice(
  reader: BitReader,
  sps: Sps,
  pps: Pps,
  isIdr: boolean,
): Slice | Unsupported {
  reader.bits(pps.extraSliceHeaderBits);
  if (reader.unsigned(I_SLICE) !== I_SLICE) return { lacks: "inter prediction" };
  if (pps.hasOutputFlag) reader.flag();
  if (!isIdr) skipReferences(reader, sps);
  const saoLuma = sps.hasSao && reader.flag();
  const saoChroma = sps.hasSao && sps.format.chromaFormat !== CHROMA.MONOCHROME && reader.flag();
  const sliceQp = pps.initialQp + reader.signed(128);
  if (sliceQp > 51 || sliceQp < 6 * (8 - sps.format.bitDepth)) {
    throw damaged("a slice's QP is out of range");
  }
  const [cbQpOffset, crQpOffset] = [pps.cbQpOffset, pps.crQpOffset]
    .map((offset) =>
      pps.hasSliceChromaQpOffsets ? offset + reader.signed(LARGEST_QP_OFFSET) : offset
    );
  const deblocking = pps.mayOverrideDeblocking && reader.flag()
    ? readDeblocking(reader)
    : pps.deblocking;
  const hasFilters = saoLuma || saoChroma || deblocking.isEnabled;
  const filtersAcross = pps.filtersAcrossSlices && (!hasFilters || reader.flag());
  return {
    parameters: { sliceQp, cbQpOffset, crQpOffset, saoLuma, saoChroma },
    deblocking,
    filtersAcross,
  };
}

/** Reads slice_segment_address. */
export function readAddress(reader: BitReader, sps: Sps): number {
  const { across, down } = sizeInCtbs(sps);
  return reader.bits(bitsFor(across * down));
}

/** Passes over the header's end. Entry points are not needed, as each part starts where the last ends. */
export function skipToData(reader: BitReader, pps: Pps): void {
  const entryPoints = pps.tiles || pps.hasWavefronts ? reader.unsigned() : 0;
  if (entryPoints > 0) reader.bits(entryPoints * (1 + reader.unsigned(31)));
  if (pps.hasHeaderExtension) reader.bits(8 * reader.unsigned(256));
  // alignment_bit_equal_to_one
  if (!reader.flag()) throw damaged("a slice header is malformed");
}
