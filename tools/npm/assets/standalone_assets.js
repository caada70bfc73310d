// `_host/site_assets.ts`, for `browser.js`: the one file for a page that has no bundler. It is its own
// worker. It holds what photos need, and finds the other libraries in the folder beside it.
import { unpack } from "./unpack.js";
import { WORKER_NAME } from "./worker_name.js";

/** @type {string | undefined} */
let relayUrl;

/** Starts a thread of the pool. A worker must be of the page's origin, but may import from another. */
export function startWorker() {
  const isForeign = new URL(import.meta.url).origin !== location.origin;
  const relay = `import ${JSON.stringify(import.meta.url)};`;
  if (isForeign) relayUrl ??= URL.createObjectURL(new Blob([relay], { type: "text/javascript" }));
  return new Worker(relayUrl ?? import.meta.url, { type: "module", name: WORKER_NAME });
}

/** @type {(file: string) => Promise<{ default: string }>} */
async function importBeside(file) {
  const url = new URL(`_libraries/${file}`, import.meta.url).href;
  try {
    return await import(/* @vite-ignore */ /* webpackIgnore: true */ url);
  } catch (cause) {
    const message =
      `${url} cannot be fetched: serve the package's dist/_libraries/ beside browser.js`;
    throw Object.assign(new Error(message, { cause }), { name: "NotAllowedError" });
  }
}

/** @type {() => Promise<{ default: string }>[]} */
function importLcms() {
  // @ts-types="./built.d.ts"
  const script = import("../_libraries/lcms.js");
  // @ts-types="./built.d.ts"
  return [script, import("../_libraries/lcms.packed.js")];
}

/** @type {(name: string) => Promise<{ exports: unknown, wasm: Uint8Array }>} */
export async function loadLibrary(name) {
  const [exports, packed] = await Promise.all(
    name === "lcms"
      ? importLcms()
      : [importBeside(`${name}.js`), importBeside(`${name}.packed.js`)],
  );
  return { exports, wasm: await unpack(packed.default) };
}
