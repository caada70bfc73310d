// What sibling modules may use of this one, beside `mod.ts`. None of it is public.
export { toSrgb } from "./_colour/colour_profile.ts";
export { type Area, hasSwapped, type PictureChange, type Size, WHOLE } from "./_metadata/change.ts";
export { readExif } from "./_metadata/exif.ts";
export { checkDeadline, setDeadline, watchLoading } from "./deadline.ts";
export type { DecodeHints, GainMap, Helpers, Raster, SharedWork, TileWork } from "./decoder.ts";
export { outOfMemory } from "./error.ts";
export { checkFileSize, nameOf, readInput, unknownOptions } from "./input.ts";
export { kindLeftOut, leftOut } from "./left_out.ts";
export { asImageError, type OpenImage, openImage } from "./open_image.ts";
export { helpWith } from "./shared_work.ts";
export { hasImageExtension, hasUnreadableExtension, SNIFF_BYTES } from "./sniff.ts";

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

/** What joins a JPEG and its gain map. */
export function importUltraHdr(): Promise<typeof import("./_metadata/ultra_hdr.ts")> {
  return import("./_metadata/ultra_hdr.ts");
}

/** How many pages, frames or images a file has. */
export async function countPages(bytes: Uint8Array): Promise<number> {
  return await (await import("./count_pages.ts")).countPages(bytes);
}
