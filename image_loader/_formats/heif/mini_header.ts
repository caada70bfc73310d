// Reads a MinimizedImageBox (ISO 23008-12, annex O): bit fields that stand for a whole `meta` box,
// and then the data.
import { ByteReader } from "../../../_core/bytes.ts";
import { ImageError, TRUNCATED } from "../../error.ts";

/** A coded picture. */
export interface MiniPicture {
  width: number;
  height: number;
  /** Primaries, transfer, matrix, and 1 for full range. */
  codePoints?: number[];
  configuration: Uint8Array;
  data: Uint8Array;
}

/** What a `mini` box holds. Blocks that it lacks are empty. */
export interface Mini {
  /** The types of the items and of their configuration, unless the brand gives them. */
  codec?: string[];
  orientation: number;
  main: MiniPicture;
  alpha: MiniPicture;
  isPremultiplied: boolean;
  gainMap: MiniPicture;
  gainMapMetadata: Uint8Array;
  icc: Uint8Array;
  toneMappedIcc: Uint8Array;
  exif: Uint8Array;
  xmp: Uint8Array;
  areBlocksCompressed: boolean;
}

const CHROMA = { MONOCHROME: 0, YUV420: 1, YUV422: 2 };
const UNSPECIFIED = 2;
const SRGB = [1, 13];
const BT601 = 6;
/** The bits of `clli`, `mdcv`, `cclv`, `amve`, `reve` and `ndwt`. Those of `cclv` vary. */
const HDR_BOX_BITS = [32, 192, undefined, 64, 128, 32];
/** Of `cclv`'s primaries, and its least, greatest and mean luminance. */
const COLOUR_VOLUME_BITS = [192, 32, 32, 32];

/** Reads bits, the highest first. Past the end it gives zeros. */
class Fields {
  readonly #bytes: Uint8Array;
  #at = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  bits(count: number): number {
    let value = 0;
    for (let i = 0; i < count; i++, this.#at++) {
      value = 2 * value + (this.#bytes[this.#at >> 3] >> 7 - this.#at % 8 & 1);
    }
    return value;
  }

  flag(): boolean {
    return this.bits(1) === 1;
  }

  flags(count: number): boolean[] {
    return Array.from({ length: count }, () => this.flag());
  }

  bytes(count: number): number[] {
    return Array.from({ length: count }, () => this.bits(8));
  }

