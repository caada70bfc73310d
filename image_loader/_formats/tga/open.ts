// Truevision TGA, through ImageMagick.
import { ImageError } from "../../error.ts";
import type { OpenContext, Opened } from "../../format.ts";
import { withLibrary } from "../../opening.ts";
import { openWithMagick } from "../_shared/magick.ts";
import { AT } from "./probe.ts";

/** Plain and run-length coded. */
const GREY_TYPES = [3, 11];

/** Opens a TGA. */
export function open(bytes: Uint8Array, context: OpenContext): Opened {
  // ImageMagick would give black.
  if (GREY_TYPES.includes(bytes[AT.imageType]) && bytes[AT.pixelDepth] === 16) {
    throw new ImageError("unsupported", "TGA", "it uses 16 bits for grey; save it as RGB or PNG");
  }
  return withLibrary("magick", () => openWithMagick(bytes, "TGA", context));
}
