// Writes a JPEG source again without touching its pixels.
import { importMetadataEditor } from "../../image_loader/internal.ts";
import { readHeader, recodeWith, subsamplingOf } from "../../jpeg/internal.ts";
import { ConvertError } from "../error.ts";
import { type Conversion, extrasLeftOut, type Written } from "./conversion.ts";
import { metadataBuilderFor, noChangeOf } from "./metadata.ts";

/** The picture alone, with metadata that is written anew; and its gain map, if that is wanted. */
async function recodePicture(conversion: Conversion, progressive?: boolean): Promise<Written> {
  const { bytes, image, settings, geometry, map, deadline } = conversion;
  const { orientation, metadata: { icc, density } } = image;
  const warnings = [...image.warnings, ...extrasLeftOut(conversion)];
  const attachment = map &&
    await (await import("./gain_map.ts")).attach(
      map,
      { orientation: 1, size: image },
      deadline,
    );
  const carry = await metadataBuilderFor(image, settings);
  // The pixels stay as they are stored, so what says how to show them has to stay too.
  const metadata = { ...carry(noChangeOf(image), warnings, attachment?.announcement), icc };
  if (settings.strip && orientation !== 1) {
    metadata.exif = (await importMetadataEditor()).orientationExif(orientation, density);
  }
  const picture = recodeWith(bytes, { progressive, maxPixels: settings.maxPixels, metadata });
  return { ...geometry.size, data: attachment?.join(picture) ?? picture, warnings };
}

/** All of the file, with whatever follows the picture. */
function recodeWhole({ bytes, settings, geometry }: Conversion, progressive?: boolean): Written {
  const { maxPixels, comment } = settings;
  return {
    ...geometry.size,
    data: recodeWith(bytes, { progressive, maxPixels, comment, keepsTrailer: true }),
    warnings: [],
  };
}

function refuse(reason: string): ConvertError {
  return new ConvertError("unsupported", `Cannot convert losslessly: ${reason}`);
}

/** What `--lossless` gives. */
export async function recodeOnly(conversion: Conversion): Promise<Written> {
  const { image, geometry, settings } = conversion;
  const { progressive, strip, stripGps, page, maxBytes = Infinity } = settings;
  if (image.format !== "jpeg") {
    throw refuse(`--lossless is for JPEG sources, and this is ${image.format.toUpperCase()}`);
  }
  if (geometry.resamples) {
    const verb = geometry.size.width * geometry.size.height < image.width * image.height
      ? "shrunk"
      : "scaled";
    throw refuse(`it would have to be ${verb}; leave out --lossless or the size limit`);
  }
  const isOneOfSeveral = page !== undefined && image.pages.count > 1;
  const written = strip || stripGps || isOneOfSeveral
    ? await recodePicture(conversion, progressive)
    : recodeWhole(conversion, progressive);
  if (written.data.length <= maxBytes) return written;
  throw new ConvertError(
    "does_not_fit",
    `Cannot convert losslessly: that takes ${written.data.length} bytes, and the limit is ${maxBytes}; leave out --lossless`,
  );
}

/**
 * The recoded source, for a JPEG that grew although its pixels needed no change. There is none if
 * the source is of a kind that not everything opens, or not of the kind that was asked for.
 */
export async function recodeInstead(conversion: Conversion): Promise<Written | undefined> {
  const { bytes, image, settings } = conversion;
  const header = readHeader(bytes);
  const { colour, unsupported } = header;
  const { subsampling, strip, stripGps } = settings;
  const isOrdinary = colour === "grey" ||
    colour === "ycbcr" && ["auto", subsamplingOf(header)].includes(subsampling);
  if (unsupported || !isOrdinary) return undefined;
  // What opened a baseline source may not open a progressive one.
  const progressive = settings.progressive ?? (header.progressive ? undefined : false);
  const isPlain = !strip && !stripGps && image.extras.length === 0 && image.pages.count === 1;
  return isPlain
    ? recodeWhole(conversion, progressive)
    : await recodePicture(conversion, progressive);
}
