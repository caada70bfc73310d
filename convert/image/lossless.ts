// Writes a JPEG source again without any loss.
import { importMetadataEditor, importSrgb, turnOf } from "../../image_loader/internal.ts";
import {
  type JpegHeader,
  METADATA_LIMITS,
  readHeader,
  recodeTurned,
  recodeWith,
  subsamplingOf,
} from "../../jpeg/internal.ts";
import { ConvertError } from "../error.ts";
import type { ImageSettings } from "../options.ts";
import { type Conversion, extrasLeftOut, type Written } from "./conversion.ts";
import { changeOf, metadataBuilderFor, noChangeOf } from "./metadata.ts";

/** Of the time that turning takes. */
const READING_SHARE = 0.6;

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

/** Whether a source is of a kind that everything opens, and of the kind that was asked for. */
function isOrdinary(header: JpegHeader, { subsampling }: ImageSettings): boolean {
  const { colour, unsupported } = header;
  if (unsupported) return false;
  return colour === "grey" ||
    colour === "ycbcr" && ["auto", subsamplingOf(header)].includes(subsampling);
}

/** What opened a baseline source may not open a progressive one. */
function progressiveFor(header: JpegHeader, { progressive }: ImageSettings): boolean | undefined {
  return progressive ?? (header.progressive ? undefined : false);
}

/** The recoded source, for an ordinary JPEG that grew although its pixels needed no change. */
export async function recodeInstead(conversion: Conversion): Promise<Written | undefined> {
  const { bytes, image, settings } = conversion;
  const header = readHeader(bytes);
  if (!isOrdinary(header, settings)) return undefined;
  const { strip, stripGps } = settings;
  const progressive = progressiveFor(header, settings);
  const isPlain = !strip && !stripGps && image.extras.length === 0 && image.pages.count === 1;
  return isPlain
    ? recodeWhole(conversion, progressive)
    : await recodePicture(conversion, progressive);
}

function canTurnBlocks(header: JpegHeader, { image, settings, map }: Conversion): boolean {
  const { width, height, mcuWidth, mcuHeight } = header.frame;
  // A part of an MCU can lie only at the right or at the bottom.
  const isWhole = width % mcuWidth === 0 && height % mcuHeight === 0;
  // On its side, 4:2:2 is no longer that.
  const losesSubsampling = settings.subsampling === "422" && turnOf(image.orientation).swaps;
  // Readers of Ultra HDR take no grey picture.
  const needsColour = map !== undefined && header.colour === "grey";
  return isWhole && isOrdinary(header, settings) && !losesSubsampling && !needsColour;
}

/** The profile that unchanged pixels get. There is no answer if they must be converted to sRGB. */
async function profileFor(
  { image: { metadata: { icc } }, settings: { strip } }: Conversion,
): Promise<{ icc?: Uint8Array } | undefined> {
  if (!icc) return {};
  const { isSrgb, shortestSrgb } = await importSrgb();
  if (isSrgb(icc)) return strip ? {} : { icc: shortestSrgb(icc) };
  return strip || icc.length > METADATA_LIMITS.icc ? undefined : { icc };
}

/** A JPEG that needs only turning, with its blocks turned. There is none if they cannot be. */
export async function turnOnly(conversion: Conversion): Promise<Written | undefined> {
  const { bytes, image, settings, geometry, map, deadline, onProgress } = conversion;
  const { orientation } = image;
  const { size } = geometry;
  const header = readHeader(bytes);
  const profile = canTurnBlocks(header, conversion) && await profileFor(conversion);
  if (!profile) return undefined;
  const warnings = [...image.warnings, ...extrasLeftOut(conversion)];
  const attachment = map &&
    await (await import("./gain_map.ts")).attach(map, { orientation, size }, deadline);
  const carry = await metadataBuilderFor(image, settings);
  const change = changeOf(image, geometry, { ...size, ...profile });
  const picture = recodeTurned(bytes, header, {
    turn: turnOf(orientation),
    metadata: { ...carry(change, warnings, attachment?.announcement), ...profile },
    progressive: progressiveFor(header, settings),
    check: deadline.check,
    onRow: onProgress && ((share) => onProgress(READING_SHARE * share)),
  });
  return picture && { ...size, data: attachment?.join(picture) ?? picture, warnings };
}
