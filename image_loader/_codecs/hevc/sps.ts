// The sequence parameter set (H.265 7.3.2.2): a picture's size, format and block sizes.
import type { CodePoints } from "../../_colour/code_points.ts";
import { CHROMA, type Format } from "../planes.ts";
import { isUnsupported, type Unsupported } from "../still_codec.ts";
import { BitReader, damaged } from "./bit_reader.ts";
import { skipReferenceSet } from "./reference_sets.ts";
import { defaultScalingFactors, readScalingFactors } from "./scaling_lists.ts";
import { readVuiColour, skipRestOfVui } from "./vui.ts";

interface BlockSizes {
  log2CtbSize: number;
  log2MinCbSize: number;
  log2MinTbSize: number;
  log2MaxTbSize: number;
  maxTransformDepth: number;
}

interface Pcm {
  pcmLumaDepth: number;
  pcmChromaDepth: number;
  log2MinPcmSize: number;
  log2MaxPcmSize: number;
  pcmLoopFilterDisabled: boolean;
}

/** What a slice header's length depends on. */
interface References {
  shortTermSets: number[];
  /** `undefined` if slices have no long-term pictures. */
  longTermPictures?: number;
  hasTemporalMvp: boolean;
}

/** A sequence parameter set. */
export interface Sps {
  id: number;
  format: Format;
  sizes: BlockSizes;
  pcm: Pcm;
  references: References;
  log2MaxPocLsb: number;
  /** `undefined` without scaling lists. */
  scalingFactors?: Uint8Array;
  hasSao: boolean;
  strongIntraSmoothing: boolean;
  colour?: CodePoints;
}

const PROFILE_BITS = 88;
const LEVEL_BITS = 8;
/** Main, Main 10 and Main Still Picture have no extensions. */
const LAST_PLAIN_PROFILE = 3;
const LONGEST_SIDE = 65535 + 64;
const DEEPEST = 12;
/** Of the nine flags of sps_range_extension, two are for inter prediction alone. */
const INTRA_RANGE_TOOLS = 0b111011011;

/** Reads profile_tier_level, and returns general_profile_idc. */
function readProfile(reader: BitReader, subLayers: number): number {
  const profile = reader.bits(8) & 31;
  reader.bits(PROFILE_BITS - 8 + LEVEL_BITS);
  if (subLayers === 1) return profile;
  const present = Array.from({ length: 8 }, () => [reader.flag(), reader.flag()]);
  for (const [hasProfile, hasLevel] of present.slice(0, subLayers - 1)) {
    reader.bits(Number(hasProfile) * PROFILE_BITS + Number(hasLevel) * LEVEL_BITS);
  }
  return profile;
}

function readFormat(reader: BitReader): Format | Unsupported {
  const chromaFormat = reader.unsigned(CHROMA.YUV444);
  if (chromaFormat === CHROMA.YUV444 && reader.flag()) return { lacks: "separate colour planes" };
  const chromaShiftX = Number(chromaFormat === CHROMA.YUV420 || chromaFormat === CHROMA.YUV422);
  const chromaShiftY = Number(chromaFormat === CHROMA.YUV420);
  const width = reader.unsigned(LONGEST_SIDE);
  const height = reader.unsigned(LONGEST_SIDE);
  const hasWindow = reader.flag();
  const [left, right, top, bottom] = [chromaShiftX, chromaShiftX, chromaShiftY, chromaShiftY]
    .map((shift) => hasWindow ? reader.unsigned(LONGEST_SIDE) << shift : 0);
  const window = { left, top, width: width - left - right, height: height - top - bottom };
  if (window.width < 1 || window.height < 1) throw damaged("the picture has no size");
  const bitDepth = 8 + reader.unsigned(8);
  const chromaDepth = 8 + reader.unsigned(8);
  if (bitDepth > DEEPEST) return { lacks: `${bitDepth}-bit samples` };
  if (chromaDepth !== bitDepth && chromaFormat !== CHROMA.MONOCHROME) {
    return { lacks: "different depths for luma and chroma" };
  }
  return { width, height, window, chromaFormat, chromaShiftX, chromaShiftY, bitDepth };
}

