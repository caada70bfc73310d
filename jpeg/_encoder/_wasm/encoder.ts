// The encoder's kernels, in the order in which a picture passes through them.
export { flatten } from "../../../_core/_wasm/flatten";
export { countFlat, countThinColour } from "./thin_colour";
export { padRows, sampleColour, sampleGrey } from "./sample";
export { offsetHalving } from "./offset_halving";
export { transform, transformAndQuantise, transformChroma, transformOffsetLuma } from "./transform";
export { quantise } from "./quantise";
export { offsetLuma } from "./offset_luma";
export { measureBlocks, quantiseAndPrune } from "./prune";
export { NOTE_BYTES, settleDc } from "./settle_dc";
export { areInRange, BlockPlan, endRun, PLAN, tokeniseUnits } from "./tokenise_progressive";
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
export { dequantise } from "./dequantise";
export { turnBlocks } from "./turn";
