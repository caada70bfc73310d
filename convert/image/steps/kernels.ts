import { Arena } from "../../../_core/arena.ts";
import { outOfMemory } from "../../../image_loader/internal.ts";
import { type Kernels, module } from "./_wasm/steps.generated.ts";

/** Borrows an instance of the pixel steps' kernels. */
export function borrowSteps(): Arena<Kernels> {
  return new Arena(module, outOfMemory);
}
