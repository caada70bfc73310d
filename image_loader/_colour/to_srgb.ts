// Converts pixels to sRGB through their ICC profile.
import { inksToRgb } from "../../jpeg/internal.ts";
import type { Deadline } from "../deadline.ts";
import { importLcms } from "../deps.ts";
import { layoutOf, type Raster } from "../raster.ts";
import { isTableProfile, modelOf, readMatrixProfile } from "./icc_reader.ts";
import { openTransform } from "./table_transform.ts";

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
  const { channels, icc } = raster;
  if (!isTableProfile(icc!)) {
    const profile = readMatrixProfile(icc!);
    const strips = profile && (await import("./matrix_transform.ts")).stripsInSrgb(raster, profile);
    return { ...raster, icc: undefined, strips: strips ?? raster.strips };
  }
  const lcms = await importLcms(deadline);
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
