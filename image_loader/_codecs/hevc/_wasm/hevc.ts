// The HEVC decoder's kernels, in the order in which a picture passes through them.
export * from "./parameters";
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
