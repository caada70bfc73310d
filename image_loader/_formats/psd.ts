import { dataView } from "../../_core/bytes.ts";
import type { ImageFile } from "../decoder.ts";
import { ImageError, TRUNCATED } from "../error.ts";
import { openWithMagick } from "./magick.ts";
import { withoutWhiteMatte } from "./matte.ts";

const RAW = 0;
const RUN_LENGTH = 1;

/** Whether the merged picture, which comes last, is all there. */
function isWhole(bytes: Uint8Array): boolean {
  const view = dataView(bytes);
  const isLarge = bytes[5] === 2;
  let at = 26;
  const take = (size: number): number =>
    bytes.subarray(at, at += size).reduce((sum, byte) => 256 * sum + byte, 0);
  // The palette, the resources and the layers each follow their length.
  for (const lengthSize of [4, 4, isLarge ? 8 : 4]) {
    const length = take(lengthSize);
    at += length;
  }
  const compression = take(2);
  if (at > bytes.length) return false;
  const rows = view.getUint16(12) * view.getUint32(14);
  let size = compression === RAW
    ? rows * Math.ceil(view.getUint32(18) * view.getUint16(22) / 8)
    : 0;
  for (let row = 0; compression === RUN_LENGTH && row < rows && at <= bytes.length; row++) {
    size += take(isLarge ? 4 : 2);
  }
  return at + size <= bytes.length;
}

/** Opens a Photoshop file's merged picture. */
export async function openPsd(bytes: Uint8Array): Promise<ImageFile> {
  // ImageMagick would quietly give the bare background instead.
  if (!isWhole(bytes)) throw new ImageError("damaged", "PSD", TRUNCATED);
  // Photoshop blends the merged picture with white. Other writers do not, and nothing marks that.
  return withoutWhiteMatte(await openWithMagick(bytes, "PSD"));
}
