// TIFF and BigTIFF. We decode the usual kinds; the others go to ImageMagick.
import { type Directory, TiffReader } from "../../../_core/tiff_reader.ts";
import { floatColours } from "../../_colour/floats.ts";
import { inksToSrgb } from "../../_colour/to_srgb.ts";
import type { Deadline } from "../../deadline.ts";
import { importZstd } from "../../deps.ts";
import { ImageError, pageOf } from "../../error.ts";
import type { OpenContext, Opened } from "../../format.ts";
import { type DecodeHints, type ImageFile, imageFile } from "../../image_file.ts";
import { mapOpening, ready, withLibrary } from "../../opening.ts";
import { layoutOf, type Raster } from "../../raster.ts";
import { withoutBlackMatte } from "../_shared/matte.ts";
import { hidesData, isRaw, metadataOf, pagesOf } from "./directories.ts";
import { isUsualJpeg } from "./jpeg_segments.ts";
import { COMPRESSION, PHOTOMETRIC, readTiffLayout, type TiffLayout } from "./layout.ts";
import { channelsOf, decodeTiffRows, type SampleConverters } from "./rows.ts";

/** Light of this many times white's is no highlight, if a large share of the samples have it. */
const FAR_OUT = { light: 2, share: 0.1 };

/** Yields a page of floats. Measurements are stored so too, in units that have nothing to do with light. */
function* floatRows(
  layout: TiffLayout,
  converters: SampleConverters,
  { onWarning }: DecodeHints,
): Generator<Uint8Array> {
  const floats = converters.floats!;
  let all = 0;
  let farOut = 0;
  function toLevel(sample: number): number {
    all++;
    if (Math.abs(sample) > FAR_OUT.light) farOut++;
    return floats.toLevel(sample);
  }
  yield* decodeTiffRows(layout, { ...converters, floats: { ...floats, toLevel } });
  if (farOut > FAR_OUT.share * all) {
    onWarning?.("much of it lies far outside 0 to 1, and was clipped");
  }
}

async function decode(
  layout: TiffLayout,
  hints: DecodeHints,
  deadline: Deadline,
  icc?: Uint8Array,
): Promise<Raster> {
  const { width, height, photometric, hasAlpha } = layout;
  const zstd = layout.compression === COMPRESSION.ZSTD ? await importZstd(deadline) : undefined;
  const floats = layout.isFloat ? floatColours(icc, layout.namesPrimaries) : undefined;
  const strips = floats
    ? floatRows(layout, { zstd, floats }, hints)
    : decodeTiffRows(layout, { zstd });
  if (photometric === PHOTOMETRIC.CMYK) {
    return await inksToSrgb({ width, height, hasAlpha, strips, icc }, deadline);
  }
  const grey = photometric <= PHOTOMETRIC.BLACK_IS_ZERO;
  return {
    width,
    height,
    ...layoutOf(grey, channelsOf(layout) === 4),
    strips,
    icc: floats ? floats.icc : icc,
  };
}

function openUsual(layout: TiffLayout, deadline: Deadline, icc?: Uint8Array): ImageFile {
  const { width, height, tile, samples, depth, planes } = layout;
  const covering = (side: number, step: number): number => step * Math.ceil(side / step);
  const file = imageFile({
    width,
    height,
    // One strip, as it is stored and as pixels.
    bytesPerPixel: samples * (depth / 8 + 1) * Math.min(1, tile.height / height),
    codedPixels: covering(width, tile.width) *
      (layout.isTiled ? covering(height, tile.height) : height),
    decode: (hints) => decode(layout, hints, deadline, icc),
  });
  const isDivided = layout.isFloat && planes === 1;
  return layout.isPremultiplied && !isDivided ? withoutBlackMatte(file) : file;
}

function openPage(
  reader: TiffReader,
  page: Directory,
  icc: Uint8Array | undefined,
  context: OpenContext,
): Opened {
  const layout = readTiffLayout(reader, page);
  if (!layout || layout.compression === COMPRESSION.JPEG && !isUsualJpeg(layout)) {
    return withLibrary(
      "magick",
      async () => await (await import("./rare.ts")).openRareTiff(reader, page, icc, context),
    );
  }
  const file = openUsual(layout, context.deadline, icc);
  return layout.compression === COMPRESSION.ZSTD ? withLibrary("zstd", () => file) : ready(file);
}

async function openRaw(bytes: Uint8Array, context: OpenContext): Promise<Opened> {
  return (await import("../raw/open.ts")).open(bytes, context);
}

/** Some raw files pass for a small TIFF, as only their maker's own tags lead to the sensor's data. */
async function openHidden(
  bytes: Uint8Array,
  preview: ImageFile,
  context: OpenContext,
): Promise<ImageFile> {
  const raw = await openRaw(bytes, context).then(({ finish }) => finish()).catch((error) => {
    if (!(error instanceof ImageError)) throw error;
  });
  if (raw && raw.width * raw.height > preview.width * preview.height) return raw;
  const warning =
    "most of the file could not be read; if it is camera raw, this is only its preview";
  return { ...preview, warnings: [...preview.warnings, warning] };
}

/** Opens a page. */
export async function open(bytes: Uint8Array, context: OpenContext): Promise<Opened> {
  const reader = TiffReader.open(bytes)!;
  if (isRaw(reader)) return await openRaw(bytes, context);
  const pages = pagesOf(reader);
  const { picture, description } = pageOf(pages, context.page);
  const metadata = metadataOf(reader, description);
  const opening = mapOpening(
    openPage(reader, picture, metadata.icc, context),
    (file): ImageFile => ({ ...file, metadata, pages: { count: pages.length, kind: "pages" } }),
  );
  if (pages.length > 1 || !hidesData(reader)) return opening;
  return withLibrary(
    "magick",
    async () => await openHidden(bytes, await opening.finish(), context),
  );
}
