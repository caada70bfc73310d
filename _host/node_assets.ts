// Where the installed command finds its threads' script and the libraries: in the package's folder.
// For the library, which may have been bundled, `tools/npm/assets/` stands in for this file.
import { Buffer } from "node:buffer";
import { createRequire } from "node:module";
import type { MessagePort, Worker } from "node:worker_threads";
import type { Library } from "./host.ts";
import type { LibraryName } from "./libraries.ts";

/** It brings Node's streams with it, which a lone picture need not wait for. */
function importThreads(): typeof import("node:worker_threads") {
  return createRequire(import.meta.url)("node:worker_threads");
}

/** How many threads have yet to load their script. `bin/thread.js` counts it down. */
const startingCount = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));

/** Starts a thread of the pool. */
export function startThread(onMessage: (data: unknown) => void): Worker {
  const script = new URL("../../bin/thread.js", import.meta.url);
  const options = { execArgv: [], workerData: startingCount };
  Atomics.add(startingCount, 0, 1);
  return new (importThreads().Worker)(script, options).on("message", onMessage);
}

/** In such a thread, the way back. */
export function parentOfThread(): MessagePort {
  return importThreads().parentPort!;
}

/** A library's WebAssembly, which the package holds compressed. */
export async function loadLibraryWasm(name: LibraryName): Promise<Uint8Array<ArrayBuffer>> {
  const { gunzipSync } = await import("node:zlib");
  const { default: packed } = await import(`../_libraries/${name}.packed.js`);
  if (!packed) return new Uint8Array();
  const { buffer, byteOffset, length } = gunzipSync(Buffer.from(packed, "base64"));
  return new Uint8Array(buffer as ArrayBuffer, byteOffset, length);
}

/** Loads a library. */
export async function loadLibrary(name: LibraryName): Promise<Library> {
  const exports = await import(`../_libraries/${name}.js`);
  return { exports, wasm: await loadLibraryWasm(name) };
}
