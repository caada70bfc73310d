// What HTTP and the queue need of Deno. The npm package has `node_network.ts` in its place.
import type { FileInfo } from "./host.ts";

/** The calls on files that must not hold up a server. A failure has Node's `code`. */
export interface AsyncFiles {
  stat(path: string | URL): Promise<FileInfo>;
  realPath(path: string): Promise<string>;
  /** Opens a file, to read on from an offset. `read` returns 0 at its end. */
  openAt(
    path: string | URL,
    start: number,
  ): Promise<AsyncDisposable & { read(buffer: Uint8Array): Promise<number> }>;
  write(path: string, data: ReadableStream<Uint8Array> | Uint8Array): Promise<void>;
  rename(from: string, to: string): Promise<void>;
  remove(path: string): Promise<void>;
}

/** A runtime, as far as the network goes. */
export interface Network {
  /** Deno's own HTTP, which is faster than its `node:http`. Other runtimes have only that. */
  native?: Pick<typeof Deno, "createHttpClient" | "serve" | "upgradeWebSocket">;
  userAgent: string;
  files: AsyncFiles;
  /** Says that many will listen to a signal, where the runtime would take that for a leak. */
  expectManyListeners?(signal: AbortSignal): void;
  /** An environment variable, if it may be read. */
  variable(name: string): string | undefined;
  /** Loads a pinned `npm:` package, which may mean a download. */
  importPackage<Exports>(specifier: string): Promise<Exports>;
  /** Without `native`: loads one at once. */
  requirePackage?<Exports>(specifier: string): Exports;
}

const files: AsyncFiles = {
  stat: (path) => Deno.stat(path),
  realPath: (path) => Deno.realPath(path),
  async openAt(path, start): ReturnType<AsyncFiles["openAt"]> {
    const file = await Deno.open(path);
    file.seekSync(start, Deno.SeekMode.Start);
    return {
      read: async (buffer) => await file.read(buffer) ?? 0,
      [Symbol.asyncDispose]: () => Promise.resolve(file.close()),
    };
  },
  write: (path, data) => Deno.writeFile(path, data),
  rename: (from, to) => Deno.rename(from, to),
  remove: (path) => Deno.remove(path),
};

/** This runtime. */
export const network: Network = {
  native: Deno,
  userAgent: navigator.userAgent,
  files,
  variable(name): string | undefined {
    const { state } = Deno.permissions.querySync({ name: "env", variable: name });
    return state === "granted" ? Deno.env.get(name) : undefined;
  },
  // The specifier is no literal, because Deno resolves every such one at each start.
  importPackage: (specifier) => import(specifier),
};