  /** What follows the fields, from the next whole byte. */
  rest(): ByteReader {
    return new ByteReader(this.#bytes, Math.ceil(this.#at / 8));
  }
}

function skipChromaPosition(fields: Fields, chroma: number): void {
  if (chroma === CHROMA.YUV420) fields.bits(2);
  if (chroma === CHROMA.YUV422) fields.bits(1);
}

function skipBitDepth(fields: Fields, isFloat: boolean): void {
  if (isFloat) fields.bits(2);
  else if (fields.flag()) fields.bits(3);
}

function skipColourVolume(fields: Fields): void {
  fields.bits(2);
  const present = fields.flags(COLOUR_VOLUME_BITS.length);
  fields.bits(2);
  for (const bits of COLOUR_VOLUME_BITS.filter((_, i) => present[i])) fields.bits(bits);
}

function skipHdrBoxes(fields: Fields): void {
  const present = fields.flags(HDR_BOX_BITS.length);
  for (const bits of HDR_BOX_BITS.filter((_, i) => present[i])) {
    if (bits === undefined) skipColourVolume(fields);
    else fields.bits(bits);
  }
}

type GainMapFields = Pick<MiniPicture, "width" | "height" | "codePoints"> & { hasIcc: boolean };

function readHdr(fields: Fields, sides: number[], sideBits: number): GainMapFields | undefined {
  const hasGainMap = fields.flag();
  if (!hasGainMap) {
    skipHdrBoxes(fields);
    return undefined;
  }
  const isSameSize = fields.flag();
  const [width, height] = isSameSize ? sides : sides.map(() => 1 + fields.bits(sideBits));
  const codePoints = [UNSPECIFIED, UNSPECIFIED, fields.bits(8), fields.bits(1)];
  skipChromaPosition(fields, fields.bits(2));
  skipBitDepth(fields, fields.flag());
  const [hasIcc, hasCodePoints] = fields.flags(2);
  if (hasCodePoints) fields.bits(3 * 8 + 1);
  // The picture's, and then those of the picture with the map applied.
  skipHdrBoxes(fields);
  skipHdrBoxes(fields);
  return { width, height, codePoints, hasIcc };
}

/** Reads the body of a `mini` box. */
export function readMini(body: Uint8Array): Mini {
  const fields = new Fields(body);
  const version = fields.bits(2);
  if (version !== 0) {
    throw new ImageError("unsupported", "HEIF", `its "mini" box is of version ${version}`);
  }
  const [hasCodec, isFloat, isFullRange, hasAlpha, hasCodePoints, isHdr] = fields.flags(6);
  const [hasIcc, hasExif, hasXmp] = fields.flags(3);
  const chroma = fields.bits(2);
  const orientation = 1 + fields.bits(3);
  const sideBits = fields.flag() ? 15 : 7;
  const width = 1 + fields.bits(sideBits);
  const height = 1 + fields.bits(sideBits);
  skipChromaPosition(fields, chroma);
  skipBitDepth(fields, isFloat);
  const isPremultiplied = hasAlpha && fields.flag();
  const usualSpace = hasIcc ? [UNSPECIFIED, UNSPECIFIED] : SRGB;
  const usualMatrix = chroma === CHROMA.MONOCHROME ? UNSPECIFIED : BT601;
  const colour = hasCodePoints ? fields.bytes(3) : [...usualSpace, usualMatrix];
  const codec = hasCodec ? [4, 4].map((n) => String.fromCharCode(...fields.bytes(n))) : undefined;
  const map = isHdr ? readHdr(fields, [width, height], sideBits) : undefined;

  const hasLargeBlocks = (hasIcc || hasExif || hasXmp || map !== undefined) && fields.flag();
  const blockBits = hasLargeBlocks ? 20 : 10;
  const configurationBits = fields.flag() ? 12 : 3;
  const dataBits = fields.flag() ? 28 : 15;
  const blockSize = (isThere?: boolean): number => isThere ? 1 + fields.bits(blockBits) : 0;
  const iccSize = blockSize(hasIcc);
  const toneMappedIccSize = blockSize(map?.hasIcc);
  const mapMetadataSize = map ? fields.bits(blockBits) : 0;
  const mapSize = map ? fields.bits(dataBits) : 0;
  const mapConfigurationSize = mapSize > 0 ? fields.bits(configurationBits) : 0;
  const configurationSize = fields.bits(configurationBits);
  const mainSize = 1 + fields.bits(dataBits);
  const alphaSize = hasAlpha ? fields.bits(dataBits) : 0;
  const alphaConfigurationSize = alphaSize > 0 ? fields.bits(configurationBits) : 0;
  const areBlocksCompressed = (hasExif || hasXmp) && fields.flag();
  const exifSize = blockSize(hasExif);
  const xmpSize = blockSize(hasXmp);

  const chunks = fields.rest();
  const configuration = chunks.take(configurationSize);
  const [alphaConfiguration, mapConfiguration] = [alphaConfigurationSize, mapConfigurationSize]
    .map((size) => size > 0 ? chunks.take(size) : configuration);
  const [icc, toneMappedIcc, gainMapMetadata, alphaData, mapData, data, exif, xmp] = [
    ...[iccSize, toneMappedIccSize, mapMetadataSize],
    ...[alphaSize, mapSize, mainSize, exifSize, xmpSize],
  ].map((size) => chunks.take(size));
  if (chunks.remaining < 0) throw new ImageError("damaged", "HEIF", TRUNCATED);
  return {
    codec,
    orientation,
    main: { width, height, codePoints: [...colour, Number(isFullRange)], configuration, data },
    alpha: { width, height, configuration: alphaConfiguration, data: alphaData },
    isPremultiplied,
    gainMap: { width, height, ...map, configuration: mapConfiguration, data: mapData },
    gainMapMetadata,
    icc,
    toneMappedIcc,
    exif,
    xmp,
    areBlocksCompressed,
  };
}
