import {
  codedStrips,
  decodeStrips,
  findEnd,
  furtherPictures,
  type JpegHeader,
  MARKER,
  payloadsOf,
  readHeader,
  SIGNATURES,
  subsamplingOf,
} from "../../jpeg/internal.ts";
import { JpegError } from "../../jpeg/mod.ts";
import { inksToSrgb } from "../_colour/colour_profile.ts";
import { readExif } from "../_metadata/exif.ts";
import { findExtras } from "../_metadata/extras.ts";
import type { DecodeHints, GainMap, ImageFile, Raster } from "../decoder.ts";
import { ImageError, pageOf, TRUNCATED } from "../error.ts";
import type { Extra } from "../left_out.ts";

/** Shrinking on load only averages, so some of the reduction is left to a better filter. */
const LEAST_LEFT_TO_FILTER = 1.25;

function decode(
  bytes: Uint8Array,
  header: JpegHeader,
  hints: DecodeHints,
): Raster | Promise<Raster> {
  const { frame, colour, metadata: { icc } } = header;
  const shrink = ([8, 4, 2] as const)
    .find((factor) => factor * LEAST_LEFT_TO_FILTER <= (hints.shrink ?? 1)) ?? 1;
  const ycbcr = colour === "ycbcr" && hints.ycbcr !== undefined;
  const keepsChroma = ycbcr && hints.untouched && hints.ycbcr === subsamplingOf(header);
  const raster: Raster = {
    width: Math.ceil(frame.width / shrink),
    height: Math.ceil(frame.height / shrink),
    channels: frame.components.length as 1 | 3 | 4,
    strips: keepsChroma && shrink === 1
      ? codedStrips(bytes, header, hints.onProgress)
      : decodeStrips(bytes, header, { shrink, raw: ycbcr, smooth: true }, hints.onProgress),
    shrunk: shrink,
    isSubsampled: subsamplingOf(header) === "420",
    ycbcr,
    icc,
  };
  return raster.channels === 4 ? inksToSrgb(raster) : raster;
}

function bytesPerPixelOf({ frame, progressive, unsupported }: JpegHeader): number {
  if (unsupported) return 8;
  return progressive ? frame.bytes / frame.width / frame.height : 0;
}

/** The profile of a camera's JPEG that has none, if its EXIF says that it is not sRGB. */
async function impliedProfile(exif?: Uint8Array): Promise<Uint8Array | undefined> {
  if (!readExif(exif).isAdobeRgb) return undefined;
  return (await import("../_colour/code_points.ts")).adobeRgbProfile();
}

/** Opens one picture, and takes no notice of what follows it. */
export function openPicture(bytes: Uint8Array, header: JpegHeader): ImageFile {
  const { frame, metadata, unsupported } = header;
  return {
    width: frame.width,
    height: frame.height,
    metadata,
    bytesPerPixel: bytesPerPixelOf(header),
    async decode(hints) {
      if (!unsupported) return decode(bytes, header, hints);
      // An arithmetic decoder cannot tell that its data has run out.
      if (!findEnd(bytes, header)) throw new ImageError("damaged", "JPEG", TRUNCATED);
      const { openWithMagick } = await import("./magick.ts");
      return (await openWithMagick(bytes, "JPEG", { fallbackProfile: metadata.icc })).decode(hints);
    },
  };
}

/** A JPEG that follows another, and what it is to that. Without an `extra`, it stands alone. */
interface Follower {
  bytes: Uint8Array;
  header: JpegHeader;
  extra?: Extra;
}

function isoParametersOf({ segments }: JpegHeader): Uint8Array | undefined {
  return payloadsOf(segments, MARKER.APP2, SIGNATURES.gainMap)[0];
}

function kindOf(header: JpegHeader): Extra | undefined {
  const xmp = new TextDecoder().decode(header.metadata.xmp?.slice());
  if (isoParametersOf(header) || /hdr-gain-map|hdrgainmap/i.test(xmp)) return "gain map";
  if (/depthData|auxid:2/.test(xmp)) return "depth map";
  return /AuxiliaryImage/.test(xmp) ? "auxiliary image" : undefined;
}

function followersOf(file: Uint8Array, { segments }: JpegHeader): Follower[] {
  return furtherPictures(file, segments).flatMap(({ file: bytes, isPreview }) => {
    try {
      const header = readHeader(bytes);
      const extra = kindOf(header);
      return isPreview && !extra ? [] : [{ bytes, header, extra }];
    } catch (error) {
      if (error instanceof JpegError) return [];
      throw error;
    }
  });
}

async function gainMapOf(
  { bytes, header }: Follower,
  exif?: Uint8Array,
): Promise<GainMap | undefined> {
  const { readGainMap } = await import("../_metadata/read_gain_map.ts");
  const meaning = readGainMap({
    iso: isoParametersOf(header),
    xmp: header.metadata.xmp,
    appleExif: exif,
  });
  return meaning && { ...meaning, file: openPicture(bytes, header) };
}

/** Opens a JPEG. Its further pages are those of a stereo or a burst file (MPO). */
export async function openJpeg(file: Uint8Array, page = 0): Promise<ImageFile> {
  const first = { bytes: file, header: readHeader(file) };
  const followers = followersOf(file, first.header);
  const pictures = [first, ...followers.filter(({ extra }) => !extra)];
  const { bytes, header } = pageOf(pictures, page);
  const { metadata } = header;
  const icc = metadata.icc ?? await impliedProfile(metadata.exif);
  if (icc) metadata.icc = icc;
  const own = page === 0 ? followers : [];
  const map = own.find(({ extra }) => extra === "gain map");
  return {
    ...openPicture(bytes, header),
    jpeg: bytes,
    pages: { count: pictures.length, kind: "images" },
    extras: findExtras(bytes, metadata.xmp, own.flatMap(({ extra }) => extra ?? [])),
    gainMap: map && (() => gainMapOf(map, metadata.exif)),
  };
}
