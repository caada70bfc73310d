// The decoder's kernels, in the order in which a file passes through them.
export { bitsLeft, buildTable, loadBytes, startSegment } from "./read_bits";
export { buildPairs, buildSkips, TABLE_BYTES } from "./ac_tables";
export { BlockPlan, PLAN, readUnits, resetScanState } from "./read_blocks";
export { invertRow, pairBlocks } from "./inverse_transform";
export {
  addBlack,
  blendHeight,
  doubleWidth,
  interleave,
  repeatSamples,
  ycbcrToRgb,
} from "./upsample";
export { chooseOrder, readWholeUnits } from "./read_sequential";
