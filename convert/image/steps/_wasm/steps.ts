// The kernels of the steps between decoding and encoding.
export { flatten } from "../../../../_core/_wasm/flatten";
export { blendColumns, blendRows } from "./resize";
export { gather } from "./gather";
