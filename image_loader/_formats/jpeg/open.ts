import {
  codedStrips,
  decodeStrips,
  findEnd,
  type JpegHeader,
  readHeader,
  subsamplingOf,
} from "../../../jpeg/internal.ts";
import { readExif } from "../../_metadata/exif.ts";
import { findExtras } from "../../_metadata/extras.ts";
import type { Deadline } from "../../deadline.ts";
import { ImageError, pageOf, TRUNCATED } from "../../error.ts";
import type { OpenContext, Opened } from "../../format.ts";
import {
  type DecodeHints,
  type GainMap,
  type ImageFile,
  imageFile,
  STANDARD_RANGE,
} from "../../image_file.ts";
import { mapOpening, type Opening, ready, withLibrary } from "../../opening.ts";
import { layoutOf, type Raster, YCBCR } from "../../raster.ts";
import { type Follower, followersOf, isoParametersOf } from "./followers.ts";
import { thumbnailsOf } from "./thumbnails.ts";

/** Shrinking on load only averages, so some of the reduction is left to a better filter. */
const LEAST_LEFT_TO_FILTER = 1.25;

async function decode(
  bytes: Uint8Array,
  header: JpegHeader,
  hints: DecodeHints,
  deadline: Deadline,
): Promise<Raster> {
  const { frame, colour, metadata: { icc } } = header;
  const shrink = ([8, 4, 2] as const)
    .find((factor) => factor * LEAST_LEFT_TO_FILTER <= (hints.shrink ?? 1)) ?? 1;
  const ycbcr = colour === "ycbcr" && hints.ycbcr !== undefined;
  const keepsChroma = ycbcr && hints.untouched && hints.ycbcr === subsamplingOf(header);
  const picture = {
    width: Math.ceil(frame.width / shrink),
    height: Math.ceil(frame.height / shrink),
    strips: keepsChroma && shrink === 1
      ? codedStrips(bytes, header, deadline.check)
      : decodeStrips(bytes, header, { shrink, raw: ycbcr, smooth: true }, deadline.check),
    shrunk: shrink,
    isSubsampled: subsamplingOf(header) === "420",
    icc,
  };
  if (frame.components.length < 4) {
    return { ...picture, ...ycbcr ? YCBCR : layoutOf(colour === "grey", false) };
  }
  const { inksToSrgb } = await import("../../_colour/to_srgb.ts");
  return await inksToSrgb({ ...picture, hasAlpha: false }, deadline);
}

function bytesPerPixelOf({ frame, progressive, unsupported }: JpegHeader): number {
  if (unsupported) return 8;
  return progressive ? frame.bytes / frame.width / frame.height : 0;
}

/** The profile of a camera's JPEG that has none, if its EXIF says that it is not sRGB. */
async function impliedProfile(exif?: Uint8Array): Promise<Uint8Array | undefined> {
  if (!readExif(exif).isAdobeRgb) return undefined;
  return (await import("../../_colour/code_points.ts")).adobeRgbProfile();
}

async function decodeUnsupported(
  bytes: Uint8Array,
  header: JpegHeader,
  context: OpenContext,
): Promise<Raster> {
  // An arithmetic decoder cannot tell that its data has run out.
  if (!findEnd(bytes, header)) throw new ImageError("damaged", "JPEG", TRUNCATED);
  const { openWithMagick } = await import("../_shared/magick.ts");
  const file = await openWithMagick(bytes, "JPEG", context, {
    fallbackProfile: header.metadata.icc,
  });
  return await file.decode({});
}

/** Opens one picture, and takes no notice of what follows it. */
export function openPicture(bytes: Uint8Array, header: JpegHeader, context: OpenContext): Opened {
  const { frame: { width, height }, metadata, unsupported } = header;
  const file = imageFile({
    width,
    height,
    metadata,
    bytesPerPixel: bytesPerPixelOf(header),
    decode: (hints) =>
      unsupported
        ? decodeUnsupported(bytes, header, context)
        : decode(bytes, header, hints, context.deadline),
  });
  return unsupported ? withLibrary("magick", () => file) : ready(file);
}

async function openGainMap(
  { bytes, header }: Follower,
  appleExif: Uint8Array | undefined,
  context: OpenContext,
): Promise<Opening<GainMap> | undefined> {
  const { readGainMap } = await import("../../_metadata/read_gain_map.ts");
  const meaning = readGainMap({
    iso: isoParametersOf(header),
    xmp: header.metadata.xmp,
    appleExif,
  });
  return meaning &&
    mapOpening(openPicture(bytes, header, context), (file) => ({ ...meaning, file }));
}

/** Opens a JPEG. Its further pages are those of a stereo or a burst file (MPO). */
export async function open(whole: Uint8Array, context: OpenContext): Promise<Opened> {
  const first = { bytes: whole, header: readHeader(whole) };
  const followers = followersOf(whole, first.header);
  const pictures = [first, ...followers.filter(({ extra }) => !extra)];
  const { bytes, header } = pageOf(pictures, context.page);
  const icc = header.metadata.icc ?? await impliedProfile(header.metadata.exif);
  const metadata = { ...header.metadata, icc };
  const own = context.page === 0 ? followers : [];
  const map = own.find(({ extra }) => extra === "gain map");
  const thumbnails = (): Promise<ImageFile[]> => {
    const small = thumbnailsOf(bytes, { ...header, metadata });
    return Promise.all(
      small.map(({ bytes, header }) => openPicture(bytes, header, context).finish()),
    );
  };
  return mapOpening(openPicture(bytes, { ...header, metadata }, context), (file) => ({
    ...file,
    thumbnails: context.page === 0 ? thumbnails : undefined,
    origin: { kind: "jpeg", bytes },
    pages: { count: pictures.length, kind: "images" },
    extras: findExtras(bytes, metadata.xmp, own.flatMap(({ extra }) => extra ?? [])),
    range: map
      ? { kind: "gain map", open: () => openGainMap(map, metadata.exif, context) }
      : STANDARD_RANGE,
  }));
}
