import { unpack } from "./unpack.js";

const CHUNKS = {
  magick: () => import("../_libraries/magick.packed.js"),
  resvg: () => import("../_libraries/resvg.packed.js"),
  lcms: () => import("../_libraries/lcms.packed.js"),
  avif: () => import("../_libraries/avif.packed.js"),
  jxl: () => import("../_libraries/jxl.packed.js"),
  brotli: () => import("../_libraries/brotli.packed.js"),
  zstd: () => import("../_libraries/zstd.packed.js"),
};

/** @type {(name: keyof typeof CHUNKS) => Promise<import("./unpack.js").Packed>} */
export async function fetchLibrary(name) {
  const { script, wasm } = await CHUNKS[name]();
  return { script, wasm };
}

/** @type {(name: keyof typeof CHUNKS) => ReturnType<typeof unpack>} */
export async function loadLibrary(name) {
  return await unpack(await fetchLibrary(name));
}
