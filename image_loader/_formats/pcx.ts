// PCX, through ImageMagick, and the two things that it reads differently from other programs.
import { mapEach } from "../../_core/shims.ts";
import type { ImageFile } from "../decoder.ts";
import { openWithMagick } from "./magick.ts";

const AT = { bitsPerPixel: 3, planes: 65 };
/** A mark and 256 colours, at the file's end. */
const LARGE_PALETTE = { mark: 12, bytes: 769 };
/** A fax has 200 or 204 dots to the inch across, and fewer down. */
const FAX_DENSITIES = [200, 203, 204];

/** Opens a PCX. */
export async function openPcx(bytes: Uint8Array): Promise<ImageFile> {
  const file = await openWithMagick(bytes, "PCX");
  const { density } = file.metadata;
  // Most programs wrote the size of the screen or of the picture where the density belongs.
  const isDensity = density && (density.x === density.y || FAX_DENSITIES.includes(density.x));
  const metadata = isDensity ? file.metadata : {};
  // ImageMagick takes a set bit for black. So do its own files, which alone have the large palette.
  const isBilevel = bytes[AT.bitsPerPixel] === 1 && bytes[AT.planes] === 1;
  const isInverted = isBilevel && bytes.at(-LARGE_PALETTE.bytes) !== LARGE_PALETTE.mark;
  return {
    ...file,
    metadata,
    async decode(hints) {
      const raster = await file.decode(hints);
      if (!isInverted) return raster;
      const strips = mapEach(raster.strips, (strip) => strip.map((level) => 255 - level));
      return { ...raster, strips };
    },
  };
}
