import { concatBytes, dataView, hasSignature } from "../../_core/bytes.ts";
import type { ImageFile } from "../decoder.ts";
import { ImageError, TRUNCATED } from "../error.ts";
import { openWithMagick } from "./magick.ts";
import { openPng } from "./png/png.ts";

/** Opens an icon's largest entry; of equal ones, that with the most colours. */
export function openIco(bytes: Uint8Array): ImageFile | Promise<ImageFile> {
  const view = dataView(bytes);
  const count = view.getUint16(4, true);
  if (bytes.length < 6 + 16 * count) throw new ImageError("damaged", "ICO", TRUNCATED);
  const entries = Array.from({ length: count }, (_, i) => {
    const at = 6 + 16 * i;
    const data = bytes.subarray(view.getUint32(at + 12, true));
    // The directory cannot state a side above 256, and its depths are often zero.
    const isPng = hasSignature(data, "\x89PNG") && data.length >= 24;
    const area = isPng
      ? dataView(data).getUint32(16) * dataView(data).getUint32(20)
      : (bytes[at] || 256) * (bytes[at + 1] || 256);
    return { at, data, isPng, area, depth: isPng ? 32 : data[14] ?? 0 };
  });
  const [{ at, data, isPng }] = entries.sort((a, b) => b.area - a.area || b.depth - a.depth);
  if (isPng) return openPng(data);
  const directoryOfOne = [[0, 0, 1, 0, 1, 0], bytes.subarray(at, at + 12), [22, 0, 0, 0]];
  return openWithMagick(concatBytes([...directoryOfOne, data]), "ICO");
}
