// The PNG decoder's kernels, in the order in which a file passes through them.
export {
  feedInflate,
  inflate,
  inputPosition,
  outputPosition,
  startInflate,
} from "../../../_codecs/inflate/_wasm/inflate";
export { adler32 } from "../../../_codecs/inflate/_wasm/adler";
export { unfilter } from "./unfilter";
export { expandIndexes, expandSamples, PALETTE, scatter } from "./expand";
