import type { Files, Host, OpenFile, Port } from "./host.ts";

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

/** Deno. */
export const host: Host = {
  files,
  cores: () => navigator.hardwareConcurrency,
  startWorker: (module) => new Worker(module, { type: "module" }),
  parentPort: () => self as unknown as Port,
  readPackageFile: (specifier) => Deno.readFileSync(new URL(import.meta.resolve(specifier))),
  runWithin,
  setEnv: (name, value) => Deno.env.set(name, value),
  isDenied: (error) => error instanceof Deno.errors.NotCapable,
};
