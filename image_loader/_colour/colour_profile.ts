// Converts pixels to sRGB through their ICC profile, with Little CMS.
import { hasSignature } from "../../_core/bytes.ts";
import { inksToRgb } from "../../jpeg/internal.ts";
import type { Deadline } from "../deadline.ts";
import { importLcms, type Lcms } from "../deps.ts";
import { layoutOf, type Raster } from "../raster.ts";

const PERCEPTUAL = 0;
const BLACK_POINT_COMPENSATION = 0x2000;
/** Little CMS's codes for colour models. */
const MODELS = { GRAY: 3, "RGB ": 4, CMYK: 6 } as const;
const BATCH_PIXELS = 2 ** 14;

/** The colour model that a profile describes, if it is whole and the model is one that we know. */
export function modelOf(icc: Uint8Array | undefined): keyof typeof MODELS | undefined {
  if (!icc || icc.length < 132 || !hasSignature(icc, "acsp", 36)) return undefined;
  return (["GRAY", "RGB ", "CMYK"] as const).find((model) => hasSignature(icc, model, 16));
}

/** A function from pixels of `channels` bytes to RGB. Bytes past the profile's own are ignored. */
interface Transform extends Disposable {
  (pixels: Uint8Array): Uint8Array;
}

function openTransform(lcms: Lcms, icc: Uint8Array, channels: number): Transform | undefined {
  const format = (model: keyof typeof MODELS, size: number): number => {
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

/** `rgb` with the last channel of `source` as its alpha. */
function withAlpha(rgb: Uint8Array, source: Uint8Array, channels: number): Uint8Array {
  const rgba = new Uint8Array(rgb.length / 3 * 4);
  for (let i = 0; i < rgb.length / 3; i++) {
    for (let c = 0; c < 3; c++) rgba[4 * i + c] = rgb[3 * i + c];
    rgba[4 * i + 3] = source[channels * i + channels - 1];
  }
  return rgba;
}

/** The same picture in sRGB. A profile that cannot be used is ignored, as viewers do. */
export async function toSrgb(raster: Raster, deadline: Deadline): Promise<Raster> {
  const lcms = await importLcms(deadline);
  const { channels, icc } = raster;
  function* strips(): Generator<Uint8Array> {
    using transform = openTransform(lcms, icc!, channels);
    for (const strip of raster.strips) {
      const rgb = transform?.(strip);
      if (!rgb) yield strip;
      else if (channels === 4) yield withAlpha(rgb, strip, 4);
      else yield channels === 3 ? rgb : strip.map((_, i) => rgb[3 * i + 1]);
    }
  }
  return { ...raster, icc: undefined, strips: strips() };
}

/** Pixels of cyan, magenta, yellow and black, and perhaps a fifth byte of alpha. */
export interface Inks extends Pick<Raster, "width" | "height" | "strips" | "icc" | "shrunk"> {
  readonly hasAlpha: boolean;
}

/** Makes sRGB of CMYK inks: by their profile, if they have one. */
export async function inksToSrgb({ hasAlpha, ...inks }: Inks, deadline: Deadline): Promise<Raster> {
  const lcms = modelOf(inks.icc) === "CMYK" ? await importLcms(deadline) : undefined;
  const channels = hasAlpha ? 5 : 4;
  function* strips(): Generator<Uint8Array> {
    using transform = lcms && openTransform(lcms, inks.icc!, channels);
    for (const strip of inks.strips) {
      const rgb = transform?.(strip) ??
        inksToRgb(hasAlpha ? strip.filter((_, i) => i % 5 < 4) : strip);
      yield hasAlpha ? withAlpha(rgb, strip, channels) : rgb;
    }
  }
  return { ...inks, ...layoutOf(false, hasAlpha), icc: undefined, strips: strips() };
}
