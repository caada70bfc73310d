// JPEG 2000, through ImageMagick.
import { hasSignature, trailingZeros } from "../../../_core/bytes.ts";
import { ImageError, TRUNCATED } from "../../error.ts";
import type { OpenContext, Opened } from "../../format.ts";
import { withLibrary } from "../../opening.ts";
import { bodyOf, boxesIn } from "../_shared/boxes.ts";
import { openWithMagick } from "../_shared/magick.ts";
import { metadataIn } from "./probe.ts";

const END_OF_CODESTREAM = "\xff\xd9";
const SUSPECT_ZEROS = 16;

/** Zeros read as empty packets, so only the end marker tells a broken copy from padding. */
function endsInZeros(codestream: Uint8Array): boolean {
  const zeros = trailingZeros(codestream);
  const last = codestream.length - zeros - END_OF_CODESTREAM.length;
  return zeros >= SUSPECT_ZEROS && !hasSignature(codestream, END_OF_CODESTREAM, last);
}

/** Opens a JP2 or a J2K. */
export function open(bytes: Uint8Array, context: OpenContext): Opened {
  const isBoxed = bytes[0] === 0;
  const boxes = isBoxed ? boxesIn(bytes) : [];
  if (endsInZeros(bodyOf(boxes, "jp2c") ?? bytes)) {
    throw new ImageError("damaged", "JPEG 2000", TRUNCATED);
  }
  return withLibrary("magick", async () => {
    const file = await openWithMagick(bytes, isBoxed ? "JP2" : "J2K", context, {
      bytesPerPixel: 20,
    });
    return { ...file, metadata: { ...file.metadata, ...metadataIn(boxes) } };
  });
}
