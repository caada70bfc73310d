// Makes the JPEG of a source's gain map, so that it lies over the new picture.
import type { Size } from "../../_core/pixels.ts";
import {
  type Area,
  type Deadline,
  type GainMap,
  importUltraHdr,
  type Raster,
  turned,
  WHOLE,
  withStrips,
} from "../../image_loader/internal.ts";
import { encodeObserved, METADATA_LIMITS } from "../../jpeg/internal.ts";
import { stripsOf } from "./conversion.ts";
import { flatten } from "./steps/flatten.ts";
import { orient } from "./steps/orient.ts";
import { resize } from "./steps/resize.ts";

/** A map that is ready to go with a picture. */
export interface Attachment {
  /** What the picture's XMP must say. */
  announcement: string;
  join(picture: Uint8Array): Uint8Array<ArrayBuffer>;
  /** The most that it adds to a file, beside the announcement. */
  bytes: number;
}

/** What was done to the picture: it was cut, turned, and brought to a size. */
export interface PictureGeometry {
  shown?: Area;
  orientation: number;
  size: Size;
}

/** Gains are smooth, and errors in them are hard to see. */
const QUALITY = 85;
/** A map is as fine as its picture up to this side, and else at most half as fine. */
const FINE_SIDE = 1024;
/** The segments that link the two. */
const LINK_BYTES = 512;

function within(outer: Area, inner: Area): Area {
  return {
    left: outer.left + inner.left * outer.width,
    top: outer.top + inner.top * outer.height,
    width: inner.width * outer.width,
    height: inner.height * outer.height,
  };
}

async function treat(
  { file, levels, reframing }: GainMap,
  picture: PictureGeometry,
): Promise<Raster> {
  let raster = await file.decode({});
  if (raster.channels === 4) raster = flatten(raster, [0, 0, 0]);
  if (levels) raster = withStrips(raster, (strip) => strip.map((level) => levels[level]));
  if (reframing && reframing.orientation !== 1) raster = orient(raster, reframing.orientation);
  const shown = within(reframing?.shown ?? WHOLE, picture.shown ?? WHOLE);
  const full = turned(picture.size, picture.orientation);
  const finest = Math.max(FINE_SIDE / Math.max(full.width, full.height), 1 / 2);
  const scale = Math.min(1, finest, raster.width * shown.width / full.width);
  const [width, height] = [full.width, full.height].map((side) =>
    Math.max(1, Math.round(side * scale))
  );
  const isAsItIs = width === raster.width && height === raster.height &&
    shown.width * shown.height === 1;
  if (!isAsItIs) raster = resize(raster, raster, { width, height }, shown);
  return picture.orientation === 1 ? raster : orient(raster, picture.orientation);
}

/** Treats a map as its picture was, and encodes it in at most `maxBytes`. */
export async function attach(
  map: GainMap,
  picture: PictureGeometry,
  deadline: Deadline,
  maxBytes?: number,
): Promise<Attachment> {
  const { announcementOf, gainMapXmp, joinWithGainMap, withIsoParameters } = await importUltraHdr();
  const { icc } = map.file.metadata;
  // Gains for another colour space need its profile.
  const usesBaseColourSpace = map.parameters.usesBaseColourSpace || !icc ||
    icc.length > METADATA_LIMITS.icc;
  const parameters = { ...map.parameters, usesBaseColourSpace };
  // The efforts that go by what the eye sees in a picture would be wrong here.
  const options = { quality: QUALITY, effort: "fast", progressive: false, maxBytes } as const;
  const metadata = { xmp: gainMapXmp(parameters), icc: usesBaseColourSpace ? undefined : icc };
  const strips = stripsOf(await treat(map, picture));
  const plain = encodeObserved(strips, { ...options, ...metadata }, { onProgress: deadline.check });
  const jpeg = withIsoParameters(plain, parameters);
  return {
    announcement: announcementOf(jpeg),
    join: (picture) => joinWithGainMap(picture, jpeg),
    bytes: jpeg.length + LINK_BYTES,
  };
}
