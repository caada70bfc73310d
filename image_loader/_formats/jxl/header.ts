// Reads a JPEG XL codestream's headers as far as its colour encoding (ISO 18181-1, annexes D and E).
import type { Size } from "../../../_core/pixels.ts";

/** A picture's size, and what decides which decoder it needs. */
export interface JxlHeader extends Size {
  bitDepth: number;
  hasAlpha: boolean;
  isAnimated: boolean;
  isCmyk: boolean;
  orientation: number;
  /** Whether it is coded in JPEG XL's own colour space, from which its profile must be reached. */
  isXybWithProfile?: boolean;
  /** Code points of H.273, unless a profile or a power gives the colours. */
  colour?: { primaries: number; transfer: number };
}

/** The four ways in which a U32 may be coded: each an offset, and how many bits add to it. */
type Distribution = [offset: number, bits: number][];

const U32 = {
  side: [[1, 9], [1, 13], [1, 18], [1, 30]],
  previewEighths: [[16, 0], [32, 0], [1, 5], [33, 9]],
  previewSide: [[1, 6], [65, 8], [321, 10], [1345, 12]],
  ticks: [[100, 0], [1000, 0], [1, 10], [1, 30]],
  ticksDenominator: [[1, 0], [1001, 0], [1, 8], [1, 10]],
  loops: [[0, 0], [0, 3], [0, 16], [0, 32]],
  depth: [[8, 0], [10, 0], [12, 0], [1, 6]],
  floatDepth: [[32, 0], [16, 0], [24, 0], [1, 6]],
  extraChannels: [[0, 0], [1, 0], [2, 4], [1, 12]],
  enumeration: [[0, 0], [1, 0], [2, 4], [18, 6]],
  shift: [[0, 0], [3, 0], [4, 0], [1, 3]],
  nameLength: [[0, 0], [0, 4], [16, 5], [48, 10]],
  cfaChannel: [[1, 0], [0, 2], [3, 4], [19, 8]],
  chromaticity: [[0, 19], [2 ** 19, 19], [2 ** 20, 20], [2 ** 21, 21]],
} satisfies Record<string, Distribution>;
const CHANNEL = { ALPHA: 0, SPOT_COLOUR: 2, BLACK: 4, CFA: 5 };
const COLOUR_SPACE = { GREY: 1, XYB: 2 };
/** Width to height, for each ratio from 1. */
const RATIOS = [[1, 1], [12, 10], [4, 3], [3, 2], [16, 9], [5, 4], [2, 1]];
const CUSTOM = 2;
const D65 = 1;
/** JPEG XL names P3's white apart. H.273 has a number for each. */
const P3 = { DCI: 11, DISPLAY: 12 };
const SIGNATURE_BITS = 16;

/** Reads bits, the lowest first. Past the end it gives zeros. */
class BitReader {
  readonly #bytes: Uint8Array;
  #at = SIGNATURE_BITS;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  bits(count: number): number {
    let value = 0;
    for (let i = 0; i < count; i++, this.#at++) {
      value += (this.#bytes[this.#at >> 3] >> this.#at % 8 & 1) * 2 ** i;
    }
    return value;
  }

  flag(): boolean {
    return this.bits(1) === 1;
  }

  skip(count: number): void {
    this.#at += count;
  }

  u32(distribution: Distribution): number {
    const [offset, bits] = distribution[this.bits(2)];
    return offset + this.bits(bits);
  }
}

/** A height; and a width, unless a ratio gives that. */
function readSize(reader: BitReader, isPreview = false): Size {
  const isInEighths = reader.flag();
  function readSide(): number {
    if (!isInEighths) return reader.u32(isPreview ? U32.previewSide : U32.side);
    return 8 * (isPreview ? reader.u32(U32.previewEighths) : 1 + reader.bits(5));
  }
  const height = readSide();
  const ratio = RATIOS[reader.bits(3) - 1];
  return { width: ratio ? Math.floor(height * ratio[0] / ratio[1]) : readSide(), height };
}

function readBitDepth(reader: BitReader): number {
  const isFloat = reader.flag();
  const bitDepth = reader.u32(isFloat ? U32.floatDepth : U32.depth);
  // The bits of the exponent.
  if (isFloat) reader.skip(4);
  return bitDepth;
}

/** Passes over an extra channel's description, and returns its type. */
function readExtraChannel(reader: BitReader): number {
  if (reader.flag()) return CHANNEL.ALPHA;
  const type = reader.u32(U32.enumeration);
  readBitDepth(reader);
  reader.u32(U32.shift);
  reader.skip(8 * reader.u32(U32.nameLength));
  if (type === CHANNEL.ALPHA) reader.skip(1);
  if (type === CHANNEL.SPOT_COLOUR) reader.skip(4 * 16);
  if (type === CHANNEL.CFA) reader.u32(U32.cfaChannel);
  return type;
}

function readCodePoints(reader: BitReader): JxlHeader["colour"] {
  const space = reader.u32(U32.enumeration);
  if (space === COLOUR_SPACE.XYB) return undefined;
  const readPoints = (count: number): number => {
    const kind = reader.u32(U32.enumeration);
    for (let i = 0; kind === CUSTOM && i < 2 * count; i++) reader.u32(U32.chromaticity);
    return kind;
  };
  const white = readPoints(1);
  const primaries = space === COLOUR_SPACE.GREY ? 1 : readPoints(3);
  const hasPower = reader.flag();
  if (hasPower) return undefined;
  const isDisplayP3 = primaries === P3.DCI && white === D65;
  return { primaries: isDisplayP3 ? P3.DISPLAY : primaries, transfer: reader.u32(U32.enumeration) };
}

/** Reads the start of a codestream. */
export function readJxlHeader(codestream: Uint8Array): JxlHeader {
  const reader = new BitReader(codestream);
  const header = {
    ...readSize(reader),
    bitDepth: 8,
    hasAlpha: false,
    isAnimated: false,
    isCmyk: false,
    orientation: 1,
  };
  const isDefault = reader.flag();
  if (isDefault) return header;
  const hasExtraFields = reader.flag();
  if (hasExtraFields) {
    header.orientation += reader.bits(3);
    for (const isPreview of [false, true]) if (reader.flag()) readSize(reader, isPreview);
    header.isAnimated = reader.flag();
  }
  if (header.isAnimated) {
    for (const field of [U32.ticks, U32.ticksDenominator, U32.loops]) reader.u32(field);
    const _hasTimecodes = reader.flag();
  }
  header.bitDepth = readBitDepth(reader);
  const _fits16Bits = reader.flag();
  const channels = Array.from(
    { length: reader.u32(U32.extraChannels) },
    () => readExtraChannel(reader),
  );
  header.hasAlpha = channels.includes(CHANNEL.ALPHA);
  header.isCmyk = channels.includes(CHANNEL.BLACK);
  const isXyb = reader.flag();
  const isSrgb = reader.flag();
  if (isSrgb) return header;
  const hasProfile = reader.flag();
  return hasProfile
    ? { ...header, isXybWithProfile: isXyb }
    : { ...header, colour: readCodePoints(reader) };
}
