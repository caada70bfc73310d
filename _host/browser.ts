// A browser's page, or one of its workers.
import type { Files, Host, Port } from "./host.ts";
import { loadLibrary } from "./site_assets.ts";

export { startWorker } from "./site_assets.ts";

class NoFilesError extends Error {}

function refuse(): never {
  throw new NoFilesError("A browser has no paths: give the picture itself, such as a File");
}

// deno-fmt-ignore
const files: Files = {
  isWindows: false, cwd: refuse, stat: refuse, lstat: refuse, realPath: refuse, list: refuse,
  read: refuse, open: refuse, create: refuse, link: refuse, rename: refuse, remove: refuse,
  makeFolder: refuse, reasonOf: String,
};

/** A browser. */
export const host: Host = {
  files,
  hasThreads: () => typeof Worker === "function",
  cores: () => globalThis.navigator?.hardwareConcurrency || 2,
  parentPort: () => self as unknown as Port,
  loadLibrary,
  // Here, ending a thread does stop its code.
  runWithin: (_, work) => Promise.resolve(work()),
  overrideEnv: refuse,
  isDenied: (error) => error instanceof NoFilesError,
};
