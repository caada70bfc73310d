// The HEVC decoder's kernels, in the order in which a picture passes through them.
export {
  BUFFERS,
  Buffers,
  PictureParameters,
  PPS,
  SequenceParameters,
  SLICE,
  SliceParameters,
  SPS,
} from "./parameters";
export { CTB_SAO_BYTES, CtbFilters } from "./maps";
export {
  initContexts,
  loadSlice,
  readTerminate,
  restartCabac,
  restoreContexts,
  saveContexts,
} from "./cabac";
export { resetQp } from "./quantiser";
export { decodeCtb } from "./coding_tree";
export { deblockRow } from "./deblock";
export { finishRow } from "./sao";
