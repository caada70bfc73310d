// How a TIFF's page is stored (TIFF 6.0, sections 8, 14, 15 and 19), if our decoder covers it.
import type { Size } from "../../../_core/pixels.ts";
import type { Directory, TiffReader } from "../../../_core/tiff_reader.ts";
import { TAG } from "../../_metadata/tiff_tags.ts";

/** Values of Compression. */
export const COMPRESSION = {
  NONE: 1,
  LZW: 5,
  JPEG: 7,
  DEFLATE: 8,
  PACKBITS: 32773,
  OLD_DEFLATE: 32946,
  ZSTD: 50000,
};
/** Values of PhotometricInterpretation. */
// deno-fmt-ignore
export const PHOTOMETRIC = {
  WHITE_IS_ZERO: 0, BLACK_IS_ZERO: 1, RGB: 2, PALETTE: 3, CMYK: 5, YCBCR: 6, CIELAB: 8,
  CFA: 32803, LINEAR_RAW: 34892,
};
/** Values of Predictor. */
export const PREDICTOR = { NONE: 1, HORIZONTAL: 2, FLOATING_POINT: 3 };
/** Values of SampleFormat. */
export const SAMPLE_FORMAT = { UNSIGNED: 1, SIGNED: 2, FLOAT: 3 };

/** A page. Strips are treated as tiles of its whole width. */
export interface TiffLayout extends Size {
  littleEndian: boolean;
  compression: number;
  predictor: number;
  photometric: number;
  depth: number;
  isFloat: boolean;
  /** ImageMagick writes floats under sRGB's curve too, and then names their primaries. */
  namesPrimaries: boolean;
  /** In a pixel: colours, and perhaps alpha. */
  samples: number;
  hasAlpha: boolean;
  isPremultiplied: boolean;
  /** 1, or one for each sample. */
  planes: number;
  tile: Size;
  isTiled: boolean;
  /** The data of each tile: row by row, and plane by plane. */
  segments: Uint8Array[];
  colourMap: number[];
  jpegTables?: Uint8Array;
}

const COLOURS = new Map([
  [PHOTOMETRIC.WHITE_IS_ZERO, 1],
  [PHOTOMETRIC.BLACK_IS_ZERO, 1],
  [PHOTOMETRIC.RGB, 3],
  [PHOTOMETRIC.PALETTE, 1],
  [PHOTOMETRIC.CMYK, 4],
  [PHOTOMETRIC.YCBCR, 3],
]);
/** Values of ExtraSamples. */
export const EXTRA_SAMPLE = { ASSOCIATED_ALPHA: 1, UNASSOCIATED_ALPHA: 2 };
const SEPARATE_PLANES = 2;
/** The kernel that undoes differences holds a pixel in one vector. */
const MOST_PIXEL_BYTES = 16;

function hasKnownSamples(
  { depth, isFloat, samples, photometric, predictor, ...layout }: TiffLayout,
): boolean {
  const isLookedUp = photometric === PHOTOMETRIC.PALETTE ||
    photometric === PHOTOMETRIC.WHITE_IS_ZERO;
  if (photometric === PHOTOMETRIC.PALETTE && layout.colourMap.length !== 3 * 2 ** depth) {
    return false;
  }
  if (isLookedUp && (samples > 1 || isFloat)) return false;
  const isJpeg = layout.compression === COMPRESSION.JPEG;
  if (isJpeg && (depth !== 8 || isFloat)) return false;
  // Only the JPEG decoder makes RGB of YCbCr.
  if (photometric === PHOTOMETRIC.YCBCR) {
    return isJpeg && samples === 3 && layout.planes === 1;
  }
  if (isFloat) {
    return [16, 32, 64].includes(depth) && photometric !== PHOTOMETRIC.CMYK &&
      predictor !== PREDICTOR.HORIZONTAL;
  }
  if (depth < 8) return [1, 2, 4].includes(depth) && samples === 1 && predictor === PREDICTOR.NONE;
  return [8, 16].includes(depth) && predictor <= PREDICTOR.HORIZONTAL &&
    samples * depth <= 8 * MOST_PIXEL_BYTES;
}

/** A page's layout; `undefined` for a rare or a sloppy one, which libtiff knows better. */
export function readTiffLayout(reader: TiffReader, page: Directory): TiffLayout | undefined {
  const get = (tag: number, usual = NaN): number => reader.number(page, tag) ?? usual;
  const isUniform = (tag: number): boolean => new Set(reader.numbers(page, tag)).size <= 1;
  const width = get(TAG.ImageWidth);
  const height = get(TAG.ImageLength);
  const samples = get(TAG.SamplesPerPixel, 1);
  const photometric = get(TAG.PhotometricInterpretation);
  const compression = get(TAG.Compression, COMPRESSION.NONE);
  const format = get(TAG.SampleFormat, SAMPLE_FORMAT.UNSIGNED);
  const extra = get(TAG.ExtraSamples);
  const isTiled = page.entries.has(TAG.TileWidth);
  const offsets = reader.numbers(page, isTiled ? TAG.TileOffsets : TAG.StripOffsets);
  const lengths = reader.numbers(page, isTiled ? TAG.TileByteCounts : TAG.StripByteCounts);
  const isPlain = compression === COMPRESSION.NONE;
  const canPredict = ![COMPRESSION.NONE, COMPRESSION.PACKBITS, COMPRESSION.JPEG].includes(
    compression,
  );
  const layout: TiffLayout = {
    width,
    height,
    littleEndian: reader.littleEndian,
    compression,
    predictor: canPredict ? get(TAG.Predictor, PREDICTOR.NONE) : PREDICTOR.NONE,
    photometric,
    depth: get(TAG.BitsPerSample, 1),
    isFloat: format === SAMPLE_FORMAT.FLOAT,
    namesPrimaries: page.entries.has(TAG.PrimaryChromaticities),
    samples,
    hasAlpha: Object.values(EXTRA_SAMPLE).includes(extra),
    isPremultiplied: extra === EXTRA_SAMPLE.ASSOCIATED_ALPHA,
    planes: get(TAG.PlanarConfiguration) === SEPARATE_PLANES ? samples : 1,
    tile: isTiled
      ? { width: get(TAG.TileWidth), height: get(TAG.TileLength) }
      : { width, height: Math.min(get(TAG.RowsPerStrip, height), height) },
    isTiled,
    // Writers of plain data often get its length wrong.
    segments: offsets.map((at, i) =>
      reader.bytes.subarray(at, isPlain ? undefined : at + lengths[i])
    ),
    colourMap: reader.numbers(page, TAG.ColorMap),
    jpegTables: page.entries.get(TAG.JPEGTables)?.data,
  };
  const { tile, planes } = layout;
  const count = planes * Math.ceil(width / tile.width) * Math.ceil(height / tile.height);
  const isWhole = [width, height, tile.width, tile.height].every(Number.isInteger) &&
    offsets.length === count && lengths.length === count && !lengths.includes(0);
  const isUsual = Object.values(COMPRESSION).includes(compression) &&
    (format === SAMPLE_FORMAT.UNSIGNED || layout.isFloat) &&
    Object.values(PREDICTOR).includes(layout.predictor) &&
    samples === COLOURS.get(photometric)! + Number(layout.hasAlpha) &&
    get(TAG.FillOrder, 1) === 1 && get(TAG.InkSet, 1) === 1 && isUniform(TAG.BitsPerSample);
  return isWhole && isUsual && hasKnownSamples(layout) ? layout : undefined;
}
