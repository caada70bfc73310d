// A page imports this to learn where it is. A worker that starts here imports the rest.
// It imports nothing at once, as that might be a chunk with some of the app in it.

/** This chunk's address. */
export const url = import.meta.url;

/** @type {(name: string) => Promise<object>} */
async function importScriptOf(name) {
  // @ts-types="./built.d.ts"
  const { WORKER_SCRIPTS } = await import("../_libraries/worker_scripts.js");
  return await WORKER_SCRIPTS[name]();
}

// The name is that of `worker_name.js`.
if (globalThis.name === "image-to-jpeg" && !("document" in globalThis)) {
  Object.assign(globalThis, { importScriptOf });
  // @ts-types="./built.d.ts"
  import("../_libraries/worker.js").catch(reportError);
}
