import { DEFAULT_MAX_PIXELS, MAX_SIDE } from "../_core/pixels.ts";
import type { JpegMetadata } from "../jpeg/mod.ts";
import { orientationOf, readExif, trimExif } from "./_metadata/exif.ts";
import { Deadline } from "./deadline.ts";
import { ImageError, noSuchPage } from "./error.ts";
import type { Opened } from "./format.ts";
import { FORMATS, type ImageFormat } from "./formats.ts";
import {
  type DecodeHints,
  type DynamicRange,
  type GainMap,
  type ImageFile,
  type ImageHeader,
  withPixels,
} from "./image_file.ts";
import { pagesLeftOut } from "./left_out.ts";
import { mapOpening, type Opening } from "./opening.ts";
import { isGreyLayout, type Raster } from "./raster.ts";
import { findFormat, notAnImage, sniffFormat } from "./sniff.ts";

/** Options for {@linkcode loadImage}. */
export interface LoadOptions {
  /**
   * An image with more pixels is refused from its header.
   * @default {268435456}
   */
  maxPixels?: number;
  /** The file's name. Only TGA, which has no signature, needs it. */
  name?: string;
}

/** What a conversion may ask beside. */
export interface OpenOptions extends LoadOptions {
  /** Which of its pictures, from 1. Without it, the first, and a warning if there are more. */
  page?: number;
  deadline?: Deadline;
}

/** A file that is within the limits, and whose orientation is known. HDR has become a gain map. */
export interface OpenImage extends ImageFile {
  readonly format: ImageFormat;
  readonly orientation: number;
}

/** Tiles reach past a picture's edges, and a crop hides more. */
const HIDDEN_PIXELS = 2 ** 22;

function checkSize(
  { width, height, codedPixels }: ImageFile,
  what: string,
  maxPixels: number,
): void {
  const size = `${width}x${height}`;
  if (width < 1 || height < 1) throw new ImageError("damaged", what, `the size is ${size}`);
  if (width > MAX_SIDE || height > MAX_SIDE) {
    throw new ImageError(
      "too_large",
      what,
      `${size} is over JPEG's limit of ${MAX_SIDE} pixels a side`,
    );
  }
  if (!(width * height <= maxPixels)) {
    throw new ImageError(
      "too_large",
      what,
      `${size} is more than ${maxPixels} pixels; raise --max-pixels (maxPixels) to allow it`,
    );
  }
  if (codedPixels > 2 * maxPixels + HIDDEN_PIXELS) {
    const advice = "raise --max-pixels (maxPixels) to allow it";
    throw new ImageError(
      "too_large",
      what,
      `it is cropped from an image of ${codedPixels} pixels; ${advice}`,
    );
  }
}

/** Files do carry profiles for another colour model than their own, which viewers ignore. */
async function withUsableProfile(raster: Raster): Promise<Raster> {
  if (!raster.icc) return raster;
  const { modelOf } = await import("./_colour/icc_reader.ts");
  const isUsable = modelOf(raster.icc) === (isGreyLayout(raster) ? "GRAY" : "RGB ");
  return isUsable ? raster : { ...raster, icc: undefined };
}

/** The metadata with a bare EXIF block, and a density that a JPEG can hold. */
function tidied(metadata: JpegMetadata): JpegMetadata {
  const exif = trimExif(metadata.exif);
  const density = [metadata.density, readExif(exif).density]
    .find((d) => d && Math.min(d.x, d.y) >= 1 && Math.max(d.x, d.y) <= 65535);
  return {
    ...metadata,
    exif,
    density: density && { x: Math.round(density.x), y: Math.round(density.y) },
  };
}

/** The same range, whose gain map is held to the limits too. */
function withinLimits(range: DynamicRange, maxPixels: number): DynamicRange {
  if (range.kind !== "gain map") return range;
  function checked(map: GainMap): GainMap {
    checkSize(map.file, "the gain map", maxPixels);
    return map;
  }
  const open = (hints: DecodeHints): Promise<Opening<GainMap> | undefined> =>
    range.open(hints).then((opening) => opening && mapOpening(opening, checked));
  return { ...range, open };
}

/** What all formats share, once a header has been read. */
async function completed(
  stored: ImageFile,
  format: ImageFormat,
  { page, maxPixels = DEFAULT_MAX_PIXELS, deadline }: OpenOptions & { deadline: Deadline },
): Promise<OpenImage> {
  const { count, kind } = stored.pages;
  if ((page ?? 1) > count) throw noSuchPage((page ?? 1) - 1, count);
  checkSize(stored, format.toUpperCase(), maxPixels);
  const file = stored.range.kind === "hdr"
    ? (await import("./_colour/tone_map.ts")).toneMapped(stored, stored.range, deadline)
    : stored;
  const metadata = tidied(file.metadata);
  const pagesWarning = count > 1 && page === undefined ? [pagesLeftOut(count, kind)] : [];
  return Object.freeze({
    ...withPixels(file, withUsableProfile),
    format: file.origin.kind === "raw" ? "raw" : format,
    orientation: orientationOf(file.orientation, metadata.exif),
    metadata,
    warnings: [...file.warnings, ...pagesWarning],
    range: withinLimits(file.range, maxPixels),
    thumbnails: async () =>
      (await file.thumbnails?.() ?? []).map((small) => withPixels(small, withUsableProfile)),
  });
}

async function openAsStored(
  bytes: Uint8Array,
  { name, page = 1, deadline = new Deadline() }: OpenOptions,
): Promise<{ format: ImageFormat; opening: Opened }> {
  const format = await findFormat(bytes, name);
  if (!format) throw notAnImage(bytes);
  const { open } = await FORMATS[format].open();
  const opening = await open(bytes, {
    page: page - 1,
    deadline,
    magickCoders: Object.values(FORMATS).flatMap(({ magickCoders = [] }) => magickCoders),
    sniffEmbedded: sniffFormat,
    openEmbedded: (embedded) => openImage(embedded, { deadline }),
  });
  return { format, opening };
}

/** Recognises a file, and says which library it needs. Finishing reads its header, and checks its size. */
export async function startOpening(
  bytes: Uint8Array,
  options: OpenOptions = {},
): Promise<Opening<OpenImage>> {
  const settings = { ...options, deadline: options.deadline ?? new Deadline() };
  const { format, opening } = await openAsStored(bytes, settings);
  return mapOpening(opening, (file) => completed(file, format, settings));
}

/** Opens a file, with whatever library it needs. */
export async function openImage(bytes: Uint8Array, options?: OpenOptions): Promise<OpenImage> {
  return await (await startOpening(bytes, options)).finish();
}

/** The header of a file's first picture, whatever its size. */
export async function readHeader(bytes: Uint8Array, options: OpenOptions): Promise<ImageHeader> {
  return await (await openAsStored(bytes, options)).opening.finish();
}
