import type { Files, Host, Library, OpenFile, Port } from "./host.ts";
import { LIBRARIES, type LibraryName } from "./libraries.ts";

function wrap(file: Deno.FsFile): OpenFile {
  return {
    stat: () => file.statSync(),
    read: (buffer) => file.readSync(buffer) ?? 0,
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

async function collectGarbage(): Promise<void> {
  const [v8, vm] = await Promise.all([import("node:v8"), import("node:vm")]);
  v8.setFlagsFromString("--expose-gc");
  vm.runInNewContext("globalThis.gc?.()");
}

/** A file of a package that has been imported. Without a path, it is empty. */
function readPackageFile(root: string, path?: string): Uint8Array<ArrayBuffer> {
  if (path === undefined) return new Uint8Array();
  return Deno.readFileSync(new URL(import.meta.resolve(root + path)));
}

/** The specifier is no literal, because Deno resolves every such one at each start. */
async function loadLibrary(name: LibraryName): Promise<Library> {
  const { package: root, script, wasm } = LIBRARIES[name];
  return { exports: await import(root + script), wasm: readPackageFile(root, wasm) };
}

/** One of a library's files, for passing it on to other runtimes. */
export async function readLibraryFile(
  name: LibraryName,
  kind: "script" | "wasm",
): Promise<Uint8Array<ArrayBuffer>> {
  const library = LIBRARIES[name];
  await import(library.package + library.script);
  return readPackageFile(library.package, library[kind]);
}

/** Starts a thread of the pool. */
export function startWorker(): Worker {
  return new Worker(new URL("../convert/_worker.ts", import.meta.url), { type: "module" });
}

/** Deno. */
export const host: Host = {
  files,
  cores: () => navigator.hardwareConcurrency,
  parentPort: () => self as unknown as Port,
  loadLibrary,
  runWithin,
  collectGarbage,
  setEnv: (name, value) => Deno.env.set(name, value),
  isDenied: (error) => error instanceof Deno.errors.NotCapable,
};
