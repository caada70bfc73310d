import { ByteReader } from "../../_core/bytes.ts";
import { iptcFrom } from "../_metadata/iptc.ts";
import type { ImageFile } from "../decoder.ts";
import { ImageError, TRUNCATED } from "../error.ts";
import { openWithMagick } from "./magick.ts";
import { withoutWhiteMatte } from "./matte.ts";

const PSB_VERSION = 2;
const RESERVED_BYTES = 6;
const RAW = 0;
const RUN_LENGTH = 1;

/** A file's resources; and whether the merged picture, which comes last, is all there. */
function readSections(bytes: Uint8Array): { resources: Uint8Array; isWhole: boolean } {
  const reader = new ByteReader(bytes, "8BPS".length);
  const isLarge = reader.uint(2) === PSB_VERSION;
  reader.take(RESERVED_BYTES);
  const [channels, height, width, depth, _mode] = [2, 4, 4, 2, 2].map((size) => reader.uint(size));
  const [_palette, resources, _layers] = [4, 4, isLarge ? 8 : 4]
    .map((lengthSize) => reader.take(reader.uint(lengthSize)));
  const compression = reader.uint(2);
  const rows = channels * height;
  let size = compression === RAW ? rows * Math.ceil(width * depth / 8) : 0;
  for (let row = 0; compression === RUN_LENGTH && row < rows && reader.remaining >= 0; row++) {
    size += reader.uint(isLarge ? 4 : 2);
  }
  return { resources, isWhole: size <= reader.remaining };
}

/** Opens a Photoshop file's merged picture. */
export async function openPsd(bytes: Uint8Array): Promise<ImageFile> {
  const { resources, isWhole } = readSections(bytes);
  // ImageMagick would quietly give the bare background instead.
  if (!isWhole) throw new ImageError("damaged", "PSD", TRUNCATED);
  const file = await openWithMagick(bytes, "PSD");
  file.metadata.iptc = iptcFrom(resources);
  // Photoshop blends the merged picture with white. Other writers do not, and nothing marks that.
  return withoutWhiteMatte(file);
}
