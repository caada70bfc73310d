import { type Deadline, importSrgb, type Raster, toSrgb } from "../../../image_loader/internal.ts";
import { chooseSubsampling, isCoded, METADATA_LIMITS } from "../../../jpeg/internal.ts";
import { parseColour, type Rgb } from "../../_colour.ts";
import type { Conversion } from "../conversion.ts";
import { withProgress } from "../progress.ts";
import { flatten } from "./flatten.ts";
import { orient } from "./orient.ts";
import { resize } from "./resize.ts";

/** The background is an sRGB colour. Only black and white are the same under every profile. */
function meansTheSameEverywhere(background: Rgb): boolean {
  return background.every((level) => level === 0) || background.every((level) => level === 255);
}

function* timed(strips: Iterable<Uint8Array>, deadline: Deadline): Generator<Uint8Array> {
  for (const strip of strips) {
    deadline.check();
    yield strip;
  }
}

/**
 * The pixels to encode. Each step wraps the strips of the one before, so
 * rows flow from the decoder to the encoder while they are in the cache.
 */
export async function upright(
  { image, geometry, settings, deadline, helpers, onProgress }: Conversion,
  onWarning: (warning: string) => void,
): Promise<Raster> {
  const { target, whole, shown, resamples } = geometry;
  const isDrawing = image.origin.kind === "drawing";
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
    onWarning,
    helpers,
  });
  if (onProgress) raster = withProgress(raster, settings, onProgress);
  const srgb = raster.icc && await importSrgb();
  const isPlain = srgb?.isSrgb(raster.icc!);
  if (isPlain) {
    raster = { ...raster, icc: settings.strip ? undefined : srgb!.shortestSrgb(raster.icc!) };
  }
  // Coded strips check the time themselves.
  if (!isCoded(raster.strips)) raster = { ...raster, strips: timed(raster.strips, deadline) };
  if (raster.channels === 4) {
    const isOtherSpace = raster.icc && !isPlain;
    if (isOtherSpace && !meansTheSameEverywhere(background)) {
      raster = await toSrgb(raster, deadline);
    }
    raster = flatten(raster, background);
  }
  if (isDrawing ? shown : resamples) {
    raster = resize(raster, isDrawing ? whole : image, target, shown);
  }
  if (mustConvert(raster.icc)) raster = await toSrgb(raster, deadline);
  return image.orientation === 1 ? raster : orient(raster, image.orientation);
}
