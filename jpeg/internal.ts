// What sibling modules may use of this one, beside `mod.ts`. None of it is public.
export { codedStrips, decodeStrips, inksToRgb } from "./_decoder/decode_strips.ts";
export { chooseSubsampling, resolveOptions } from "./_encoder/options.ts";
export { isCoded } from "./_format/coded_strips.ts";
export {
  endsInDnl,
  findEnd,
  isFrameMarker,
  isPlaceholderHeight,
  type JpegHeader,
  MOST_SEGMENTS,
  payloadsOf,
  readHeader,
  subsamplingOf,
  TAIL_BYTES,
} from "./_format/header.ts";
export { MARKER, segment, uint16, uint32 } from "./_format/markers.ts";
export { METADATA_LIMITS, SIGNATURES } from "./_format/metadata.ts";
export { furtherPictures, indexOfPair } from "./_format/mpf.ts";
export { nextSegment, type Segment } from "./_format/segments.ts";
export {
  encodeChunks,
  encodeObserved,
  encodeWatched,
  type Watching,
} from "./_encoder/encode_chunks.ts";
export { decodeJpeg } from "./decode.ts";
export { JpegError } from "./error.ts";
export { recodeTurned, recodeWith } from "./recode.ts";
