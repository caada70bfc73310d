// The libraries, for the thread that imported the package. Each is a chunk of the app.
// @ts-types="./built.d.ts"
import { SCRIPTS } from "../_libraries/scripts.js";
import { fetchPacked } from "./fetch_packed.js";
import { unpack } from "./unpack.js";

/** @type {(name: string) => Promise<{ exports: unknown, wasm: Uint8Array }>} */
export async function loadLibrary(name) {
  const [exports, wasm] = await Promise.all([SCRIPTS[name](), fetchPacked(name).then(unpack)]);
  return { exports, wasm };
}
