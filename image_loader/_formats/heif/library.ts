// The HEIF pictures that our decoder lacks: all AV1, and rare HEVC. They go to ImageMagick.
import { dataView } from "../../../_core/bytes.ts";
import { isHdrTransfer, profileFromCodePoints } from "../../_colour/code_points.ts";
import type { Deadline } from "../../deadline.ts";
import { importAvif } from "../../deps.ts";
import { CORRUPT, ImageError } from "../../error.ts";
import type { OpenContext } from "../../format.ts";
import type { ImageFile } from "../../image_file.ts";
import type { Signals } from "../../raster.ts";
import { bodyOf, boxesIn, openFullBox } from "../_shared/boxes.ts";
import { openWithMagick } from "../_shared/magick.ts";
import type { Container, Item } from "./container.ts";
import { alphaOf, colourOf, mainPictureOf } from "./contents.ts";
import { viewOf } from "./view.ts";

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

/** All the bits of an AVIF, turned and cut as its item says. */
async function decodeSignals(
  file: Uint8Array,
  item: Item,
  hasAlpha: boolean,
  deadline: Deadline,
): Promise<Signals> {
  const avif = await importAvif(deadline);
  const stored = await deadline.interrupt(() => avif.decode(file, 16));
  if (!stored) throw new ImageError("damaged", "AVIF", CORRUPT);
  const view = viewOf(stored, item.properties);
  const { left, top, width, height } = view.crop;
  const channels = hasAlpha ? 4 : 3;
  const data = new Uint16Array(width * height * channels);
  for (let y = top, to = 0; y < top + height; y++) {
    for (let x = left; x < left + width; x++) {
      const column = view.flipsX ? view.width - 1 - x : x;
      const row = view.flipsY ? view.height - 1 - y : y;
      const pixel = view.swaps ? column * stored.width + row : row * stored.width + column;
      for (let c = 0; c < channels; c++) data[to++] = stored.data[4 * pixel + c];
    }
  }
  return { width, height, channels, data };
}

/** Opens an item, or else a frame of the file's sequence. */
export async function openUnsupported(
  bytes: Uint8Array,
  coder: "HEIC" | "AVIF",
  container: Container,
  { item, frame }: { item?: Item; frame?: number },
  context: OpenContext,
): Promise<ImageFile> {
  const isPrimary = item === mainPictureOf(container) && !container.primary?.references.has("thmb");
  const source = !item || isPrimary ? bytes : withPrimary(bytes, item);
  // ImageMagick ignores colour that is given as code points.
  const nclx = item && colourOf(item).nclx;
  const fallbackProfile = nclx && profileFromCodePoints(nclx.primaries, nclx.transfer);
  const opened = await openWithMagick(source, coder, context, { fallbackProfile, frame });
  // The container says how to turn it, and the decoder obeys. Its EXIF tag only repeats that.
  const file = { ...opened, orientation: 1 };
  if (!nclx || !isHdrTransfer(nclx.transfer)) return file;
  const hasAlpha = alphaOf(container, item) !== undefined;
  const isDeep = coder === "AVIF" && !frame;
  const decode = isDeep ? () => decodeSignals(source, item, hasAlpha, context.deadline) : undefined;
  return { ...file, range: { kind: "hdr", ...nclx, decode } };
}
