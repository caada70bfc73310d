// Decodes a picture, takes it through the steps, and encodes it with its metadata.
import {
  type Deadline,
  type Raster,
  RGB,
  toSrgb,
  withStrips,
} from "../../image_loader/internal.ts";
import { encodeObserved, encodeWatched, isCoded, type Watching } from "../../jpeg/internal.ts";
import type { EncodeOptions } from "../../jpeg/mod.ts";
import { type Conversion, extrasLeftOut, stripsOf, type Written } from "./conversion.ts";
import { changeOf, metadataBuilderFor } from "./metadata.ts";
import { CROSSOVER_QUALITY, shrinkToFit } from "./shrink_to_fit.ts";
import { upright } from "./steps/upright.ts";

/** Below this quality, banding and blocks are plain to see. */
const POOR_QUALITY = 40;
/** The share of `maxBytes` that a gain map may take. */
const MAP_SHARE = 0.25;

/** A smaller picture is encoded before another thread has started. */
const PIXELS_WORTH_HELP = 16e6;

/** Why a picture must be decoded again: it has coloured text or lines, or its helper has given up. */
type Retry = "needs 444" | "helper lost";

/** A JPEG that was encoded anew. */
export interface Encoded extends Written {
  /** Whether its pixels differ from the source's by more than the encoding. */
  looksDifferent: boolean;
}

function watchingFor(
  { settings, deadline }: Conversion,
  raster: Raster,
  warnings: string[],
): Watching {
  return {
    onProgress: deadline.check,
    watchesColour: !raster.isSubsampled,
    onFitted(found: number): void {
      if (settings.shrinkToFit || found >= Math.min(settings.quality, POOR_QUALITY)) return;
      const advice = "--shrink-to-fit (shrinkToFit) would look better";
      warnings.push(`it fits only at quality ${Math.floor(found)}, and ${advice}`);
    },
  };
}

/** Readers of Ultra HDR take no grey picture. */
async function inColour(grey: Raster, deadline: Deadline): Promise<Raster> {
  const raster = grey.icc ? await toSrgb(grey, deadline) : grey;
  const tripled = (strip: Uint8Array): Uint8Array =>
    new Uint8Array(3 * strip.length).map((_, i) => strip[i / 3 | 0]);
  return { ...withStrips(raster, tripled), ...RGB };
}

/** Whether encoding can go on beside decoding, and is a good part of the work. */
function isWorthHelp({ image, settings }: Conversion, { width, height, strips }: Raster): boolean {
  // A turned picture is decoded whole before its first row comes.
  const isStreamed = image.comesInRows && image.orientation === 1 && !isCoded(strips);
  return isStreamed && settings.maxBytes === undefined && width * height >= PIXELS_WORTH_HELP;
}

async function encodePicture(
  conversion: Conversion,
  picture: Raster,
  options: EncodeOptions,
  watching: Watching,
): Promise<Uint8Array<ArrayBuffer> | Retry> {
  const { helpers } = conversion;
  if (!helpers?.areIdle() || !isWorthHelp(conversion, picture)) {
    return encodeWatched(stripsOf(picture), options, watching);
  }
  const { encodeBeside } = await import("./encode_beside.ts");
  return encodeBeside(stripsOf(picture), options, watching, helpers);
}

async function encodeOnce(conversion: Conversion): Promise<Encoded | Retry> {
  const { image, settings, geometry, map, deadline } = conversion;
  const { quality, subsampling, effort, progressive, maxBytes } = settings;
  const carry = await metadataBuilderFor(image, settings);
  const warnings = [...image.warnings, ...geometry.warnings, ...extrasLeftOut(conversion)];
  const onWarning = (warning: string): void => void warnings.push(warning);
  const pixels = await upright(conversion, onWarning);
  const raster = map && pixels.channels === 1 ? await inColour(pixels, deadline) : pixels;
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
    return encodeObserved(stripsOf(picture), options, { onProgress: deadline.check }).length;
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
    await (await import("./gain_map.ts")).attach(map, treatment, deadline, mapBytes);
  const options = {
    ...optionsFor(picture, warnings, attachment?.announcement),
    maxBytes: maxBytes && Math.max(1, maxBytes - (attachment?.bytes ?? 0)),
  };
  const watching = watchingFor(conversion, picture, warnings);
  const jpeg = await encodePicture(conversion, picture, options, watching);
  if (typeof jpeg === "string") return jpeg;
  const { looksDifferent } = changeOf(image, geometry, picture);
  return { data: attachment?.join(jpeg) ?? jpeg, width, height, warnings, looksDifferent };
}

/**
 * A picture's new JPEG. Rows are not kept, so the few pictures that turn out to need 4:4:4 are
 * decoded again, and photos pay nothing for them.
 */
export async function encodeAnew(conversion: Conversion): Promise<Encoded> {
  const outcome = await encodeOnce(conversion);
  if (outcome === "helper lost") return await encodeAnew({ ...conversion, helpers: undefined });
  if (outcome !== "needs 444") return outcome;
  return await encodeAnew({
    ...conversion,
    settings: { ...conversion.settings, subsampling: "444" },
  });
}
