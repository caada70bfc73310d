// Radiance pictures. ImageMagick's 8-bit build would band their linear light, so we read them.
import { levelOf } from "../../_colour/light.ts";
import { CORRUPT, damagedIn, ImageError, TRUNCATED } from "../../error.ts";
import type { Opened } from "../../format.ts";
import { imageFile } from "../../image_file.ts";
import { ready } from "../../opening.ts";
import { type Raster, RGB } from "../../raster.ts";
import { readHeader } from "./probe.ts";

const damaged = damagedIn("HDR");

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
          if (end > width || end === x) throw damaged(CORRUPT);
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
export function open(bytes: Uint8Array): Opened {
  const { width, height, orientation, start, isXyz } = readHeader(bytes);
  if (isXyz) throw new ImageError("unsupported", "HDR", "it holds XYZ colours instead of RGB");
  const decode = (): Raster => ({
    width,
    height,
    ...RGB,
    strips: readRows(bytes, start, width, height),
  });
  return ready(imageFile({ width, height, orientation, decode }));
}
