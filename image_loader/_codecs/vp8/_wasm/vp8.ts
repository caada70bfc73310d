// The VP8 decoder's kernels, in the order in which a picture passes through them.
export { bytesLeft, readLiteral, startPartition, switchTo } from "./bool_decoder";
export { startFrame } from "./macroblock";
export { setQuantiser } from "./residue";
export { readTokenProbabilities } from "./tokens";
export { readModes, SEGMENT_PROBS } from "./modes";
export { reconstructRow } from "./reconstruct";
export { FILTER_LEVELS, filterRow } from "./loop_filter";
export { makeRow, setFactors, upsampleChroma } from "./rgb";
