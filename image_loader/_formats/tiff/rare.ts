// The TIFFs that go to ImageMagick: fax, JPEG, YCbCr, Lab, and odd depths or samples.
import { dataView } from "../../../_core/bytes.ts";
import { joinStrips } from "../../../_core/pixels.ts";
import { levelsOfLab } from "../../_colour/light.ts";
import { type Directory, TiffReader } from "../../_metadata/tiff_reader.ts";
import { TAG } from "../../_metadata/tiff_tags.ts";
import type { ImageFile, Raster } from "../../decoder.ts";
import { openWithMagick } from "../magick.ts";
import { PHOTOMETRIC, SAMPLE_FORMAT } from "./layout.ts";

/**
 * ImageMagick clips floats to 0..1, which ruins Lab. So it is given the file as RGB, once for each
 * range that its channels have.
 */
async function decodeFloatLab(bytes: Uint8Array): Promise<Raster> {
  const copy = new Uint8Array(bytes);
  const reader = TiffReader.open(copy)!;
  reader.setNumber(reader.directories(1)[0], TAG.PhotometricInterpretation, PHOTOMETRIC.RGB);
  const read = async (range: [number, number]): Promise<Raster> =>
    (await openWithMagick(copy, "TIFF", { range })).decode({});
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

/** A file whose first directory is `page`, as ImageMagick cannot be asked for a later one. */
function startingWith(reader: TiffReader, { offset }: Directory): Uint8Array {
  const { bytes, littleEndian, offsetSize } = reader;
  if (offset === reader.directories(1)[0].offset) return bytes;
  const copy = new Uint8Array(bytes);
  if (offsetSize === 4) dataView(copy).setUint32(offsetSize, offset, littleEndian);
  else dataView(copy).setBigUint64(offsetSize, BigInt(offset), littleEndian);
  return copy;
}

/** Opens a page. */
export async function openRareTiff(reader: TiffReader, page: Directory): Promise<ImageFile> {
  const bytes = startingWith(reader, page);
  const file = await openWithMagick(bytes, "TIFF");
  const isLab = reader.number(page, TAG.PhotometricInterpretation) === PHOTOMETRIC.CIELAB;
  const isFloat = reader.number(page, TAG.SampleFormat) === SAMPLE_FORMAT.FLOAT;
  if (isLab && isFloat) file.decode = () => decodeFloatLab(bytes);
  return file;
}
