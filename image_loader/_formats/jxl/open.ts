// JPEG XL, through one of two libraries.
import { unpackMetadata } from "../../_codecs/unpack.ts";
import { isHdrTransfer } from "../../_colour/code_points.ts";
import { ImageError } from "../../error.ts";
import type { OpenContext, Opened } from "../../format.ts";
import { withLibrary } from "../../opening.ts";
import { bodyOf } from "../_shared/boxes.ts";
import { openWithMagick } from "../_shared/magick.ts";
import { boxesOf, codestreamOf, metadataIn } from "./container.ts";
import { readJxlHeader } from "./header.ts";
import { openWithOxide } from "./oxide.ts";

/** Opens a JPEG XL, or a frame of an animated one. */
export function open(bytes: Uint8Array, context: OpenContext): Opened {
  const boxes = boxesOf(bytes);
  const codestream = codestreamOf(boxes);
  const { isAnimated, isCmyk, isXybWithProfile, orientation, colour } = readJxlHeader(codestream);
  // One library refuses it, and the other would leave out the black ink.
  if (isCmyk) throw new ImageError("unsupported", "JXL", "it uses CMYK; save it as RGB");
  const hdr = colour && isHdrTransfer(colour.transfer) ? colour : undefined;
  // ImageMagick's libjxl cannot reach a profile's colours, and gives linear light under its name.
  const needsOxide = hdr || isAnimated || isXybWithProfile;
  return withLibrary(needsOxide ? "jxl" : "magick", async () => {
    // The codestream says how to turn it. Its EXIF tag only repeats that.
    const file = needsOxide
      ? await openWithOxide(codestream, context, orientation, hdr)
      : { ...await openWithMagick(codestream, "JXL", context, { bytesPerPixel: 40 }), orientation };
    const warnings: string[] = [];
    const blocks = await metadataIn(
      boxes,
      (packed) => unpackMetadata(packed, "br", context.deadline),
      warnings,
    );
    const extras = bodyOf(boxes, "jhgm") ? ["gain map" as const] : [];
    return { ...file, metadata: { ...file.metadata, ...blocks }, warnings, extras };
  });
}
