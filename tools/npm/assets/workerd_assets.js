// `_host/site_assets.ts`, for Cloudflare's workerd. It has no threads, and runs only the WebAssembly
// that was uploaded with a program. Most libraries would make every program too large for that.
// @ts-types="./built.d.ts"
import lcmsModule from "../_libraries/lcms.wasm";

/** @type {(message: string) => never} */
function refuse(message) {
  throw Object.assign(new Error(message), { name: "NotAllowedError" });
}

/** Throws. */
export function startWorker() {
  refuse("workerd has no threads for a Pool: call convert or toJpeg");
}

/** @type {(imports: WebAssembly.Imports, onReady: (instance: WebAssembly.Instance) => void) => object} */
function instantiateWasm(imports, onReady) {
  const instance = new WebAssembly.Instance(lcmsModule, imports);
  onReady(instance);
  return instance.exports;
}

/** @type {(name: string) => Promise<{ exports: unknown, wasm: Uint8Array }>} */
export async function loadLibrary(name) {
  const wasm = new Uint8Array();
  // @ts-types="./built.d.ts"
  if (name === "zstd") return { exports: await import("../_libraries/zstd.js"), wasm };
  if (name !== "lcms") {
    refuse("workerd cannot compile it: convert this format in Node, Deno, Bun or a browser");
  }
  // @ts-types="./built.d.ts"
  const lcms = Object(await import("../_libraries/lcms.js"));
  const instantiate = (/** @type {object} */ given) =>
    lcms.instantiate({ ...given, instantiateWasm });
  return { exports: { instantiate }, wasm };
}
