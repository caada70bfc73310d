// Where a browser finds the pool's worker and the libraries: beside the script, as on our own page.
// In the npm package, `tools/npm/assets/` stands in for this file, because bundlers move only modules.
import type { Library } from "./host.ts";
import type { LibraryName } from "./libraries.ts";

/** Starts a thread of the pool. */
export function startWorker(): Worker {
  return new Worker(new URL("worker.js", import.meta.url), { type: "module" });
}

/** Fetches a library. */
export async function loadLibrary(name: LibraryName): Promise<Library> {
  const base = new URL(`libraries/${name}`, import.meta.url).href;
  const [exports, response] = await Promise.all([import(`${base}.js`), fetch(`${base}.wasm`)]);
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return { exports, wasm: new Uint8Array(await response.arrayBuffer()) };
}
