// The TIFFs that go to ImageMagick: fax, old JPEG, YCbCr, Lab, and odd depths or samples.
import { concatBytes } from "../../../_core/bytes.ts";
import { joinStrips } from "../../../_core/pixels.ts";
import { type Directory, TiffReader } from "../../../_core/tiff_reader.ts";
import { levelsOfLab } from "../../_colour/light.ts";
import { TAG } from "../../_metadata/tiff_tags.ts";
import type { OpenContext } from "../../format.ts";
import type { ImageFile } from "../../image_file.ts";
import type { Raster } from "../../raster.ts";
import { openWithMagick } from "../_shared/magick.ts";
import { EXTRA_SAMPLE, PHOTOMETRIC, SAMPLE_FORMAT } from "./layout.ts";

// deno-fmt-ignore
const STORAGE: number[] = [
  TAG.ImageWidth, TAG.ImageLength, TAG.BitsPerSample, TAG.Compression, TAG.PhotometricInterpretation,
  TAG.FillOrder, TAG.StripOffsets, TAG.SamplesPerPixel, TAG.RowsPerStrip, TAG.StripByteCounts,
  TAG.PlanarConfiguration, TAG.T4Options, TAG.T6Options, TAG.Predictor, TAG.WhitePoint,
  TAG.PrimaryChromaticities, TAG.ColorMap, TAG.TileWidth, TAG.TileLength, TAG.TileOffsets,
  TAG.TileByteCounts, TAG.InkSet, TAG.ExtraSamples, TAG.SampleFormat, TAG.SMinSampleValue,
  TAG.SMaxSampleValue, TAG.JPEGTables,
];

/**
 * ImageMagick clips floats to 0..1, which ruins Lab. So it is given the file as RGB, once for each
 * range that its channels have.
 */
async function decodeFloatLab(bytes: Uint8Array, context: OpenContext): Promise<Raster> {
  const copy = new Uint8Array(bytes);
  const reader = TiffReader.open(copy)!;
  reader.setNumber(reader.directories(1)[0], TAG.PhotometricInterpretation, PHOTOMETRIC.RGB);
  const read = async (range: [number, number]): Promise<Raster> =>
    (await openWithMagick(copy, "TIFF", context, { range })).decode({});
  const raster = await read([0, 100]);
  const data = joinStrips(raster);
  const colours = joinStrips(await read([-128, 127]));
  const levels = new Uint8ClampedArray(data.buffer);
  const { channels } = raster;
  const alphas = channels === 4 ? joinStrips(await read([0, 255])) : undefined;
  for (let at = 0; at < data.length; at += channels) {
    levels.set(levelsOfLab(data[at] / 2.55, colours[at + 1] - 128, colours[at + 2] - 128), at);
    if (alphas) data[at + 3] = alphas[at + 3];
  }
  return { ...raster, icc: undefined, strips: [data] };
}

/** Whether a tag says how the pixels are stored. The orientation is not among them: we apply that. */
function isAboutStorage(tag: number): boolean {
  return STORAGE.includes(tag) || tag >= TAG.JPEGProc && tag <= TAG.ReferenceBlackWhite;
}

/**
 * A copy of the file whose only directory is `page`, with only the tags that decoding needs.
 * ImageMagick cannot be asked for a later page, fails on odd tags, and flips some pictures by their
 * orientation but not others.
 */
function withBarePage(reader: TiffReader, { offset, records }: Directory): Uint8Array {
  const { bytes, littleEndian, offsetSize, countSize } = reader;
  const kept = [...records].filter(([tag]) => isAboutStorage(tag)).map(([, record]) => record);
  const integer = (value: number, size: number): number[] => {
    const lowestFirst = Array.from({ length: size }, (_, i) => Math.floor(value / 256 ** i) % 256);
    return littleEndian ? lowestFirst : lowestFirst.reverse();
  };
  // The old directory's place is free, but the file may end where its link should be.
  const directory = concatBytes([
    integer(kept.length, countSize),
    ...kept,
    integer(0, offsetSize),
  ]);
  const copy = concatBytes([
    bytes,
    new Uint8Array(Math.max(0, offset + directory.length - bytes.length)),
  ]);
  copy.set(directory, offset);
  copy.set(integer(offset, offsetSize), offsetSize);
  return copy;
}

/** ImageMagick reads a second sample beside a palette's index as the next index, unless it is alpha. */
function markExtraAsAlpha(bytes: Uint8Array): void {
  const reader = TiffReader.open(bytes)!;
  const [page] = reader.directories(1);
  if (reader.number(page, TAG.ExtraSamples) !== 0) return;
  reader.setNumber(page, TAG.ExtraSamples, EXTRA_SAMPLE.UNASSOCIATED_ALPHA);
}

/** Opens a page, whose profile is `icc`. */
export async function openRareTiff(
  reader: TiffReader,
  page: Directory,
  icc: Uint8Array | undefined,
  context: OpenContext,
): Promise<ImageFile> {
  const get = (tag: number): number | undefined => reader.number(page, tag);
  const isFloat = get(TAG.SampleFormat) === SAMPLE_FORMAT.FLOAT;
  const bytes = withBarePage(reader, page);
  if (get(TAG.PhotometricInterpretation) === PHOTOMETRIC.PALETTE) markExtraAsAlpha(bytes);
  const file = await openWithMagick(bytes, "TIFF", context, { fallbackProfile: icc });
  const isLab = get(TAG.PhotometricInterpretation) === PHOTOMETRIC.CIELAB;
  const isSigned = get(TAG.SampleFormat) === SAMPLE_FORMAT.SIGNED && get(TAG.BitsPerSample)! > 8;
  return {
    ...file,
    orientation: "exif",
    warnings: isSigned
      ? ["its samples are signed numbers, such as heights, and may show as black"]
      : [],
    decode: isLab && isFloat ? () => decodeFloatLab(bytes, context) : file.decode,
  };
}
