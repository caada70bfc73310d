// The kernels that make pixels of a HEIF's tiles, in the order in which a tile passes through them.
export { copyPlane, halve, transposePlane } from "./planes";
export { blendRows, doubleRow } from "./chroma";
export { AS_IT_IS, FACTORS, GREY, makePixels, MATRIX, SIGNALS } from "./pixels";
