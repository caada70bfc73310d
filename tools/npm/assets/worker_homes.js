// The three places in which a bundler may have put the worker's script. Only the last needs `blob:`.
// @ts-types="./built.d.ts"
import { TEXTS } from "../_libraries/texts.js";
// @ts-types="./built.d.ts"
import { URLS } from "../_libraries/urls.js";

/**
 * The worker's URL, and that of each library's script. Without one, the worker imports it as a chunk.
 * @typedef {{ worker: string, scriptOf(name: string): string | undefined | Promise<string> }} Home
 */

/**
 * Vite, webpack and Turbopack copy a file that `new URL` names, and give it a new name.
 * @type {() => Home | undefined}
 */
function amongAssets() {
  try {
    const worker = String(URLS.worker());
    if (worker.endsWith("/_libraries/worker.js")) return undefined;
    return { worker, scriptOf: (name) => String(URLS[name]()) };
  } catch {
    // A script that is no module has no address.
    return undefined;
  }
}

/**
 * esbuild and Rollup make a file of each dynamic import, unless the app is to be one file.
 * @type {() => Promise<Home | undefined>}
 */
async function amongChunks() {
  const { url } = await import("./worker_chunk.js");
  return url === import.meta.url ? undefined : { worker: url, scriptOf() {} };
}

/** @type {typeof TEXTS} */
const FOR_WORKERS = {
  // @ts-types="./built.d.ts"
  worker: () => import("../_libraries/worker.text.js"),
  // @ts-types="./built.d.ts"
  av1: () => import("../_libraries/av1.text.js"),
};
/** @type {Map<string, string>} */
const blobUrls = new Map();

/** @type {(name: string) => Promise<string>} */
async function asBlob(name) {
  const { default: text } = await (FOR_WORKERS[name] ?? TEXTS[name])();
  if (!blobUrls.has(name)) {
    const parts = ["const module = {};", text, "\nexport const wrapped = module.exports;"];
    blobUrls.set(name, URL.createObjectURL(new Blob(parts, { type: "text/javascript" })));
  }
  return String(blobUrls.get(name));
}

/**
 * The places to try, the best first.
 * @type {() => AsyncGenerator<Home>}
 */
export async function* homes() {
  const home = amongAssets() ?? await amongChunks();
  if (home) yield home;
  yield { worker: await asBlob("worker"), scriptOf: asBlob };
}
