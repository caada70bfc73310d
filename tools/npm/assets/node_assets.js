// `_host/node_assets.ts`, for the library. It may be bundled into one file, or run in a test's sandbox,
// so a thread starts from text and needs no file.
import * as threads from "node:worker_threads";
// @ts-types="./built.d.ts"
import threadScript from "../_libraries/thread.text.js";
// @ts-types="./built.d.ts"
import { TEXTS } from "../_libraries/texts.js";
// @ts-types="./built.d.ts"
import { SCRIPTS } from "../_libraries/scripts.js";
import { fetchPacked } from "./fetch_packed.js";
import { unpack } from "./unpack_in_node.js";

/** @type {(name: string) => Promise<{ exports: unknown, wasm: Uint8Array }>} */
export async function loadLibrary(name) {
  return { exports: await SCRIPTS[name](), wasm: unpack(await fetchPacked(name)) };
}

/** @type {(name: string, port: threads.MessagePort) => Promise<void>} */
async function sendLibrary(name, port) {
  try {
    const [{ default: text }, packed] = await Promise.all([TEXTS[name](), fetchPacked(name)]);
    port.postMessage({ text, packed });
  } catch (error) {
    port.postMessage(String(error));
  }
}

/** @type {(onMessage: (data: unknown) => void) => threads.Worker} */
export function startThread(onMessage) {
  // The program's own flags, such as --input-type, may not suit it. Turbopack would take the text of
  // `new Worker(text)` for a path.
  const thread = Reflect.construct(threads.Worker, [threadScript, { eval: true, execArgv: [] }]);
  return thread.on(
    "message",
    (/** @type {{ library?: string, port: threads.MessagePort }} */ data) => {
      if (data?.library) sendLibrary(data.library, data.port);
      else onMessage(data);
    },
  );
}

/** Only a thread has a parent. */
export const parentOfThread = undefined;
