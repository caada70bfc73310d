import { Arena } from "../../../_core/arena.ts";
import { outOfMemory } from "../../error.ts";
import { type Kernels, module } from "./_wasm/png.generated.ts";

/** Borrows an instance of the PNG kernels. */
export function borrowPngKernels(): Arena<Kernels> {
  return new Arena(module, outOfMemory);
}
