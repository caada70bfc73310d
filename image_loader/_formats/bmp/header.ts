// The headers of a Windows or OS/2 bitmap: BITMAPFILEHEADER, and BITMAPCOREHEADER to BITMAPV5HEADER.
import { dataView, hasSignature } from "../../../_core/bytes.ts";
import type { Size } from "../../../_core/pixels.ts";
import type { Density } from "../../../jpeg/mod.ts";
import { damagedIn, TRUNCATED } from "../../error.ts";

/** The values of biCompression that we decode. */
export const BI = { RGB: 0, RLE8: 1, RLE4: 2, BITFIELDS: 3, JPEG: 4, PNG: 5, ALPHABITFIELDS: 6 };

/** Everything that decides what a bitmap's bytes mean. */
export interface BmpLayout {
  width: number;
  height: number;
  isTopDown: boolean;
  depth: number;
  compression: number;
  /** Of a pixel of 16 or 32 bits: the bits of red, green, blue and alpha. */
  masks: number[];
  /** Blue, green, red, and in most headers a fourth byte, for each index. */
  palette: Uint8Array;
  paletteStep: number;
  /** The pixels, and whatever follows them. */
  data: Uint8Array;
  density?: Density;
  icc?: Uint8Array;
}

const FILE_HEADER_BYTES = 14;
const HEADER_BYTES = { CORE: 12, INFO: 40, V3: 56, OS2: 64, V4: 108, V5: 124 };
/** Both headers, at their longest. */
export const MOST_HEADER_BYTES = FILE_HEADER_BYTES + HEADER_BYTES.V5;
/** From the start of the second header. */
// deno-fmt-ignore
const AT = {
  biWidth: 4, biHeight: 8, biBitCount: 14, biCompression: 16, biXPelsPerMeter: 24,
  biYPelsPerMeter: 28, biClrUsed: 32, bV4RedMask: 40, bV4CSType: 56, bV5ProfileData: 112,
  bV5ProfileSize: 116,
};
const BF_OFF_BITS = 10;
const PROFILE_EMBEDDED = 0x4d424544;
const METRES_PER_INCH = 0.0254;
const DEFAULT_MASKS = { 16: [0x7c00, 0x3e0, 0x1f, 0], 32: [0xff0000, 0xff00, 0xff, 0xff000000] };
/** By compression. */
const DEPTHS = new Map([
  [BI.RGB, [1, 2, 4, 8, 16, 24, 32]],
  [BI.RLE8, [8]],
  [BI.RLE4, [4]],
  [BI.BITFIELDS, [16, 32]],
  [BI.JPEG, [0]],
  [BI.PNG, [0]],
  [BI.ALPHABITFIELDS, [16, 32]],
]);

/** The error for a bitmap that breaks the format. */
export const damaged = damagedIn("BMP");

/** The bytes of a stored row, which is padded to whole words of 32 bits. */
export function strideOf(width: number, depth: number): number {
  return 4 * Math.ceil(width * depth / 32);
}

/** A bitmap from its second header on, and where in that its pixels start, if a file header says. */
function withoutFileHeader(file: Uint8Array): { bytes: Uint8Array; offset: number } {
  if (!hasSignature(file, "BM")) return { bytes: file, offset: 0 };
  if (file.length < FILE_HEADER_BYTES) throw damaged(TRUNCATED);
  const offset = dataView(file).getUint32(BF_OFF_BITS, true) - FILE_HEADER_BYTES;
  return { bytes: file.subarray(FILE_HEADER_BYTES), offset };
}

function readNumber(bytes: Uint8Array, at: number, length: 2 | 4 = 4): number {
  if (at + length > bytes.length) throw damaged(TRUNCATED);
  return length === 2 ? dataView(bytes).getUint16(at, true) : dataView(bytes).getUint32(at, true);
}

/** The fields that every kind of bitmap has. The height is negative if the top row comes first. */
export function readBmpShape(file: Uint8Array): Size & { depth: number } {
  const { bytes } = withoutFileHeader(file);
  // The oldest header has four fields of 16 bits.
  if (readNumber(bytes, 0) === HEADER_BYTES.CORE) {
    const [width, height, _planes, depth] = [4, 6, 8, 10].map((at) => readNumber(bytes, at, 2));
    return { width, height, depth };
  }
  const [width, height] = [AT.biWidth, AT.biHeight].map((at) => readNumber(bytes, at) | 0);
  return { width, height, depth: readNumber(bytes, AT.biBitCount, 2) };
}

/** The layout of a BMP, or of a DIB, which lacks the first header; `undefined` for a rare kind. */
export function readBmpLayout(file: Uint8Array): BmpLayout | undefined {
  const { bytes, offset } = withoutFileHeader(file);
  const read = (at: number, length?: 2 | 4): number => readNumber(bytes, at, length);
  const size = read(0);
  const field = (at: number): number => at + 4 <= size ? read(at) : 0;
  const isCore = size === HEADER_BYTES.CORE;
  const { width, height, depth } = readBmpShape(file);
  const compression = field(AT.biCompression);
  if (!DEPTHS.get(compression)?.includes(depth)) return undefined;

  // After the shortest header, the masks stand where the longer ones have them.
  const hasMasks = compression === BI.BITFIELDS || compression === BI.ALPHABITFIELDS;
  const hasAlphaMask = compression === BI.ALPHABITFIELDS ||
    size >= HEADER_BYTES.V3 && size !== HEADER_BYTES.OS2;
  const masks = hasMasks
    ? [0, 1, 2, 3].map((i) =>
      i < 3 || hasAlphaMask ? read(AT.bV4RedMask + 4 * i, depth === 16 ? 2 : 4) : 0
    )
    : DEFAULT_MASKS[depth === 16 ? 16 : 32];
  const maskBytes = hasMasks && size === HEADER_BYTES.INFO ? 4 * (3 + Number(hasAlphaMask)) : 0;
  const paletteAt = size + maskBytes;
  const paletteStep = isCore ? 3 : 4;
  const colours = field(AT.biClrUsed) || (depth > 0 && depth <= 8 ? 2 ** depth : 0);
  const paletteEnd = paletteAt + paletteStep * colours;
  const dataAt = offset >= paletteAt ? offset : paletteEnd;

  const [x, y] = [AT.biXPelsPerMeter, AT.biYPelsPerMeter].map((at) => METRES_PER_INCH * field(at));
  const profileAt = field(AT.bV5ProfileData);
  const hasProfile = size >= HEADER_BYTES.V5 && field(AT.bV4CSType) === PROFILE_EMBEDDED;
  return {
    width,
    height: Math.abs(height),
    isTopDown: height < 0,
    depth,
    compression,
    masks,
    palette: bytes.subarray(paletteAt, Math.min(paletteEnd, dataAt)),
    paletteStep,
    data: bytes.subarray(dataAt),
    density: { x, y },
    icc: hasProfile ? bytes.slice(profileAt, profileAt + field(AT.bV5ProfileSize)) : undefined,
  };
}
