// Converts pixels to sRGB with Little CMS, for the profiles that are look-up tables.
import type { Lcms } from "../deps.ts";
import { type ColourModel, modelOf } from "./icc_reader.ts";

const PERCEPTUAL = 0;
const BLACK_POINT_COMPENSATION = 0x2000;
/** Little CMS's codes for colour models. */
const MODELS = { GRAY: 3, "RGB ": 4, CMYK: 6 } as const;
const BATCH_PIXELS = 2 ** 14;

/** A function from pixels of `channels` bytes to RGB. Bytes past the profile's own are ignored. */
export interface Transform extends Disposable {
  (pixels: Uint8Array): Uint8Array;
}

/** A transform, unless the profile cannot be used. */
export function openTransform(
  lcms: Lcms,
  icc: Uint8Array,
  channels: number,
): Transform | undefined {
  const format = (model: ColourModel, size: number): number => {
    const colours = model === "GRAY" ? 1 : model.trim().length;
    return MODELS[model] << 16 | size - colours << 7 | colours << 3 | 1;
  };
  const from = lcms._malloc(Math.max(icc.length, 8 * BATCH_PIXELS));
  const to = from + 5 * BATCH_PIXELS;
  lcms.HEAPU8.set(icc, from);
  const source = lcms._cmsOpenProfileFromMem(from, icc.length);
  const srgb = lcms._cmsCreate_sRGBProfile();
  // deno-fmt-ignore
  const handle = source && lcms._cmsCreateTransform(
    source, format(modelOf(icc)!, channels), srgb, format("RGB ", 3),
    PERCEPTUAL, BLACK_POINT_COMPENSATION,
  );
  for (const profile of [source, srgb]) if (profile) lcms._cmsCloseProfile(profile);
  if (!handle) return void lcms._free(from);

  const transform = (pixels: Uint8Array): Uint8Array => {
    const count = pixels.length / channels;
    const rgb = new Uint8Array(3 * count);
    for (let done = 0; done < count; done += BATCH_PIXELS) {
      const batch = Math.min(BATCH_PIXELS, count - done);
      lcms.HEAPU8.set(pixels.subarray(done * channels, (done + batch) * channels), from);
      lcms._cmsDoTransform(handle, from, to, batch);
      rgb.set(lcms.HEAPU8.subarray(to, to + 3 * batch), 3 * done);
    }
    return rgb;
  };
  return Object.assign(transform, {
    [Symbol.dispose](): void {
      lcms._cmsDeleteTransform(handle);
      lcms._free(from);
    },
  });
}
