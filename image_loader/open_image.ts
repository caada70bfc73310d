import { hasSignature } from "../_core/bytes.ts";
import { DEFAULT_MAX_PIXELS, MAX_SIDE } from "../_core/pixels.ts";
import { JpegError } from "../jpeg/mod.ts";
import { modelOf } from "./_colour/colour_profile.ts";
import { readExif, trimExif } from "./_metadata/exif.ts";
import type { Decoder, ImageFile, Raster } from "./decoder.ts";
import { ImageError, noSuchPage } from "./error.ts";
import { pagesLeftOut } from "./left_out.ts";
import { GZIP, type ImageFormat, sniffFormat } from "./sniff.ts";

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
}

const DECODERS: Record<ImageFormat, Decoder> = {
  avif: async (bytes, page) =>
    (await import("./_formats/heif/heif.ts")).openHeif(bytes, "AVIF", page),
  bmp: async (bytes) => (await import("./_formats/bmp/bmp.ts")).openBmp(bytes),
  dds: async (bytes) => (await import("./_formats/dds.ts")).openDds(bytes),
  exr: async (bytes) => (await import("./_formats/exr.ts")).openExr(bytes),
  gif: async (bytes, page) => (await import("./_formats/gif.ts")).openGif(bytes, page),
  hdr: async (bytes) => (await import("./_formats/hdr.ts")).openHdr(bytes),
  heif: async (bytes, page) =>
    (await import("./_formats/heif/heif.ts")).openHeif(bytes, "HEIC", page),
  ico: async (bytes) => (await import("./_formats/ico.ts")).openIco(bytes),
  jpeg: async (bytes, page) => (await import("./_formats/jpeg.ts")).openJpeg(bytes, page),
  jpeg2000: async (bytes) => (await import("./_formats/jpeg2000.ts")).openJpeg2000(bytes),
  jxl: async (bytes, page) => (await import("./_formats/jxl/jxl.ts")).openJxl(bytes, page),
  pcx: async (bytes) => (await import("./_formats/pcx.ts")).openPcx(bytes),
  pfm: async (bytes) => (await import("./_formats/pfm.ts")).openPfm(bytes),
  png: async (bytes, page) => (await import("./_formats/png/png.ts")).openPng(bytes, page),
  pnm: async (bytes) => (await import("./_formats/pnm.ts")).openPnm(bytes),
  psd: async (bytes) => (await import("./_formats/psd/psd.ts")).openPsd(bytes),
  qoi: async (bytes) => (await import("./_formats/qoi.ts")).openQoi(bytes),
  raw: async (bytes) => (await import("./_formats/raw/raw.ts")).openRaw(bytes),
  svg: async (bytes) => (await import("./_formats/svg/svg.ts")).openSvg(bytes, openImage),
  tga: async (bytes) => (await import("./_formats/tga.ts")).openTga(bytes),
  tiff: async (bytes, page) => (await import("./_formats/tiff/tiff.ts")).openTiff(bytes, page),
  webp: async (bytes, page) => (await import("./_formats/webp/webp.ts")).openWebp(bytes, page),
};

/** A file that is within the limits, and whose orientation is known. */
export interface OpenImage extends ImageFile {
  format: ImageFormat;
  orientation: number;
  warnings: string[];
}

function whyNoImage(bytes: Uint8Array): string {
  if (bytes.length === 0) return "the file is empty";
  if (hasSignature(bytes, "%PDF")) return "it is a PDF, not an image";
  const isPage = /<(!doctype html|html|head|body)[\s>]/i.test(
    String.fromCharCode(...bytes.subarray(0, 1024)),
  );
  return isPage ? "it is a web page, not an image" : "it is not in an image format that we know";
}

/** Tiles reach past a picture's edges, and a crop hides more. */
const HIDDEN_PIXELS = 2 ** 22;

function checkSize(
  { width, height, codedPixels = 0 }: ImageFile,
  what: string,
  maxPixels: number,
): void {
  const size = `${width}x${height}`;
  if (width < 1 || height < 1) throw new ImageError("damaged", what, `the size is ${size}`);
  if (width > MAX_SIDE || height > MAX_SIDE) {
    throw new ImageError(
      "too_large",
      what,
      `${size} is past JPEG's limit of ${MAX_SIDE} pixels a side`,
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
    throw new ImageError("too_large", what, `it is cut from ${codedPixels} pixels; ${advice}`);
  }
}

/** Gives a failure of the JPEG decoder as this module's error. */
export function asImageError(error: unknown): unknown {
  if (!(error instanceof JpegError)) return error;
  const code = error.code === "too_large" || error.code === "unsupported" ? error.code : "damaged";
  return new ImageError(code, code === "too_large" ? "image" : "JPEG", error.reason, {
    cause: error,
  });
}

/** Files do carry profiles for another colour model than their own, which viewers ignore. */
function withUsableProfile(raster: Raster): Raster {
  const isUsable = modelOf(raster.icc) === (raster.grey || raster.channels === 1 ? "GRAY" : "RGB ");
  return isUsable ? raster : { ...raster, icc: undefined };
}

async function formatOf(bytes: Uint8Array, name?: string): Promise<ImageFormat> {
  const format = sniffFormat(bytes, name);
  if (format) return format;
  if (hasSignature(bytes, GZIP)) {
    const { holdsSvg } = await import("./_formats/svg/svgz.ts");
    if (await holdsSvg(bytes)) return "svg";
  }
  throw new ImageError("not_an_image", "image", whyNoImage(bytes));
}

/** Recognises a file, reads its header, and checks its size. */
export async function openImage(bytes: Uint8Array, options: OpenOptions = {}): Promise<OpenImage> {
  const { name, page, maxPixels = DEFAULT_MAX_PIXELS } = options;
  const format = await formatOf(bytes, name);
  const index = (page ?? 1) - 1;
  const file = await DECODERS[format](bytes, index);
  const { count = 1, kind = "pages" } = file.pages ?? {};
  if (index >= count) throw noSuchPage(index, count);
  checkSize(file, format.toUpperCase(), maxPixels);
  const { decode, gainMap, bytesPerPixel } = file.hdr
    ? (await import("./_colour/tone_map.ts")).toneMapped(file, file.hdr)
    : file;
  const pagesWarning = count > 1 && page === undefined ? [pagesLeftOut(count, kind)] : [];
  return {
    ...file,
    format: file.raw ? "raw" : format,
    orientation: file.orientation ?? readExif(trimExif(file.metadata.exif)).orientation,
    warnings: [...file.warnings ?? [], ...pagesWarning],
    bytesPerPixel,
    get metadata() {
      const exif = trimExif(file.metadata.exif);
      const density = [file.metadata.density, readExif(exif).density]
        .find((d) => d && Math.min(d.x, d.y) >= 1 && Math.max(d.x, d.y) <= 65535);
      return {
        ...file.metadata,
        exif,
        density: density && { x: Math.round(density.x), y: Math.round(density.y) },
      };
    },
    decode: async (hints) => withUsableProfile(await decode(hints)),
    gainMap: gainMap && (async (hints) => {
      const map = await gainMap(hints);
      if (map) checkSize(map.file, "the gain map", maxPixels);
      return map;
    }),
  };
}
