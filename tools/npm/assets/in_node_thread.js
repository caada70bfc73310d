// `_host/node_assets.ts`, inside the thread of `node_assets.js`.
import { once } from "node:events";
import { runInThisContext } from "node:vm";
import * as threads from "node:worker_threads";
import { unpack } from "./unpack_in_node.js";

/** Such a thread starts no others. */
export const startThread = undefined;

/** The way back to the pool. */
export const parentOfThread = () => threads.parentPort;

/** @type {(library: string) => Promise<{ exports: unknown, wasm: Uint8Array }>} */
export async function loadLibrary(library) {
  const { port1, port2 } = new threads.MessageChannel();
  threads.parentPort?.postMessage({ library, port: port2 }, [port2]);
  const [answer] = await once(port1, "message");
  port1.close();
  if (typeof answer === "string") throw new Error(answer);
  const module = { exports: {} };
  runInThisContext(`(function (module) { ${answer.text}\n})`)(module);
  return { exports: module.exports, wasm: unpack(answer.packed) };
}
