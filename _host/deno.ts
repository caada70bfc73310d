import type { Files, Host, Library, OpenFile, Port } from "./host.ts";
import { LIBRARIES, type LibraryName } from "./libraries.ts";

function wrap(file: Deno.FsFile): OpenFile {
  return {
    stat: () => file.statSync(),
    read: (buffer) => file.readSync(buffer) ?? 0,
    readAt(buffer, position): number {
      file.seekSync(position, Deno.SeekMode.Start);
      return file.readSync(buffer) ?? 0;
    },
    write: (data) => file.writeSync(data),
    setModified: (time) => file.utimeSync(new Date(), time),
    flush: () => file.syncSync(),
    [Symbol.dispose]: () => file.close(),
  };
}

const files: Files = {
  isWindows: Deno.build.os === "windows",
  cwd: () => Deno.cwd(),
  stat: (path) => Deno.statSync(path),
  lstat: (path) => Deno.lstatSync(path),
  realPath: (path) => Deno.realPathSync(path),
  list: (folder) => Deno.readDirSync(folder),
  read: (path) => Deno.readFileSync(path),
  open: (path) => wrap(Deno.openSync(path)),
  create: (path) => wrap(Deno.openSync(path, { write: true, createNew: true })),
  link: (existing, path) => Deno.linkSync(existing, path),
  rename: (from, to) => Deno.renameSync(from, to),
  remove: (path) => Deno.removeSync(path),
  makeFolder: (path) => Deno.mkdirSync(path, { recursive: true }),
  // Deno appends the error number, the call and its paths, among them our temporary ones.
  reasonOf: (error) => (error as Error).message.replace(/ \(os error \d+\).*/s, ""),
};

let context: object | undefined;

async function runWithin<T>(milliseconds: () => number, work: () => T): Promise<T> {
  const vm = await import("node:vm");
  context = Object.assign(context ?? vm.createContext(), { work });
  try {
    return vm.runInContext("work()", context, { timeout: milliseconds() });
  } finally {
    Object.assign(context, { work: undefined });
  }
}

/** V8 gives `gc` to each new context, once the program has set --expose-gc. */
async function collectGarbage(): Promise<void> {
  (await import("node:vm")).runInNewContext("globalThis.gc?.()");
}

function overrideEnv(name: string, value: string): Disposable {
  const old = Deno.env.get(name);
  Deno.env.set(name, value);
  return {
    [Symbol.dispose]: () => old === undefined ? Deno.env.delete(name) : Deno.env.set(name, old),
  };
}

/** Fetches a library's package if need be, and says where its files are. */
async function locate(name: LibraryName): Promise<{ script: URL; wasm?: URL }> {
  const { package: root, script, wasm } = LIBRARIES[name];
  // The specifier is no literal, because Deno resolves every such one at each start.
  await import(root + script);
  const urlOf = (path: string): URL => new URL(import.meta.resolve(root + path));
  return { script: urlOf(script), wasm: wasm === undefined ? undefined : urlOf(wasm) };
}

function readOrEmpty(url?: URL): Uint8Array<ArrayBuffer> {
  return url ? Deno.readFileSync(url) : new Uint8Array();
}

async function loadLibrary(name: LibraryName): Promise<Library> {
  const { script, wasm } = await locate(name);
  return { exports: await import(script.href), wasm: readOrEmpty(wasm) };
}

/** One of a library's files, for passing it on to other runtimes. */
export async function readLibraryFile(
  name: LibraryName,
  kind: "script" | "wasm",
): Promise<Uint8Array<ArrayBuffer>> {
  return readOrEmpty((await locate(name))[kind]);
}

/** Starts a thread of the pool. */
export function startWorker(): Worker {
  return new Worker(new URL("../convert/_worker.ts", import.meta.url), { type: "module" });
}

/** Deno. */
export const host: Host = {
  files,
  hasThreads: () => typeof Worker === "function",
  waitsForIdleThreads: true,
  cores: () => navigator.hardwareConcurrency,
  parentPort: () => self as unknown as Port,
  loadLibrary,
  runWithin,
  collectGarbage,
  overrideEnv,
  isDenied: (error) => error instanceof Deno.errors.NotCapable,
};
