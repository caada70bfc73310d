import {
  decodeStrips,
  findEnd,
  type JpegHeader,
  readHeader,
  subsamplingOf,
} from "../../jpeg/internal.ts";
import { inksToSrgb } from "../_colour/colour_profile.ts";
import type { DecodeHints, ImageFile, Raster } from "../decoder.ts";
import { ImageError, TRUNCATED } from "../error.ts";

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
    strips: decodeStrips(
      bytes,
      header,
      { shrink, raw: ycbcr, smooth: !keepsChroma },
      hints.onProgress,
    ),
    shrunk: shrink,
    ycbcr,
    icc,
  };
  return raster.channels === 4 ? inksToSrgb(raster) : raster;
}

function bytesPerPixelOf({ frame, progressive, unsupported }: JpegHeader): number {
  if (unsupported) return 8;
  return progressive ? frame.bytes / frame.width / frame.height : 0;
}

/** Opens a JPEG. */
export function openJpeg(bytes: Uint8Array): ImageFile {
  const header = readHeader(bytes);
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
      return (await openWithMagick(bytes, "JPEG")).decode(hints);
    },
  };
}
