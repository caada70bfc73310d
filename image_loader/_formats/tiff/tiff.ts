// TIFF and BigTIFF. We decode the usual kinds; the others go to ImageMagick.
import { inksToSrgb } from "../../_colour/colour_profile.ts";
import { floatColours } from "../../_colour/floats.ts";
import { TiffReader } from "../../_metadata/tiff_reader.ts";
import type { DecodeHints, ImageFile, Raster } from "../../decoder.ts";
import { importZstd } from "../../deps.ts";
import { ImageError, pageOf, TRUNCATED } from "../../error.ts";
import { withoutBlackMatte } from "../matte.ts";
import { hidesData, isRaw, metadataOf, type Page, pagesOf } from "./directories.ts";
import { isUsualJpeg } from "./jpeg_segments.ts";
import { COMPRESSION, PHOTOMETRIC, readTiffLayout, type TiffLayout } from "./layout.ts";
import { type Aids, channelsOf, decodeTiffRows } from "./rows.ts";

/** Light of this many times white's is no highlight, if a large share of the samples have it. */
const FAR_OUT = { light: 2, share: 0.1 };

/** Yields a page of floats. Measurements are stored so too, in units that have nothing to do with light. */
function* floatRows(
  layout: TiffLayout,
  aids: Aids,
  { onWarning }: DecodeHints,
): Generator<Uint8Array> {
  const floats = aids.floats!;
  let all = 0;
  let farOut = 0;
  function toLevel(sample: number): number {
    all++;
    if (Math.abs(sample) > FAR_OUT.light) farOut++;
    return floats.toLevel(sample);
  }
  yield* decodeTiffRows(layout, { ...aids, floats: { ...floats, toLevel } });
  if (farOut > FAR_OUT.share * all) {
    onWarning?.("much of it lies far outside 0 to 1, and was clipped");
  }
}

async function decode(layout: TiffLayout, hints: DecodeHints, icc?: Uint8Array): Promise<Raster> {
  const { width, height, photometric, hasAlpha } = layout;
  const zstd = layout.compression === COMPRESSION.ZSTD ? await importZstd() : undefined;
  const floats = layout.isFloat ? floatColours(icc, layout.namesPrimaries) : undefined;
  const strips = floats
    ? floatRows(layout, { zstd, floats }, hints)
    : decodeTiffRows(layout, { zstd });
  if (photometric === PHOTOMETRIC.CMYK) {
    return await inksToSrgb({ width, height, channels: 4, strips, icc }, hasAlpha);
  }
  const channels = channelsOf(layout) as 1 | 3 | 4;
  const grey = photometric <= PHOTOMETRIC.BLACK_IS_ZERO;
  return { width, height, channels, grey, strips, icc: floats ? floats.icc : icc };
}

function openUsual(layout: TiffLayout, icc?: Uint8Array): ImageFile {
  const { width, height, tile, samples, depth, planes } = layout;
  const covering = (side: number, step: number): number => step * Math.ceil(side / step);
  const file: ImageFile = {
    width,
    height,
    metadata: {},
    // One strip, as it is stored and as pixels.
    bytesPerPixel: samples * (depth / 8 + 1) * Math.min(1, tile.height / height),
    codedPixels: covering(width, tile.width) *
      (layout.isTiled ? covering(height, tile.height) : height),
    decode: (hints) => decode(layout, hints, icc),
  };
  const isDivided = layout.isFloat && planes === 1;
  return layout.isPremultiplied && !isDivided ? withoutBlackMatte(file) : file;
}

/** How many pages a file has. */
export function countTiffPages(bytes: Uint8Array): number {
  const reader = TiffReader.open(bytes)!;
  return isRaw(reader) ? 1 : Math.max(1, pagesOf(reader).length);
}

async function openPage(reader: TiffReader, { picture, description }: Page): Promise<ImageFile> {
  const metadata = metadataOf(reader, description);
  const layout = readTiffLayout(reader, picture);
  const isOurs = layout && (layout.compression !== COMPRESSION.JPEG || isUsualJpeg(layout));
  const file = isOurs
    ? openUsual(layout, metadata.icc)
    : await (await import("./rare.ts")).openRareTiff(reader, picture, metadata.icc);
  file.metadata = metadata;
  return file;
}

async function openRaw(bytes: Uint8Array): Promise<ImageFile> {
  return await (await import("../raw/raw.ts")).openRaw(bytes);
}

/** Some raw files pass for a small TIFF, as only their maker's own tags lead to the sensor's data. */
async function openHidden(bytes: Uint8Array, preview: ImageFile): Promise<ImageFile> {
  const raw = await openRaw(bytes).catch((error) => {
    if (!(error instanceof ImageError)) throw error;
  });
  if (raw && raw.width * raw.height > preview.width * preview.height) return raw;
  const warning =
    "most of the file could not be read; if it is camera raw, this is only its preview";
  return { ...preview, warnings: [...preview.warnings ?? [], warning] };
}

/** Opens a page. */
export async function openTiff(bytes: Uint8Array, page = 0): Promise<ImageFile> {
  const reader = TiffReader.open(bytes)!;
  if (isRaw(reader)) return await openRaw(bytes);
  const [first] = reader.directories(1);
  if (!first?.entries.size) throw new ImageError("damaged", "TIFF", TRUNCATED);
  const found = pagesOf(reader);
  // Some writers mark their only picture as a preview.
  const pages = found.length > 0 ? found : [{ picture: first, description: first }];
  const file = await openPage(reader, pageOf(pages, page));
  file.pages = { count: pages.length, kind: "pages" };
  return pages.length === 1 && hidesData(reader) ? await openHidden(bytes, file) : file;
}
