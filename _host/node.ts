// Node and Bun. Only the npm package uses this file, and that has the libraries inside it.
import { availableParallelism } from "node:os";
import type { FileInfo, Files, Host, OpenFile, Port } from "./host.ts";
import { loadLibrary, parentOfThread, startThread } from "./node_assets.ts";
import * as fs from "node:fs";
import process from "node:process";
import { setImmediate } from "node:timers";

/** What Node knows of a file. */
export function infoOf(stats: fs.Stats): FileInfo {
  // Node rounds a time to the millisecond, where Deno cuts it off.
  const mtime = new Date(Math.floor(stats.mtimeMs));
  return {
    isFile: stats.isFile(),
    isDirectory: stats.isDirectory(),
    size: stats.size,
    mtime,
    ctime: stats.ctime,
    ino: stats.ino,
  };
}

function wrap(descriptor: number): OpenFile {
  // Half a millisecond keeps a time in seconds from falling into the millisecond before.
  const setModified = (time: Date): void =>
    fs.futimesSync(descriptor, new Date(), (time.getTime() + 0.5) / 1000);
  return {
    stat: () => infoOf(fs.fstatSync(descriptor)),
    read: (buffer) => fs.readSync(descriptor, buffer),
    readAt: (buffer, position) => fs.readSync(descriptor, buffer, 0, buffer.length, position),
    write: (data) => fs.writeSync(descriptor, data),
    setModified,
    flush: () => fs.fsyncSync(descriptor),
    [Symbol.dispose]: () => fs.closeSync(descriptor),
  };
}

/** Not a Buffer, whose `slice` does not copy. */
function plain({ buffer, byteOffset, length }: Uint8Array): Uint8Array<ArrayBuffer> {
  return new Uint8Array(buffer as ArrayBuffer, byteOffset, length);
}

function realPath(path: string): string {
  try {
    return fs.realpathSync.native(path);
  } catch (error) {
    // Windows has no final name for a RAM disk, or for some network drives.
    if (process.platform !== "win32" || Object(error).code === "ENOENT") throw error;
    return fs.realpathSync(path);
  }
}

const files: Files = {
  isWindows: process.platform === "win32",
  cwd: () => process.cwd(),
  stat: (path) => infoOf(fs.statSync(path)),
  lstat: (path) => infoOf(fs.lstatSync(path)),
  realPath,
  list: (folder) =>
    fs.readdirSync(folder, { withFileTypes: true }).map((entry) => ({
      name: entry.name,
      isFile: entry.isFile(),
      isDirectory: entry.isDirectory(),
      isSymlink: entry.isSymbolicLink(),
    })),
  read: (path) => plain(fs.readFileSync(path)),
  open: (path) => wrap(fs.openSync(path, "r")),
  create: (path) => wrap(fs.openSync(path, "wx")),
  link: fs.linkSync,
  rename: fs.renameSync,
  remove: fs.unlinkSync,
  makeFolder: (path) => void fs.mkdirSync(path, { recursive: true }),
  reasonOf: (error) => (error as Error).message.replace(/^E\w+: (.*?), \w+( '.*)?$/s, "$1"),
};

/** A thread of the pool, with as much of a web worker's face as the pool uses. */
export function startWorker(): Worker {
  const thread = startThread((data) => worker.onmessage({ data }));
  const worker = {
    onmessage: (_: { data: unknown }): void => {},
    onerror: (_: Pick<ErrorEvent, "message" | "preventDefault">): void => {},
    postMessage: thread.postMessage.bind(thread),
    terminate: () => void thread.terminate(),
  };
  thread.on(
    "error",
    ({ message }: Error) => worker.onerror({ message, preventDefault(): void {} }),
  );
  // A job's timer keeps the process alive. A pool that was never closed does not.
  thread.unref();
  return worker as unknown as Worker;
}

function parentPort(): Port {
  const parent = parentOfThread();
  const port: Port = {
    onmessage: null,
    postMessage: (message, transfer) => parent.postMessage(message, transfer),
  };
  parent.on("message", (data) => port.onmessage?.({ data }));
  return port;
}

/** V8 gives `gc` to each new context, once the program has set --expose-gc. */
async function collectGarbage(): Promise<void> {
  (await import("node:vm")).runInNewContext("globalThis.gc?.()");
}

function overrideEnv(name: string, value: string): Disposable {
  const old = process.env[name];
  process.env[name] = value;
  function restore(): void {
    if (old === undefined) delete process.env[name];
    else process.env[name] = old;
  }
  return { [Symbol.dispose]: restore };
}

/** Node or Bun. */
export const host: Host = {
  files,
  hasThreads: () => true,
  cores: availableParallelism,
  parentPort,
  loadLibrary,
  // Here, ending a thread does stop its code.
  runWithin: (_, work) => Promise.resolve(work()),
  nextTurn: () => new Promise<void>((resolve) => setImmediate(resolve)),
  collectGarbage,
  overrideEnv,
  isDenied: (error) => Object(error).code === "ERR_ACCESS_DENIED",
};
