// A camera's raw file: its own JPEG where that is of full size, or else what LibRaw makes of it.
import type { Size } from "../../../_core/pixels.ts";
import { levelOf } from "../../_colour/light.ts";
import { isAbrupt } from "../../deadline.ts";
import { ImageError, TRUNCATED } from "../../error.ts";
import type { OpenContext, Opened } from "../../format.ts";
import type { DecodeHints, ImageFile } from "../../image_file.ts";
import { mapOpening, withLibrary } from "../../opening.ts";
import { type Raster, withStrips } from "../../raster.ts";
import { openPicture } from "../jpeg/open.ts";
import { isFullSize, type RawContents, readRawContents } from "./contents.ts";

function explain(cause: unknown): never {
  const isAboutFile = cause instanceof ImageError && cause.message.startsWith("Cannot load DNG");
  if (isAbrupt(cause) || !isAboutFile || cause.code === "too_large") throw cause;
  const reason =
    "it holds no JPEG of full size, and its sensor's data is damaged or of a kind that LibRaw lacks";
  throw new ImageError("unsupported", "the camera raw file", reason, { cause });
}

/** The sRGB level for each that LibRaw gives, which are under the curve of BT.709. */
function srgbLevels(): Uint8ClampedArray {
  return Uint8ClampedArray.from({ length: 256 }, (_, level) => {
    const signal = level / 255;
    return levelOf(signal < 0.081 ? signal / 4.5 : ((signal + 0.099) / 1.099) ** (1 / 0.45));
  });
}

async function openWithLibRaw(bytes: Uint8Array, context: OpenContext): Promise<ImageFile> {
  const { openWithMagick } = await import("../_shared/magick.ts");
  // LibRaw goes by the content, whichever raw format it is told.
  const file = await openWithMagick(bytes, "DNG", context, { bytesPerPixel: 24 }).catch(explain);
  async function decode(hints: DecodeHints): Promise<Raster> {
    const raster = await Promise.resolve(file.decode(hints)).catch(explain);
    const levels = srgbLevels();
    // A profile in the file is the camera's, not that of what LibRaw made.
    return {
      ...withStrips(raster, (strip) => strip.map((level) => levels[level])),
      icc: undefined,
    };
  }
  return { ...file, decode };
}

/** The camera's own JPEG, if that shows all of a sensor of this size. */
function openEmbedded(
  { largest, metadata, orientation }: RawContents,
  sensor: Size,
  context: OpenContext,
): Opened | undefined {
  if (!largest || !isFullSize(largest.header.frame, sensor)) return undefined;
  return mapOpening(
    openPicture(largest.bytes, { ...largest.header, metadata }, context),
    (file) => ({
      ...file,
      orientation: orientation ?? "exif",
      origin: { kind: "raw", picture: "embedded" },
    }),
  );
}

/** Opens a camera's raw file. */
export function open(bytes: Uint8Array, context: OpenContext): Opened {
  const contents = readRawContents(bytes);
  const { size, metadata, orientation, isCutShort } = contents;
  const embedded = size && openEmbedded(contents, size, context);
  if (embedded) return embedded;
  const checkWhole = (): void => {
    if (isCutShort) throw new ImageError("damaged", "the camera raw file", TRUNCATED);
  };
  if (size) checkWhole();
  return withLibrary("magick", async () => {
    const developed = await openWithLibRaw(bytes, context);
    // Where the tags give no size, LibRaw's tells whether the JPEG is large enough.
    const large = size ? undefined : openEmbedded(contents, developed, context);
    if (large) return await large.finish();
    checkWhole();
    return {
      ...developed,
      // ImageMagick passes on only the turns, and not the mirrors.
      orientation: orientation ?? developed.orientation,
      metadata,
      origin: { kind: "raw", picture: "developed" },
    };
  });
}
