// `_host/site_assets.ts`, for a page that a bundler has built. All that it needs comes as modules:
// the worker as text, and each library as a chunk that is fetched when a file needs it.
// @ts-types="./packed.d.ts"
import { workerScript } from "../_libraries/worker.js";
import { fetchLibrary } from "./page_libraries.js";

/** @type {string | undefined} */
let workerUrl;

/** @type {typeof fetchLibrary} */
async function fetchForWorker(name) {
  if (name !== "av1") return await fetchLibrary(name);
  // @ts-types="./packed.d.ts"
  const { script, wasm } = await import("../_libraries/av1_for_workers.js");
  return { script, wasm };
}

/** A worker that is made from text cannot import the app's chunks, so it asks for them. */
export function startWorker() {
  workerUrl ??= URL.createObjectURL(new Blob([workerScript], { type: "text/javascript" }));
  const worker = new Worker(workerUrl, { type: "module" });
  worker.addEventListener("message", (event) => {
    const name = event.data?.library;
    if (!name) return;
    event.stopImmediatePropagation();
    const [port] = event.ports;
    fetchForWorker(name).then(
      (packed) => port.postMessage(packed),
      (error) => port.postMessage(String(error)),
    );
  });
  return worker;
}
