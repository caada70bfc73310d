// What sibling modules may use of this one, beside `mod.ts`. None of it is public.
export { decodeStrips, inksToRgb } from "./_decoder/decode_strips.ts";
export { chooseSubsampling } from "./_encoder/options.ts";
export { findEnd, type JpegHeader, readHeader, subsamplingOf } from "./_format/header.ts";
export { METADATA_LIMITS, SIGNATURES } from "./_format/metadata.ts";
export { encodeObserved } from "./encode.ts";
