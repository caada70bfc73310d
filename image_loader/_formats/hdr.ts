// Radiance pictures. ImageMagick's 8-bit build would band their linear light, so we read them.
import { levelOf } from "../_colour/light.ts";
import type { ImageFile } from "../decoder.ts";
import { ImageError, TRUNCATED } from "../error.ts";

function damaged(reason: string): ImageError {
  return new ImageError("damaged", "HDR", reason);
}

function* readRows(
  bytes: Uint8Array,
  at: number,
  width: number,
  height: number,
): Generator<Uint8Array> {
  const next = (): number => {
    if (at >= bytes.length) throw damaged(TRUNCATED);
    return bytes[at++];
  };
  // A pixel is three mantissas and a shared exponent. Light above 1 is clipped to white.
  const levels = new Uint8ClampedArray(2 ** 16)
    .map((_, i) => i >> 8 && levelOf((i & 255) * 2 ** ((i >> 8) - 136)));
  const rgbe = new Uint8Array(4 * width);
  const row = new Uint8Array(3 * width);
  for (let y = 0; y < height; y++) {
    if (bytes[at] === 2 && bytes[at + 1] === 2 && (bytes[at + 2] << 8 | bytes[at + 3]) === width) {
      at += 4;
      for (let channel = 0; channel < 4; channel++) {
        for (let x = 0; x < width;) {
          const code = next();
          const repeated = code > 128 ? next() : undefined;
          const end = x + (code > 128 ? code - 128 : code);
          if (end > width || end === x) throw damaged("the picture data is corrupt");
          for (; x < end; x++) rgbe[4 * x + channel] = repeated ?? next();
        }
      }
    } else for (let i = 0; i < rgbe.length; i++) rgbe[i] = next();
    for (let x = 0; x < width; x++) {
      for (let i = 0; i < 3; i++) row[3 * x + i] = levels[rgbe[4 * x + 3] << 8 | rgbe[4 * x + i]];
    }
    yield row;
  }
}

/** Opens a Radiance RGBE picture. */
export function openHdr(bytes: Uint8Array): ImageFile {
  const text = String.fromCharCode(...bytes.subarray(0, 16384));
  const size = /\n\r?\n([-+])Y +(\d+) +([-+])X +(\d+) *\r?\n/.exec(text);
  if (!size) throw damaged("the header is malformed");
  if (text.slice(0, size.index).includes("FORMAT=32-bit_rle_xyze")) {
    throw new ImageError("unsupported", "HDR", "it holds XYZ colours instead of RGB");
  }
  const height = Number(size[2]);
  const width = Number(size[4]);
  const start = size.index + size[0].length;
  return {
    width,
    height,
    orientation: ["-+", "--", "+-", "++"].indexOf(size[1] + size[3]) + 1,
    metadata: {},
    bytesPerPixel: 0,
    decode: () => ({ width, height, channels: 3, strips: readRows(bytes, start, width, height) }),
  };
}
