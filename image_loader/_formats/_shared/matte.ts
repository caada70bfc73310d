// Some files store transparent pixels already blended with a level, their matte, beside the alpha.
// Laying such pixels over a background would blend them twice.
import { type ImageFile, withPixels } from "../../image_file.ts";
import { type Raster, withStrips } from "../../raster.ts";

/** For rounding in the file's writer. */
const TOLERANCE = 2;

function unblend(rgba: Uint8Array, matte: number): Uint8Array {
  const clamped = new Uint8ClampedArray(rgba.buffer, rgba.byteOffset, rgba.length);
  for (let at = 0; at < rgba.length; at += 4) {
    const alpha = rgba[at + 3];
    if (alpha === 0 || alpha === 255) continue;
    for (let i = at; i < at + 3; i++) clamped[i] = matte + (rgba[i] - matte) * 255 / alpha;
  }
  return rgba;
}

/** Whether no pixel is darker than blending with white could leave it. */
function fitsWhite(rgba: Uint8Array): boolean {
  for (let at = 0; at < rgba.length; at += 4) {
    const darkest = Math.min(rgba[at], rgba[at + 1], rgba[at + 2]);
    const alpha = rgba[at + 3];
    if (alpha > 0 && darkest + alpha + TOLERANCE < 255) return false;
  }
  return true;
}

/** The same file, whose premultiplied alpha is undone. */
export function withoutBlackMatte(file: ImageFile): ImageFile {
  return withPixels(
    file,
    (raster) => raster.channels === 4 ? withStrips(raster, (strip) => unblend(strip, 0)) : raster,
  );
}

/** A picture in plain colours, if its pixels can have been blended with white. */
export function withoutWhiteMatte(raster: Raster): Raster {
  if (raster.channels !== 4) return raster;
  const all = Array.from(raster.strips, (strip) => strip.slice());
  return {
    ...raster,
    strips: all.every(fitsWhite) ? all.map((strip) => unblend(strip, 255)) : all,
  };
}
