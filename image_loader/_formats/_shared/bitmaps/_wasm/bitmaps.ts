// The kernels that TIFF, GIF and BMP share.
export { adler32 } from "../../../../_codecs/inflate/_wasm/adler";
export {
  feedInflate,
  inflate,
  inputPosition,
  outputPosition,
  startInflate,
} from "../../../../_codecs/inflate/_wasm/inflate";
export { decodeLzw, lzwOutput, startLzw } from "../../../../_codecs/lzw/_wasm/lzw";
export { expandIndexes, PALETTE } from "../../../png/_wasm/expand";
export {
  accumulate,
  extractField,
  lookUp,
  narrow,
  ORDER,
  reorder,
  spread,
  swapBytes,
  unpackBits,
} from "./samples";
