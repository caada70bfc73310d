// @ts-types="./packed.d.ts"
import { CHUNKS } from "../_libraries/chunks.js";
import { unpack } from "./unpack.js";

/** @type {(name: string) => Promise<import("./packed.d.ts").Packed>} */
export async function fetchLibrary(name) {
  const { script, wasm } = await CHUNKS[name]();
  return { script, wasm };
}

/** @type {(name: string) => ReturnType<typeof unpack>} */
export async function loadLibrary(name) {
  return await unpack(await fetchLibrary(name));
}
