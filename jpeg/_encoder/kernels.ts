import { Arena } from "../../_core/arena.ts";
import { outOfMemory } from "../error.ts";
import { type Kernels, module } from "./_wasm/encoder.generated.ts";

/** The encoder's kernels and their memory. */
export type EncoderArena = Arena<Kernels>;

/** Borrows an instance of the encoder's kernels. */
export function borrowEncoder(): EncoderArena {
  return new Arena(module, outOfMemory);
}
