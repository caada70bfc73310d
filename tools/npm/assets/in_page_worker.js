// `_host/site_assets.ts`, inside the worker of `page_worker.js`.
import { unpack } from "./unpack.js";

/** Such a worker starts no others. */
export const startWorker = undefined;

/** @type {(library: string) => Promise<{ exports: unknown, wasm: Uint8Array }>} */
export async function loadLibrary(library) {
  const { port1, port2 } = new MessageChannel();
  const page = /** @type {MessagePort} */ (/** @type {unknown} */ (self));
  page.postMessage({ library }, [port2]);
  const { data } = await new Promise((resolve) => port1.onmessage = resolve);
  if (typeof data === "string") throw new Error(data);
  const script = data.url
    ? await import(/* @vite-ignore */ /* webpackIgnore: true */ data.url)
    : await Object(globalThis).importScriptOf(library);
  return { exports: script.wrapped ?? script, wasm: await unpack(data.packed) };
}
