// Decodes a picture, takes it through the steps, and encodes it with its metadata.
import { mapEach } from "../../_core/shims.ts";
import { type Raster, toSrgb } from "../../image_loader/internal.ts";
import { encodeObserved, isCoded, type Observer } from "../../jpeg/internal.ts";
import type { EncodeOptions } from "../../jpeg/mod.ts";
import { type Conversion, extrasLeftOut, type Written } from "./conversion.ts";
import { carrierFor, changeOf } from "./metadata.ts";
import { CROSSOVER_QUALITY, shrinkToFit } from "./shrink_to_fit.ts";
import { upright } from "./steps/upright.ts";

/** Below this quality, banding and blocks are plain to see. */
const POOR_QUALITY = 40;
/** The share of `maxBytes` that a gain map may take. */
const MAP_SHARE = 0.25;

/** A smaller picture is encoded before another thread has started. */
const PIXELS_WORTH_HELP = 16e6;

/** Ends an encoding at 4:2:0 that has met coloured text or lines. */
class ThinColour extends Error {}

/** Ends an encoding whose helper has given up. */
class HelperLost extends Error {}

/** A JPEG that was encoded anew. */
export interface Encoded extends Written {
  /** Whether its pixels differ from the source's by more than the encoding. */
  looksDifferent: boolean;
}

function observerFor(
  { settings, onProgress }: Conversion,
  raster: Raster,
  warnings: string[],
): Observer {
  const stop = (): never => {
    throw new ThinColour();
  };
  return {
    onProgress,
    onThinColour: raster.isSubsampled ? undefined : stop,
    onFitted(found: number): void {
      if (settings.shrinkToFit || found >= Math.min(settings.quality, POOR_QUALITY)) return;
      const advice = "--shrink-to-fit (shrinkToFit) would look better";
      warnings.push(`it fits only at quality ${Math.floor(found)}, and ${advice}`);
    },
  };
}

/** Readers of Ultra HDR take no grey picture. */
async function inColour(grey: Raster): Promise<Raster> {
  const raster = grey.icc ? await toSrgb(grey) : grey;
  const tripled = (strip: Uint8Array): Uint8Array =>
    new Uint8Array(3 * strip.length).map((_, i) => strip[i / 3 | 0]);
  return { ...raster, channels: 3, strips: mapEach(raster.strips, tripled) };
}

/** Whether encoding can go on beside decoding, and is a good part of the work. */
function isWorthHelp({ image, settings }: Conversion, { width, height, strips }: Raster): boolean {
  // A HEIC's helpers decode, and a turned picture is decoded whole before its first row comes.
  const isStreamed = image.format !== "heif" && image.orientation === 1 && !isCoded(strips);
  return isStreamed && settings.maxBytes === undefined && width * height >= PIXELS_WORTH_HELP;
}

async function encodePicture(
  conversion: Conversion,
  picture: Raster,
  options: EncodeOptions,
  observer: Observer,
): Promise<Uint8Array<ArrayBuffer>> {
  const { helpers } = conversion;
  if (!helpers?.areIdle() || !isWorthHelp(conversion, picture)) {
    return encodeObserved(picture, options, observer);
  }
  const { encodeBeside } = await import("./encode_beside.ts");
  const onSpent = (): never => {
    throw new HelperLost();
  };
  return encodeBeside(picture, options, observer, { helpers, onSpent });
}

async function encodeOnce(conversion: Conversion): Promise<Encoded> {
  const { image, settings, geometry, map, onProgress } = conversion;
  const { quality, subsampling, effort, progressive, maxBytes } = settings;
  const carry = await carrierFor(image, settings);
  const warnings = [...image.warnings, ...geometry.warnings, ...extrasLeftOut(conversion)];
  const onWarning = (warning: string): void => void warnings.push(warning);
  const pixels = await upright(image, geometry, settings, { ...conversion, onWarning });
  const raster = map && pixels.channels === 1 ? await inColour(pixels) : pixels;
  const optionsFor = (
    picture: Raster,
    warnings: string[] = [],
    addedXmp?: string,
  ): EncodeOptions => {
    const metadata = carry(changeOf(image, geometry, picture), warnings, addedXmp);
    return { ...metadata, icc: picture.icc, quality, subsampling, effort, progressive };
  };
  const sizeAtCrossover = (picture: Raster): number => {
    const options = { ...optionsFor(picture), quality: Math.min(quality, CROSSOVER_QUALITY) };
    return encodeObserved(picture, options, { onProgress }).length;
  };
  const mapBytes = map && maxBytes && Math.ceil(MAP_SHARE * maxBytes);
  const picture = settings.shrinkToFit && maxBytes !== undefined
    ? shrinkToFit(raster, maxBytes - (mapBytes ?? 0), sizeAtCrossover)
    : raster;
  const { width, height } = picture;
  const treatment = {
    shown: geometry.shown,
    orientation: image.orientation,
    size: { width, height },
  };
  const attachment = map &&
    await (await import("./gain_map.ts")).attach(map, treatment, mapBytes, onProgress);
  const options = {
    ...optionsFor(picture, warnings, attachment?.announcement),
    maxBytes: maxBytes && Math.max(1, maxBytes - (attachment?.bytes ?? 0)),
  };
  const observer = observerFor(conversion, picture, warnings);
  const jpeg = await encodePicture(conversion, picture, options, observer);
  const { looksDifferent } = changeOf(image, geometry, picture);
  return { data: attachment?.join(jpeg) ?? jpeg, width, height, warnings, looksDifferent };
}

/**
 * A picture's new JPEG. Rows are not kept, so the few pictures that turn out to need 4:4:4 are
 * decoded again, and photos pay nothing for them.
 */
export async function encodeAnew(conversion: Conversion): Promise<Encoded> {
  try {
    return await encodeOnce(conversion);
  } catch (error) {
    if (error instanceof HelperLost) return await encodeAnew({ ...conversion, helpers: undefined });
    if (!(error instanceof ThinColour)) throw error;
    return await encodeAnew({
      ...conversion,
      settings: { ...conversion.settings, subsampling: "444" },
    });
  }
}
