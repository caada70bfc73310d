// The header of a frame that stands alone (AV1 5.9.2).
import type { Unsupported } from "../still_codec.ts";
import type { BitReader } from "./bit_reader.ts";
import {
  type Cdef,
  type Deblocking,
  NO_CDEF,
  NO_DEBLOCKING,
  readCdef,
  readDeblocking,
  readRestoration,
  type Restoration,
} from "./filter_params.ts";
import { type GrainParams, readGrainParams } from "./grain_params.ts";
import type { Obu } from "./obu.ts";
import { type QuantiserParams, readQuantiserParams } from "./quantiser_params.ts";
import type { Sequence } from "./sequence_header.ts";
import { readTileInfo, type TileInfo } from "./tile_info.ts";

/** A frame's size, in samples and in units of 4x4 of them. */
interface FrameSize {
  /** FrameWidth, before super-resolution. */
  width: number;
  height: number;
  upscaledWidth: number;
  superresDenom: number;
  miCols: number;
  miRows: number;
}

/** A frame header. */
export interface FrameHeader extends FrameSize, QuantiserParams, Deblocking, Cdef {
  adaptsCdfs: boolean;
  allowScreenContentTools: boolean;
  allowIntrabc: boolean;
  tileInfo: TileInfo;
  restorations: Restoration[];
  txModeSelect: boolean;
  reducedTxSet: boolean;
  grain?: GrainParams;
}

/** The denominator of a frame that is not upscaled. */
export const SUPERRES_NUM = 8;
const FRAME_TYPE = { KEY: 0, INTRA_ONLY: 2 };
const NUM_REF_FRAMES = 8;
const ALL_FRAMES = 0xff;

function readSize(reader: BitReader, sequence: Sequence, isOverridden: boolean): FrameSize {
  const upscaledWidth = isOverridden ? reader.bits(sequence.widthBits) + 1 : sequence.maxWidth;
  const height = isOverridden ? reader.bits(sequence.heightBits) + 1 : sequence.maxHeight;
  const isUpscaled = sequence.enableSuperres && reader.flag();
  const superresDenom = SUPERRES_NUM + (isUpscaled ? reader.bits(3) + 1 : 0);
  const scaled = Math.round(upscaledWidth * SUPERRES_NUM / superresDenom);
  // Encoders and other decoders never go below 16 samples, though the standard does not say so.
  const width = Math.max(scaled, Math.min(upscaledWidth, 16));
  // render_size is only a hint.
  if (reader.flag()) reader.bits(32);
  const [miCols, miRows] = [width, height].map((side) => 2 * Math.ceil(side / 8));
  return {
    width,
    height,
    upscaledWidth,
    superresDenom: width < upscaledWidth ? superresDenom : SUPERRES_NUM,
    miCols,
    miRows,
  };
}

function skipRemovalTimes(reader: BitReader, sequence: Sequence, obu: Obu): void {
  if (sequence.removalTimeBits === undefined || !reader.flag()) return;
  const own = 1 << obu.temporalId | 1 << 8 + obu.spatialId;
  for (const layers of sequence.modelledPoints) {
    if (layers === 0 || (layers & own) === own) reader.bits(sequence.removalTimeBits);
  }
}

/** What stands before a frame's size. */
interface Preamble {
  adaptsCdfs: boolean;
  allowScreenContentTools: boolean;
  isSizeOverridden: boolean;
}

/** Gives nothing for a frame that needs others, or is not shown. */
function readPreamble(reader: BitReader, sequence: Sequence, obu: Obu): Preamble | undefined {
  const { isReduced } = sequence;
  const showsExisting = !isReduced && reader.flag();
  if (showsExisting) return undefined;
  const type = isReduced ? FRAME_TYPE.KEY : reader.bits(2);
  const isShown = isReduced || reader.flag();
  if (!isShown || type !== FRAME_TYPE.KEY && type !== FRAME_TYPE.INTRA_ONLY) return undefined;
  reader.bits(sequence.presentationTimeBits);
  const isErrorResilient = type === FRAME_TYPE.KEY || reader.flag();
  const adaptsCdfs = !reader.flag();
  const allowScreenContentTools = sequence.screenContentTools ?? reader.flag();
  if (allowScreenContentTools && sequence.integerVectors === undefined) reader.flag();
  reader.bits(sequence.frameIdBits);
  const isSizeOverridden = !isReduced && reader.flag();
  reader.bits(sequence.orderHintBits);
  skipRemovalTimes(reader, sequence, obu);
  const refreshed = type === FRAME_TYPE.KEY ? ALL_FRAMES : reader.bits(NUM_REF_FRAMES);
  if (refreshed !== ALL_FRAMES && isErrorResilient) {
    reader.bits(NUM_REF_FRAMES * sequence.orderHintBits);
  }
  return { adaptsCdfs, allowScreenContentTools, isSizeOverridden };
}

/** Reads uncompressed_header, from the start of `obu`. */
export function readFrameHeader(
  reader: BitReader,
  sequence: Sequence,
  obu: Obu,
): FrameHeader | Unsupported {
  const preamble = readPreamble(reader, sequence, obu);
  if (!preamble) return { lacks: "frames that are predicted from others" };
  const size = readSize(reader, sequence, preamble.isSizeOverridden);
  const isUpscaled = size.superresDenom !== SUPERRES_NUM;
  const allowIntrabc = preamble.allowScreenContentTools && !isUpscaled && reader.flag();
  const _keepsCdfs = !sequence.isReduced && preamble.adaptsCdfs && reader.flag();
  const tileInfo = readTileInfo(reader, size.miCols, size.miRows, sequence.log2Superblock4);
  const quantiserParams = readQuantiserParams(reader, sequence, allowIntrabc);
  const isLossless = quantiserParams.segments.every((segment) => segment.isLossless);
  const isFiltered = !isLossless && !allowIntrabc;
  // The fields are read in the order in which they stand here.
  return {
    ...preamble,
    ...size,
    allowIntrabc,
    tileInfo,
    ...quantiserParams,
    ...isFiltered ? readDeblocking(reader, sequence) : NO_DEBLOCKING,
    ...isFiltered && sequence.enableCdef ? readCdef(reader, sequence) : NO_CDEF,
    restorations: (isFiltered || isUpscaled) && sequence.enableRestoration
      ? readRestoration(reader, sequence)
      : [],
    txModeSelect: !isLossless && reader.flag(),
    reducedTxSet: reader.flag(),
    grain: sequence.hasFilmGrain && reader.flag() ? readGrainParams(reader, sequence) : undefined,
  };
}
