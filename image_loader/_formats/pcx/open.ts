// PCX, through ImageMagick, and the two things that it reads differently from other programs.
import type { OpenContext, Opened } from "../../format.ts";
import { type ImageFile, withPixels } from "../../image_file.ts";
import { withLibrary } from "../../opening.ts";
import { type Raster, withStrips } from "../../raster.ts";
import { openWithMagick } from "../_shared/magick.ts";
import { AT } from "./probe.ts";

/** A mark and 256 colours, at the file's end. */
const LARGE_PALETTE = { mark: 12, bytes: 769 };
/** A fax has 200 or 204 dots to the inch across, and fewer down. */
const FAX_DENSITIES = [200, 203, 204];

function corrected(file: ImageFile, bytes: Uint8Array): ImageFile {
  const { density } = file.metadata;
  // Most programs wrote the size of the screen or of the picture where the density belongs.
  const isDensity = density && (density.x === density.y || FAX_DENSITIES.includes(density.x));
  const metadata = isDensity ? file.metadata : {};
  // ImageMagick takes a set bit for black. So do its own files, which alone have the large palette.
  const isBilevel = bytes[AT.bitsPerPixel] === 1 && bytes[AT.planes] === 1;
  const isInverted = isBilevel && bytes.at(-LARGE_PALETTE.bytes) !== LARGE_PALETTE.mark;
  const invert = (raster: Raster): Raster =>
    withStrips(raster, (strip) => strip.map((level) => 255 - level));
  return { ...isInverted ? withPixels(file, invert) : file, metadata };
}

/** Opens a PCX. */
export function open(bytes: Uint8Array, context: OpenContext): Opened {
  return withLibrary(
    "magick",
    async () => corrected(await openWithMagick(bytes, "PCX", context), bytes),
  );
}
