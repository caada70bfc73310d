// The encoder's kernels, in the order in which a picture passes through them.
export { flatten } from "./flatten";
export { padRows, sampleColour, sampleGrey } from "./sample";
export { transformAndQuantise } from "./transform";
export { OWNERS, resetPredictions, tokeniseMcus } from "./tokenise_sequential";
export {
  assignCodes,
  clearCounts,
  countSymbols,
  countTokens,
  resetBits,
  stuffBytes,
  SYMBOLS,
  writeBits,
} from "./entropy";
