// The sequence header (AV1 5.5).
import type { CodePoints } from "../../_colour/code_points.ts";
import { BitReader, damaged, OUT_OF_RANGE } from "./bit_reader.ts";

/** What color_config says. */
export interface ColourConfig {
  bitDepth: number;
  planeCount: number;
  /** 1 where chroma has half of luma's samples, and without chroma. */
  subX: number;
  subY: number;
  colour: CodePoints;
  separateUvDeltaQ: boolean;
}

/** What frame headers need of the timing, which says how many bits they give to it. */
interface Timing {
  presentationTimeBits: number;
  /** Absent without a decoder model. */
  removalTimeBits?: number;
  /** operating_point_idc of each operating point that has a decoder model. */
  modelledPoints: number[];
}

/** What only a sequence that is more than a reduced still picture can say. */
interface Coding {
  orderHintBits: number;
  /** seq_force_screen_content_tools and seq_force_integer_mv, unless each frame says. */
  screenContentTools?: boolean;
  integerVectors?: boolean;
}

/** A sequence header. */
export interface Sequence extends ColourConfig, Timing, Coding {
  isReduced: boolean;
  widthBits: number;
  heightBits: number;
  maxWidth: number;
  maxHeight: number;
  frameIdBits: number;
  /** 4 for superblocks of 64 samples, 5 for those of 128. */
  log2Superblock4: number;
  enableFilterIntra: boolean;
  enableIntraEdgeFilter: boolean;
  enableSuperres: boolean;
  enableCdef: boolean;
  enableRestoration: boolean;
  hasFilmGrain: boolean;
}

const PROFILE = { MAIN: 0, HIGH: 1, PROFESSIONAL: 2 };
const UNSPECIFIED = 2;
/** The code points of sRGB without a matrix, which is always 4:4:4 and of the full range. */
const SRGB = "1,13,0";
/** From this seq_level_idx, a level has tiers. */
const FIRST_TIERED_LEVEL = 8;
const LEVEL_BITS = 5;

function readSubsampling(reader: BitReader, profile: number, bitDepth: number): number[] {
  if (profile === PROFILE.MAIN) return [1, 1];
  if (profile === PROFILE.HIGH) return [0, 0];
  if (bitDepth < 12) return [1, 0];
  return reader.flag() ? [1, reader.bits(1)] : [0, 0];
}

function readColourConfig(reader: BitReader, profile: number): ColourConfig {
  let bitDepth = reader.flag() ? 10 : 8;
  if (bitDepth === 10 && profile === PROFILE.PROFESSIONAL && reader.flag()) bitDepth = 12;
  const isGrey = profile !== PROFILE.HIGH && reader.flag();
  const isDescribed = reader.flag();
  const points = [0, 1, 2].map(() => isDescribed ? reader.bits(8) : UNSPECIFIED);
  const [primaries, transfer, matrix] = points;
  const isSrgb = !isGrey && String(points) === SRGB;
  const colour = { primaries, transfer, matrix, isFullRange: isSrgb || reader.flag() };
  if (isGrey) return { bitDepth, planeCount: 1, subX: 1, subY: 1, colour, separateUvDeltaQ: false };
  const [subX, subY] = isSrgb ? [0, 0] : readSubsampling(reader, profile, bitDepth);
  const _chromaSamplePosition = reader.bits(2 * subY);
  return { bitDepth, planeCount: 3, subX, subY, colour, separateUvDeltaQ: reader.flag() };
}

function skipUvlc(reader: BitReader): void {
  let zeros = 0;
  while (!reader.flag()) zeros++;
  if (zeros < 32) reader.bits(zeros);
}

/** timing_info, decoder_model_info and the operating points. */
function readTiming(reader: BitReader): Timing {
  const timing: Timing = { presentationTimeBits: 0, modelledPoints: [] };
  let bufferDelayBits = 0;
  if (reader.flag()) {
    const _tickAndScale = reader.bits(64);
    const hasEqualIntervals = reader.flag();
    if (hasEqualIntervals) skipUvlc(reader);
    if (reader.flag()) {
      bufferDelayBits = reader.bits(5) + 1;
      const _decodingTick = reader.bits(32);
      timing.removalTimeBits = reader.bits(5) + 1;
      const presentationTimeBits = reader.bits(5) + 1;
      if (!hasEqualIntervals) timing.presentationTimeBits = presentationTimeBits;
    }
  }
  const hasDisplayDelays = reader.flag();
  for (let points = reader.bits(5) + 1; points > 0; points--) {
    const layers = reader.bits(12);
    if (reader.bits(LEVEL_BITS) >= FIRST_TIERED_LEVEL) reader.flag();
    if (bufferDelayBits > 0 && reader.flag()) {
      const _delaysAndMode = reader.bits(2 * bufferDelayBits + 1);
      timing.modelledPoints.push(layers);
    }
    if (hasDisplayDelays && reader.flag()) reader.bits(4);
  }
  return timing;
}

/** A choice that is left to each frame, or made for all. */
function readChoice(reader: BitReader): boolean | undefined {
  return reader.flag() ? undefined : reader.flag();
}

function readCoding(reader: BitReader): Coding {
  const _interTools = reader.bits(4);
  const hasOrderHints = reader.flag();
  if (hasOrderHints) reader.bits(2);
  const screenContentTools = readChoice(reader);
  const integerVectors = screenContentTools === false ? undefined : readChoice(reader);
  const orderHintBits = hasOrderHints ? reader.bits(3) + 1 : 0;
  return { orderHintBits, screenContentTools, integerVectors };
}

/** Reads a sequence header. */
export function readSequence(payload: Uint8Array): Sequence {
  const reader = new BitReader(payload);
  const profile = reader.bits(3);
  if (profile > PROFILE.PROFESSIONAL) throw damaged(OUT_OF_RANGE);
  const _isStill = reader.flag();
  const isReduced = reader.flag();
  if (isReduced) reader.bits(LEVEL_BITS);
  const timing = isReduced ? { presentationTimeBits: 0, modelledPoints: [] } : readTiming(reader);
  const widthBits = reader.bits(4) + 1;
  const heightBits = reader.bits(4) + 1;
  // The fields are read in the order in which they stand here.
  return {
    isReduced,
    ...timing,
    widthBits,
    heightBits,
    maxWidth: reader.bits(widthBits) + 1,
    maxHeight: reader.bits(heightBits) + 1,
    frameIdBits: !isReduced && reader.flag() ? reader.bits(4) + reader.bits(3) + 3 : 0,
    log2Superblock4: 4 + reader.bits(1),
    enableFilterIntra: reader.flag(),
    enableIntraEdgeFilter: reader.flag(),
    ...isReduced ? { orderHintBits: 0 } : readCoding(reader),
    enableSuperres: reader.flag(),
    enableCdef: reader.flag(),
    enableRestoration: reader.flag(),
    ...readColourConfig(reader, profile),
    hasFilmGrain: reader.flag(),
  };
}
