// The HEIF pictures that our decoder lacks: layers and later frames, and rare HEVC. They go to ImageMagick.
import { dataView } from "../../../_core/bytes.ts";
import { isHdrTransfer, profileFromCodePoints } from "../../_colour/code_points.ts";
import type { OpenContext } from "../../format.ts";
import type { ImageFile } from "../../image_file.ts";
import { bodyOf, boxesIn, openFullBox } from "../_shared/boxes.ts";
import { openWithMagick } from "../_shared/magick.ts";
import type { Container, Item } from "./container.ts";
import { colourOf, mainPictureOf } from "./contents.ts";

/** Libraries decode the primary item, so this is a copy of a file in which that is `item`. */
function withPrimary(file: Uint8Array, { id }: Item): Uint8Array {
  const copy = new Uint8Array(file);
  const meta = boxesIn(bodyOf(boxesIn(copy), "meta")!.subarray(4));
  const pitm = bodyOf(meta, "pitm") ?? new Uint8Array();
  if (pitm.length >= 6) dataView(pitm).setUint16(pitm.length - 2, id);
  // A primary item must not be hidden.
  const list = openFullBox(bodyOf(meta, "iinf"));
  for (const { body } of boxesIn(list.reader.bytes.subarray(list.version === 0 ? 6 : 8))) {
    const entry = openFullBox(body);
    if (entry.reader.uint(entry.version === 2 ? 2 : 4) === id) body[3] &= ~1;
  }
  return copy;
}

/** Opens an item, or else a frame of the file's sequence. */
export async function openUnsupported(
  bytes: Uint8Array,
  coder: "HEIC" | "AVIF",
  container: Container,
  { item, frame }: { item?: Item; frame?: number },
  context: OpenContext,
): Promise<ImageFile> {
  const { primary } = container;
  const isPrimary = primary?.type === "tmap" ? item === mainPictureOf(container) : item === primary;
  const source = !item || isPrimary ? bytes : withPrimary(bytes, item);
  // ImageMagick ignores colour that is given as code points.
  const nclx = item && colourOf(item).nclx;
  const fallbackProfile = nclx && profileFromCodePoints(nclx.primaries, nclx.transfer);
  const opened = await openWithMagick(source, coder, context, { fallbackProfile, frame });
  // The container says how to turn it, and the decoder obeys. Its EXIF tag only repeats that.
  const file = { ...opened, orientation: 1 };
  if (!nclx || !isHdrTransfer(nclx.transfer)) return file;
  return { ...file, range: { kind: "hdr", ...nclx } };
}
