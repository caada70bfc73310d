// What sibling modules may use of the probes. It is all that the crawler uses of this module, and it
// is apart from `internal.ts` so that a program that only converts does not load it.
export { countPages, hasImageHeader, possibleSizes } from "./measure.ts";
export { type ImageInfo, probeImage } from "./probe_image.ts";
export { sniffFormat } from "./sniff.ts";
