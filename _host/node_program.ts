// `program.ts` for Node and Bun. Their streams take long to load, so a plain job touches none of them.
import { createReadStream, fstatSync, readFileSync, watch, writeSync } from "node:fs";
import { createRequire } from "node:module";
import process from "node:process";
import { host } from "./node.ts";
import { loadLibraryWasm } from "./node_assets.ts";
import type { Output, Program } from "./program.ts";

const require = createRequire(import.meta.url);
/** What a write fails with when its reader has left. */
const CLOSED = ["EPIPE", "EOF", "EBADF"];

function isTerminal(descriptor: number): boolean {
  try {
    return fstatSync(descriptor).isCharacterDevice() && require("node:tty").isatty(descriptor);
  } catch {
    return false;
  }
}

function outputOf(descriptor: number, name: "stdout" | "stderr"): Output {
  // Only Node's own stream speaks Unicode and escape codes to a Windows console.
  const isConsole = host.files.isWindows && isTerminal(descriptor);
  function write(data: Uint8Array): number | undefined {
    try {
      if (!isConsole) return writeSync(descriptor, data);
      process[name].write(data);
      return data.length;
    } catch (error) {
      const { code } = Object(error);
      if (CLOSED.includes(code)) return undefined;
      if (code === "EAGAIN") return 0;
      throw error;
    }
  }
  return { isTerminal: () => isTerminal(descriptor), write };
}

/** This process. */
export const program: Program = {
  args: process.argv.slice(2),
  stdout: outputOf(1, "stdout"),
  stderr: outputOf(2, "stderr"),
  read: (path) => path === undefined ? process.stdin : createReadStream(path),
  onSignal(name, listener): Disposable {
    process.on(name, listener);
    return { [Symbol.dispose]: () => void process.off(name, listener) };
  },
  watch(folder, onChange): Disposable {
    const watcher = watch(folder, (_, name) => onChange(name ?? undefined));
    watcher.on("error", () => onChange());
    return { [Symbol.dispose]: () => watcher.close() };
  },
  isGranted: () => true,
  variable: (name) => ({ value: process.env[name] }),
  residentBytes: () => process.memoryUsage.rss(),
  readLibraryFile: async (name, kind) =>
    kind === "wasm"
      ? await loadLibraryWasm(name)
      : new Uint8Array(readFileSync(new URL(`../_libraries/${name}.js`, import.meta.url))),
  exit: (status) => process.exit(status),
};
