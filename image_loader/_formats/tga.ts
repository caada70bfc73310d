// Truevision TGA, through ImageMagick.
import type { ImageFile } from "../decoder.ts";
import { ImageError } from "../error.ts";
import { openWithMagick } from "./magick.ts";

const AT = { imageType: 2, pixelDepth: 16 };
/** Plain and run-length coded. */
const GREY_TYPES = [3, 11];

/** Opens a TGA. */
export async function openTga(bytes: Uint8Array): Promise<ImageFile> {
  // ImageMagick would give black.
  if (GREY_TYPES.includes(bytes[AT.imageType]) && bytes[AT.pixelDepth] === 16) {
    throw new ImageError("unsupported", "TGA", "it uses 16 bits for grey; save it as RGB or PNG");
  }
  return await openWithMagick(bytes, "TGA");
}
