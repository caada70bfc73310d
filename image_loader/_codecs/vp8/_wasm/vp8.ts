// The VP8 decoder's kernels, in the order in which a picture passes through them.
export { isWithinData, readLiteral, startPartition, switchTo } from "./bool_decoder";
export { startFrame } from "./macroblock";
export { setQuantiser } from "./residue";
export { readTokenProbabilities } from "./tokens";
export { readModes, SEGMENT_PROBS } from "./modes";
export { reconstructRow } from "./reconstruct";
export { FILTER_LEVELS, filterRow } from "./loop_filter";
export { blendRows, doubleRow } from "../../../_colour/_wasm/chroma";
export { FACTORS, makePixels, MATRIX } from "../../../_colour/_wasm/pixels";
