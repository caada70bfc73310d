// HEIC and AVIF. What our decoder lacks goes to ImageMagick, and so does all AV1.
import { damaged } from "../../_codecs/hevc/bit_reader.ts";
import { profileFromCodePoints } from "../../_colour/code_points.ts";
import type { ImageFile } from "../../decoder.ts";
import { ImageError } from "../../error.ts";
import { withoutBlackMatte } from "../matte.ts";
import { bodyOf, boxesIn } from "./boxes.ts";
import { type Container, type Item, readContainer } from "./container.ts";
import { colourOf, mainPictureOf } from "./contents.ts";
import { openHeic } from "./heic.ts";
import { checkWhole } from "./mosaic.ts";

/** The file on our own decoder, unless it needs another. Throws if it is damaged. */
export function openWithOwnDecoder(
  bytes: Uint8Array,
  container: Container = readContainer(bytes),
): ImageFile | undefined {
  const item = mainPictureOf(container);
  // A sequence may have no still picture.
  if (!item && bodyOf(boxesIn(bytes), "moov")) return undefined;
  if (!item) throw damaged("the file is truncated, or names no picture");
  try {
    return openHeic(bytes, container, item);
  } catch (error) {
    if (!(error instanceof ImageError && error.code === "unsupported")) throw error;
    // The other decoder would paint what is missing green.
    checkWhole(item);
    return undefined;
  }
}

/** ImageMagick ignores colour that is given as code points. */
async function openWithLibrary(
  bytes: Uint8Array,
  coder: "HEIC" | "AVIF",
  item?: Item,
): Promise<ImageFile> {
  const nclx = item && colourOf(item).nclx;
  const fallbackProfile = nclx && profileFromCodePoints(nclx.primaries, nclx.transfer);
  const { openWithMagick } = await import("../magick.ts");
  return await openWithMagick(bytes, coder, { fallbackProfile });
}

/** Opens a HEIC, HEIF or AVIF. */
export async function openHeif(bytes: Uint8Array, coder: "HEIC" | "AVIF"): Promise<ImageFile> {
  const container = readContainer(bytes);
  const item = mainPictureOf(container);
  const own = coder === "HEIC" ? openWithOwnDecoder(bytes, container) : undefined;
  const file = own ?? await openWithLibrary(bytes, coder, item);
  const isPremultiplied = container.items.some(({ references }) => references.has("prem"));
  return isPremultiplied ? withoutBlackMatte(file) : file;
}
