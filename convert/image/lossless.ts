// Writes a JPEG source again without touching its pixels.
import { type OpenImage, orientationExif } from "../../image_loader/internal.ts";
import { readHeader, subsamplingOf } from "../../jpeg/internal.ts";
import { type JpegMetadata, recodeJpeg } from "../../jpeg/mod.ts";
import { ConvertError } from "../error.ts";
import type { ImageSettings } from "../options.ts";
import { withoutAttachments } from "./metadata.ts";

/** The metadata to write, or `undefined` to keep all of the source's as it is. */
function metadataFor(
  { metadata, orientation }: OpenImage,
  { strip, comment }: ImageSettings,
): JpegMetadata | undefined {
  // The pixels stay as they are stored, so what says how to show them has to stay too.
  if (strip) {
    return {
      icc: metadata.icc,
      exif: orientation === 1 ? undefined : orientationExif(orientation),
      comment,
    };
  }
  const xmp = metadata.xmp && withoutAttachments(metadata.xmp);
  return comment === undefined && xmp === metadata.xmp
    ? undefined
    : { ...metadata, xmp, comment: comment ?? metadata.comment };
}

/** What `--lossless` gives. */
export function recodeOnly(
  bytes: Uint8Array,
  image: OpenImage,
  resizes: boolean,
  settings: ImageSettings,
): Uint8Array<ArrayBuffer> {
  const { progressive, maxPixels, maxBytes = Infinity } = settings;
  if (image.format !== "jpeg") {
    throw new ConvertError(
      "unsupported",
      `Cannot convert losslessly: --lossless is for JPEG sources, and this is ${image.format.toUpperCase()}`,
    );
  }
  if (resizes) {
    throw new ConvertError(
      "unsupported",
      "Cannot convert losslessly: it would have to be shrunk; leave out --lossless or the size limit",
    );
  }
  const data = recodeJpeg(bytes, {
    progressive,
    maxPixels,
    metadata: metadataFor(image, settings),
  });
  if (data.length <= maxBytes) return data;
  throw new ConvertError(
    "does_not_fit",
    `Cannot convert losslessly: that takes ${data.length} bytes, and the limit is ${maxBytes}; leave out --lossless`,
  );
}

/**
 * The recoded source, for a JPEG that grew although its pixels needed no change. There is none if
 * the source is of a kind that not everything opens, or not of the kind that was asked for.
 */
export function recodeInstead(
  bytes: Uint8Array,
  image: OpenImage,
  settings: ImageSettings,
): Uint8Array<ArrayBuffer> | undefined {
  const header = readHeader(bytes);
  const { colour, unsupported } = header;
  const { subsampling, effort, maxPixels } = settings;
  const isOrdinary = colour === "grey" ||
    colour === "ycbcr" && ["auto", subsamplingOf(header)].includes(subsampling);
  if (unsupported || !isOrdinary) return undefined;
  const progressive = settings.progressive ??
    (effort === "best" || header.progressive ? undefined : false);
  return recodeJpeg(bytes, { progressive, maxPixels, metadata: metadataFor(image, settings) });
}
