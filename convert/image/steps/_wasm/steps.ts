// The kernels of the steps between decoding and encoding.
export { flatten } from "../../../../_core/_wasm/flatten";
export { blendColumns, blendRows, pairRows, STRIP_ROWS, SUM_SAMPLES, turnStrip } from "./resize";
export { gather } from "./gather";
