// What sibling modules may use of this one, beside `mod.ts`. None of it is public.
export { isHdrProfile } from "./_colour/code_points.ts";
export { toSrgb } from "./_colour/colour_profile.ts";
export { orientationExif, type PictureChange, updateExif } from "./_metadata/exif.ts";
export { checkDeadline, setDeadline, watchLoading } from "./deadline.ts";
export type { DecodeHints, Helpers, Raster, SharedWork } from "./decoder.ts";
export { outOfMemory } from "./error.ts";
export { checkFileSize, nameOf, readInput, unknownOptions } from "./input.ts";
export { asImageError, type OpenImage, openImage } from "./open_image.ts";
export { helpWith, needsLibrary } from "./shared_work.ts";
export { hasImageExtension, hasUnreadableExtension, SNIFF_BYTES } from "./sniff.ts";
