// What sibling modules may use of this one, beside `mod.ts`. None of it is public.
import type { Deadline } from "./deadline.ts";
import type { TileWork } from "./helpers.ts";
import type { Raster } from "./raster.ts";

export {
  type Area,
  hasSwapped,
  type PictureChange,
  turned,
  turnOf,
  WHOLE,
} from "./_metadata/change.ts";
export { readExif } from "./_metadata/exif.ts";
export { Deadline, type DeadlineOptions } from "./deadline.ts";
export { asImageError, ImageError, NOT_FETCHED, outOfMemory } from "./error.ts";
export { FORMATS, SNIFF_BYTES } from "./formats.ts";
export type { Helpers, SharedWork, TileWork } from "./helpers.ts";
export type { DecodeHints, GainMap } from "./image_file.ts";
export { checkFileSize, nameOf, readInput, unknownOptions } from "./input.ts";
export { kindLeftOut, leftOut } from "./left_out.ts";
export { type OpenImage, startOpening } from "./open_image.ts";
export type { Opening } from "./opening.ts";
export { GREY, type Raster, RGB, withStrips } from "./raster.ts";
export { hasImageExtension, hasRareExtension } from "./extensions.ts";
export { sniffFormat } from "./sniff.ts";

/** What edits metadata. A picture that has none does not load it. */
export function importMetadataEditor(): Promise<typeof import("./_metadata/update.ts")> {
  return import("./_metadata/update.ts");
}

/** What finds and removes a location. */
export function importLocation(): Promise<
  typeof import("./_metadata/location/without_location.ts")
> {
  return import("./_metadata/location/without_location.ts");
}

/** What knows sRGB's profiles. A picture without a profile does not load it. */
export function importSrgb(): Promise<typeof import("./_colour/srgb_profile.ts")> {
  return import("./_colour/srgb_profile.ts");
}

/** The same picture in sRGB. Most jobs keep the profile, and do not load this. */
export async function toSrgb(raster: Raster, deadline: Deadline): Promise<Raster> {
  return await (await import("./_colour/to_srgb.ts")).toSrgb(raster, deadline);
}

/** What joins a JPEG and its gain map. */
export function importUltraHdr(): Promise<typeof import("./_metadata/ultra_hdr.ts")> {
  return import("./_metadata/ultra_hdr.ts");
}

/** Works on another thread's picture, until nothing is left to do. */
export async function helpWith(work: TileWork): Promise<void> {
  await (await import("./_formats/heif/shared_tiles.ts")).helpWithTiles(work);
}
