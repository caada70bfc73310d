import {
  type DecodeHints,
  importSrgb,
  type OpenImage,
  type Raster,
  toSrgb,
} from "../../../image_loader/internal.ts";
import { chooseSubsampling, isCoded, METADATA_LIMITS } from "../../../jpeg/internal.ts";
import { parseColour, type Rgb } from "../../_colour.ts";
import type { ImageSettings } from "../../options.ts";
import type { Geometry } from "../geometry.ts";
import { flatten } from "./flatten.ts";
import { orient } from "./orient.ts";
import { resize } from "./resize.ts";

/** The background is an sRGB colour. Only black and white are the same under every profile. */
function meansTheSameEverywhere(background: Rgb): boolean {
  return background.every((level) => level === 0) || background.every((level) => level === 255);
}

function* reporting(strips: Iterable<Uint8Array>, onProgress: () => void): Generator<Uint8Array> {
  for (const strip of strips) {
    onProgress();
    yield strip;
  }
}

/**
 * The pixels to encode. Each step wraps the strips of the one before, so
 * rows flow from the decoder to the encoder while they are in the cache.
 */
export async function upright(
  image: OpenImage,
  { target, whole, shown, resamples }: Geometry,
  settings: ImageSettings,
  { onProgress, onWarning, helpers }: Pick<DecodeHints, "onProgress" | "onWarning" | "helpers"> =
    {},
): Promise<Raster> {
  const mustConvert = (icc?: Uint8Array): boolean =>
    !!icc && (!!settings.strip || icc.length > METADATA_LIMITS.icc);
  const { icc } = image.metadata;
  const needsRgb = mustConvert(icc) && !(await importSrgb()).isSrgb(icc!);
  const background = parseColour(settings.background)!;
  let raster = await image.decode({
    shrink: Math.min(image.width / whole.width, image.height / whole.height),
    size: whole,
    ycbcr: needsRgb ? undefined : chooseSubsampling(settings, target),
    untouched: !resamples && image.orientation === 1 && !settings.shrinkToFit,
    toneMaps: true,
    onProgress,
    onWarning,
    helpers,
  });
  const srgb = raster.icc && await importSrgb();
  const isPlain = srgb?.isSrgb(raster.icc!);
  if (isPlain) {
    raster = { ...raster, icc: settings.strip ? undefined : srgb!.shortestSrgb(raster.icc!) };
  }
  // Coded strips report for themselves.
  if (onProgress && !isCoded(raster.strips)) {
    raster = { ...raster, strips: reporting(raster.strips, onProgress) };
  }
  if (raster.channels === 4) {
    const isOtherSpace = raster.icc && !isPlain;
    if (isOtherSpace && !meansTheSameEverywhere(background)) raster = await toSrgb(raster);
    raster = flatten(raster, background);
  }
  if (image.isDrawing ? shown : resamples) {
    raster = resize(raster, image.isDrawing ? whole : image, target, shown);
  }
  if (mustConvert(raster.icc)) raster = await toSrgb(raster);
  return image.orientation === 1 ? raster : orient(raster, image.orientation);
}
