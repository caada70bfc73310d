// Some files store transparent pixels already blended with a level, their matte, beside the alpha.
// Laying such pixels over a background would blend them twice.
import { mapEach } from "../../_core/shims.ts";
import type { ImageFile, Raster } from "../decoder.ts";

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

/** Makes `file` pass its RGBA strips through `change`. */
function withStrips(
  file: ImageFile,
  change: (strips: Raster["strips"]) => Raster["strips"],
): ImageFile {
  const decode = file.decode.bind(file);
  file.decode = async (hints) => {
    const raster = await decode(hints);
    return raster.channels === 4 ? { ...raster, strips: change(raster.strips) } : raster;
  };
  return file;
}

/** Makes a file with premultiplied alpha give plain colours. */
export function withoutBlackMatte(file: ImageFile): ImageFile {
  return withStrips(file, (strips) => mapEach(strips, (strip) => unblend(strip, 0)));
}

/** Makes a file give plain colours if its pixels can have been blended with white. */
export function withoutWhiteMatte(file: ImageFile): ImageFile {
  return withStrips(file, (strips) => {
    const all = Array.from(strips, (strip) => strip.slice());
    return all.every(fitsWhite) ? all.map((strip) => unblend(strip, 255)) : all;
  });
}
