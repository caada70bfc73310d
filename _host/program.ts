// The process that the command runs in, under Deno. The npm package has `node_program.ts` in its place.
import { readLibraryFile } from "./deno.ts";
import type { LibraryName } from "./libraries.ts";

/** stdout or stderr. */
export interface Output {
  isTerminal(): boolean;
  /** Writes from `data`, and returns how much; or `undefined` if the reader has left. */
  write(data: Uint8Array): number | undefined;
}

/** What Deno may withhold. */
export type Permission =
  | { name: "read" | "write"; path: string }
  | { name: "net"; host: string }
  | { name: "env" };

/** A process. */
export interface Program {
  args: string[];
  /** Absent under another runtime. */
  denoVersion?: string;
  stdout: Output;
  stderr: Output;
  /** The chunks of a file as they come, or of stdin. */
  read(path?: string): AsyncIterable<Uint8Array>;
  /** Listens for a signal, until the result is disposed of. */
  onSignal(name: "SIGINT" | "SIGTERM" | "SIGBREAK", listener: () => void): Disposable;
  /** Hears the names of a folder's entries that change, or none if some are not known. Some may be lost. */
  watch(folder: string, onChange: (name?: string) => void): Disposable;
  /** Whether it has a permission. On a terminal, the user may be asked. */
  isGranted(permission: Permission): boolean;
  /** An environment variable. The user is not asked for the permission. */
  variable(name: string): { value?: string; isWithheld?: boolean };
  /** How much memory the process holds. */
  residentBytes(): number;
  /** One of a library's files, for passing it on to a browser. */
  readLibraryFile(name: LibraryName, kind: "script" | "wasm"): Promise<Uint8Array<ArrayBuffer>>;
  exit(status: number): never;
}

function outputOf(stream: typeof Deno.stdout): Output {
  function write(data: Uint8Array): number | undefined {
    try {
      return stream.writeSync(data);
    } catch (error) {
      if (error instanceof Deno.errors.BrokenPipe) return undefined;
      if (error instanceof Deno.errors.WouldBlock) return 0;
      throw error;
    }
  }
  return { isTerminal: () => stream.isTerminal(), write };
}

function watch(folder: string, onChange: (name?: string) => void): Disposable {
  const watcher = Deno.watchFs(folder, { recursive: false });
  async function listen(): Promise<void> {
    for await (const { kind, paths, flag } of watcher) {
      if (flag === "rescan") onChange();
      if (kind === "access") continue;
      for (const path of paths) {
        onChange(path.split(Deno.build.os === "windows" ? "\\" : "/").at(-1));
      }
    }
  }
  listen().catch(() => onChange());
  return { [Symbol.dispose]: () => watcher.close() };
}

/** This process. */
export const program: Program = {
  args: Deno.args,
  denoVersion: Deno.version.deno,
  stdout: outputOf(Deno.stdout),
  stderr: outputOf(Deno.stderr),
  read: (path) => (path === undefined ? Deno.stdin : Deno.openSync(path)).readable,
  onSignal(name, listener): Disposable {
    Deno.addSignalListener(name, listener);
    return { [Symbol.dispose]: () => Deno.removeSignalListener(name, listener) };
  },
  watch,
  isGranted: (permission) => Deno.permissions.requestSync(permission).state === "granted",
  variable(name): ReturnType<Program["variable"]> {
    const { state } = Deno.permissions.querySync({ name: "env", variable: name });
    return state === "granted" ? { value: Deno.env.get(name) } : { isWithheld: true };
  },
  residentBytes: () => Deno.memoryUsage().rss,
  readLibraryFile,
  exit: (status) => Deno.exit(status),
};
