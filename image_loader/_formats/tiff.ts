import { hasSignature } from "../../_core/bytes.ts";
import { joinStrips } from "../../_core/pixels.ts";
import { levelsOfLab } from "../_colour/light.ts";
import { rebuildExif } from "../_metadata/exif.ts";
import { TiffReader } from "../_metadata/tiff_reader.ts";
import { TAG } from "../_metadata/tiff_tags.ts";
import type { ImageFile, Raster } from "../decoder.ts";
import { ImageError } from "../error.ts";
import { openWithMagick } from "./magick.ts";

const RGB = 2;
const CIELAB = 8;
const FLOAT = 3;

/**
 * ImageMagick clips floats to 0..1, which ruins Lab. So it is given the file as RGB, once for each
 * range that its channels have.
 */
async function decodeFloatLab(bytes: Uint8Array): Promise<Raster> {
  const copy = new Uint8Array(bytes);
  const reader = TiffReader.open(copy)!;
  reader.setNumber(reader.directories(1)[0], TAG.PhotometricInterpretation, RGB);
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

/** Opens the first page of a TIFF or BigTIFF. */
export async function openTiff(bytes: Uint8Array): Promise<ImageFile> {
  const reader = TiffReader.open(bytes);
  const directories = reader?.directories() ?? [];
  const [isPreview, ...others] = directories.map((d) =>
    (reader!.number(d, TAG.NewSubfileType) ?? 0) & 1
  );
  // Camera raw files are TIFFs whose first picture is a small preview.
  const has = (tag: number): boolean => !!directories[0]?.entries.has(tag);
  if (
    has(TAG.DNGVersion) || hasSignature(bytes, "CR\x02", 8) || isPreview && has(TAG.SubIFDs)
  ) {
    throw new ImageError("unsupported", "TIFF", "it is a camera raw file, which needs developing");
  }
  const file = await openWithMagick(bytes, "TIFF");
  file.metadata.exif = rebuildExif(bytes);
  const [model, format] = [TAG.PhotometricInterpretation, TAG.SampleFormat].map((tag) =>
    reader?.number(directories[0], tag)
  );
  if (model === CIELAB && format === FLOAT) file.decode = () => decodeFloatLab(bytes);
  const more = others.filter((preview) => !preview).length;
  if (more > 0) {
    file.warnings = [`only the first of ${more + 1} pages was converted; the others were left out`];
  }
  return file;
}
