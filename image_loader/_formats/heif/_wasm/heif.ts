// The kernels that make pixels of a HEIF's tiles, in the order in which a tile passes through them.
export { copyPlane, halve, transposePlane } from "./planes";
export { blendRows, doubleRow } from "../../../_colour/_wasm/chroma";
export { FACTORS, makePixels } from "../../../_colour/_wasm/pixels";
