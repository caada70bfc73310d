import { Arena } from "../../../_core/arena.ts";
import { ZlibReader } from "../../_codecs/inflate/zlib_reader.ts";
import { outOfMemory } from "../../error.ts";
import { type Kernels, module } from "./_wasm/png.generated.ts";
import { damaged } from "./chunks.ts";

/** Borrows an instance of the PNG kernels. */
export function borrowPngKernels(): Arena<Kernels> {
  return new Arena(module, outOfMemory);
}

/** All of a zlib stream that gives at most `limit` bytes. */
export function inflateWhole(compressed: Uint8Array, limit: number, failure = damaged): Uint8Array {
  using arena = borrowPngKernels();
  return new ZlibReader(arena, [compressed], 2 ** 16, failure).finish(limit);
}
