// `_host/site_assets.ts`, for the worker of `page_assets.js`.
import { unpack } from "./unpack.js";

/** Such a worker starts no others. */
export const startWorker = undefined;

/** @type {(library: string) => ReturnType<typeof unpack>} */
export async function loadLibrary(library) {
  const { port1, port2 } = new MessageChannel();
  const page = /** @type {MessagePort} */ (/** @type {unknown} */ (self));
  page.postMessage({ library }, [port2]);
  const { data } = await new Promise((resolve) => port1.onmessage = resolve);
  if (typeof data === "string") throw new Error(data);
  return await unpack(data);
}
