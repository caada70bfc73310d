// A bundler moves only modules, so a library's WebAssembly comes as text.
// @ts-types="./built.d.ts"
import { PACKED } from "../_libraries/packed.js";

/** @type {(name: string) => Promise<string>} */
export async function fetchPacked(name) {
  return (await PACKED[name]?.())?.default ?? "";
}