function readBlockSizes(reader: BitReader, { width, height }: Format): BlockSizes {
  const log2MinCbSize = 3 + reader.unsigned(3);
  const log2CtbSize = log2MinCbSize + reader.unsigned(6 - log2MinCbSize);
  const log2MinTbSize = 2 + reader.unsigned(log2MinCbSize - 3);
  const log2MaxTbSize = log2MinTbSize + reader.unsigned(Math.min(5, log2CtbSize) - log2MinTbSize);
  // max_transform_hierarchy_depth_inter
  reader.unsigned();
  const maxTransformDepth = reader.unsigned(4);
  if ((width | height) % (1 << log2MinCbSize) !== 0) throw damaged("the size is not whole blocks");
  return { log2CtbSize, log2MinCbSize, log2MinTbSize, log2MaxTbSize, maxTransformDepth };
}

function readPcm(reader: BitReader, { bitDepth, chromaFormat }: Format): Pcm {
  if (!reader.flag()) {
    const depths = { pcmLumaDepth: 0, pcmChromaDepth: 0 };
    return { ...depths, log2MinPcmSize: 0, log2MaxPcmSize: 0, pcmLoopFilterDisabled: false };
  }
  const pcmLumaDepth = 1 + reader.bits(4);
  const pcmChromaDepth = 1 + reader.bits(4);
  const deepest = Math.max(pcmLumaDepth, chromaFormat === CHROMA.MONOCHROME ? 0 : pcmChromaDepth);
  if (deepest > bitDepth) throw damaged("PCM samples are deeper than the picture");
  const log2MinPcmSize = 3 + reader.unsigned(2);
  const log2MaxPcmSize = log2MinPcmSize + reader.unsigned(5 - log2MinPcmSize);
  const pcmLoopFilterDisabled = reader.flag();
  return { pcmLumaDepth, pcmChromaDepth, log2MinPcmSize, log2MaxPcmSize, pcmLoopFilterDisabled };
}

function readReferences(reader: BitReader, log2MaxPocLsb: number): References {
  const shortTermSets: number[] = [];
  for (let left = reader.unsigned(64); left > 0; left--) {
    shortTermSets.push(skipReferenceSet(reader, shortTermSets, false));
  }
  const longTermPictures = reader.flag() ? reader.unsigned(32) : undefined;
  reader.bits((longTermPictures ?? 0) * (log2MaxPocLsb + 1));
  return { shortTermSets, longTermPictures, hasTemporalMvp: reader.flag() };
}

function findUnsupportedExtension(reader: BitReader): Unsupported | undefined {
  if (!reader.flag()) return undefined;
  const hasRangeExtension = reader.flag();
  if (reader.bits(3) !== 0) return { lacks: "a multilayer, 3D or screen content extension" };
  reader.bits(4);
  if (hasRangeExtension && reader.bits(9) & INTRA_RANGE_TOOLS) {
    return { lacks: "a range extension tool" };
  }
}

/** Reads a sequence parameter set's NAL unit. */
export function readSps(nal: Uint8Array): Sps | Unsupported {
  const reader = new BitReader(nal);
  // sps_video_parameter_set_id comes before this, and sps_temporal_id_nesting_flag after.
  const subLayers = 1 + (reader.bits(8) >> 1 & 7);
  const profile = readProfile(reader, subLayers);
  const id = reader.unsigned(15);
  const format = readFormat(reader);
  if (isUnsupported(format)) return format;
  const log2MaxPocLsb = 4 + reader.unsigned(12);
  const orderings = reader.flag() ? subLayers : 1;
  for (let i = 0; i < 3 * orderings; i++) reader.unsigned();
  const sizes = readBlockSizes(reader, format);
  if (sizes.log2CtbSize < 4) return { lacks: "8x8 coding tree blocks" };
  let scalingFactors: Uint8Array | undefined;
  if (reader.flag()) {
    scalingFactors = reader.flag() ? readScalingFactors(reader) : defaultScalingFactors();
  }
  // amp_enabled_flag
  reader.flag();
  const hasSao = reader.flag();
  const pcm = readPcm(reader, format);
  const references = readReferences(reader, log2MaxPocLsb);
  const strongIntraSmoothing = reader.flag();
  const hasVui = reader.flag();
  const colour = hasVui ? readVuiColour(reader) : undefined;
  // Encoders have got the end of the VUI wrong, so it is read only where something may follow it.
  if (profile === 0 || profile > LAST_PLAIN_PROFILE) {
    if (hasVui) skipRestOfVui(reader, subLayers);
    const extension = findUnsupportedExtension(reader);
    if (extension) return extension;
  }
  return {
    id,
    format,
    sizes,
    pcm,
    references,
    log2MaxPocLsb,
    scalingFactors,
    hasSao,
    strongIntraSmoothing,
    colour,
  };
}
