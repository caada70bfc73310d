import { trailingZeros } from "../../../_core/bytes.ts";
import { ImageError, TRUNCATED } from "../../error.ts";
import type { OpenContext, Opened } from "../../format.ts";
import { withLibrary } from "../../opening.ts";
import { openWithMagick } from "../_shared/magick.ts";

/** Seven zeros and a one. */
const END_BYTES = 8;

/** Opens a QOI picture. Zeros are valid codes, so only its end marker tells a broken copy from padding. */
export function open(bytes: Uint8Array, context: OpenContext): Opened {
  const zeros = trailingZeros(bytes);
  const end = bytes.subarray(0, bytes.length - zeros).subarray(-END_BYTES);
  const isMarked = end.every((byte, i) => byte === Number(i === END_BYTES - 1));
  if (zeros > 2 * END_BYTES && !isMarked) throw new ImageError("damaged", "QOI", TRUNCATED);
  return withLibrary("magick", () => openWithMagick(bytes, "QOI", context));
}
