// Decides what of a source's metadata goes into its JPEG.
import {
  importLocation,
  importMetadataEditor,
  type OpenImage,
  type PictureChange,
  type Raster,
} from "../../image_loader/internal.ts";
import type { JpegMetadata } from "../../jpeg/mod.ts";
import type { ImageSettings } from "../options.ts";
import type { Geometry } from "./geometry.ts";

/** Extended XMP may take this share of `maxBytes`. The picture matters more. */
const MOST_FOR_EXTENSION = 0.25;

/** How the picture to encode differs from its source. */
export function changeOf(
  image: OpenImage,
  { shown, resamples, size, density }: Geometry,
  { width, height, icc }: Pick<Raster, "width" | "height" | "icc">,
): PictureChange {
  const { orientation, applied } = image;
  const convertedToSrgb = image.metadata.icc !== undefined && icc === undefined;
  const isFromOtherFormat = image.format !== "jpeg";
  const isResized = resamples || width !== size.width || height !== size.height;
  return {
    width,
    height,
    before: applied.before,
    reframings: [...applied.reframings, { orientation: 1, shown }, { orientation }],
    density,
    looksDifferent: isFromOtherFormat || orientation !== 1 || convertedToSrgb || isResized,
    convertedToSrgb,
    isFromOtherFormat,
  };
}

/** The change of a picture whose pixels stay as they are stored. */
export function noChangeOf({ width, height }: OpenImage): PictureChange {
  const size = { width, height };
  return {
    ...size,
    before: size,
    reframings: [],
    keepsPixels: true,
    looksDifferent: false,
    convertedToSrgb: false,
  };
}

/** Gives the metadata for a changed picture, without its profile. `addedXmp` is a description to add. */
export type MetadataBuilder = (
  change: PictureChange,
  warnings: string[],
  addedXmp?: string,
) => JpegMetadata;

/** What the flags leave of a source's metadata. */
async function allowedBy(
  { strip, stripGps }: ImageSettings,
  metadata: JpegMetadata,
): Promise<{ metadata: JpegMetadata; warnings: string[] }> {
  if (strip) return { metadata: { density: metadata.density }, warnings: [] };
  return stripGps ? (await importLocation()).withoutLocation(metadata) : { metadata, warnings: [] };
}

/** What makes a source's metadata true of a new picture. What cannot be kept adds a warning. */
export async function metadataBuilderFor(
  image: OpenImage,
  settings: ImageSettings,
): Promise<MetadataBuilder> {
  const { hdr, maxBytes = Infinity } = settings;
  const { metadata: source, warnings: removed } = await allowedBy(settings, image.metadata);
  const needsEditor = source.exif || source.xmp || source.iptc || hdr;
  const editor = needsEditor ? await importMetadataEditor() : undefined;
  return (change, warnings, addedXmp) => {
    warnings.push(...removed);
    const mostExtension = MOST_FOR_EXTENSION * maxBytes;
    return {
      ...editor?.updateMetadata(source, change, warnings, { addedXmp, mostExtension }),
      density: change.density ?? source.density,
      comment: settings.comment ?? source.comment,
    };
  };
}
