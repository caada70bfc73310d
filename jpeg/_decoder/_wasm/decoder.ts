// The decoder's kernels, in the order in which a file passes through them.
export {
  bitsLeft,
  buildSkips,
  buildTable,
  loadBytes,
  startSegment,
  TABLE_BYTES,
} from "./read_bits";
export { BlockPlan, PLAN, readUnits, resetScanState } from "./read_blocks";
export { invertRow } from "./inverse_transform";
export {
  addBlack,
  blendHeight,
  doubleWidth,
  interleave,
  repeatSamples,
  ycbcrToRgb,
} from "./upsample";
export { readWholeUnits } from "./read_sequential";
