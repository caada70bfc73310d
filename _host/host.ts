// All that differs between runtimes. File calls are synchronous, because they run on a job's own
// thread, where a promise would only add a round trip.
import type { LibraryName } from "./libraries.ts";

/** What a folder's entry is. */
export interface Entry {
  name: string;
  isFile: boolean;
  isDirectory: boolean;
  isSymlink: boolean;
}

/** What is known of a file or a folder. */
export interface FileInfo {
  isFile: boolean;
  isDirectory: boolean;
  size: number;
  mtime: Date | null;
  /** When anything about it last changed. A program cannot set this back. Deno gives whole seconds. */
  ctime: Date | null;
  /** Its number in its file system, where there is one. */
  ino: number | null;
}

/** An open file. Disposing of it closes it. */
export interface OpenFile extends Disposable {
  stat(): FileInfo;
  /** Reads into `buffer`, and returns how much; 0 at the end. */
  read(buffer: Uint8Array): number;
  /** The same, from a place in the file. */
  readAt(buffer: Uint8Array, position: number): number;
  /** Writes from `data`, and returns how much. */
  write(data: Uint8Array): number;
  setModified(time: Date): void;
  /** Waits until all of it is on the disk. */
  flush(): void;
}

/** A file system. A failure has Node's `code`, such as `"ENOENT"`. */
export interface Files {
  isWindows: boolean;
  cwd(): string;
  stat(path: string): FileInfo;
  /** Like `stat`, but of a symbolic link itself. */
  lstat(path: string): FileInfo;
  realPath(path: string): string;
  list(folder: string): Iterable<Entry>;
  read(path: string): Uint8Array<ArrayBuffer>;
  /** Opens a file, or a folder to flush, for reading. */
  open(path: string): OpenFile;
  /** Makes a file for writing. It fails if there is one. */
  create(path: string): OpenFile;
  link(existing: string, path: string): void;
  rename(from: string, to: string): void;
  remove(path: string): void;
  /** Makes a folder and its missing parents. */
  makeFolder(path: string): void;
  /** A failure's cause in words, without the call and its paths. */
  reasonOf(error: unknown): string;
}

/** One end of the channel between a pool and a thread. */
export interface Port {
  postMessage(message: unknown, transfer?: ArrayBuffer[]): void;
  // deno-lint-ignore no-explicit-any -- each end knows what the other sends
  onmessage: ((event: any) => void) | null;
}

/** A library's script, imported, and its WebAssembly. */
export interface Library {
  exports: unknown;
  wasm: Uint8Array<ArrayBuffer>;
}

/** A runtime. Its file also exports `startWorker`, apart, so that a bundle without a pool can drop it. */
export interface Host {
  files: Files;
  /** Whether there are threads at all. */
  hasThreads(): boolean;
  /** Whether a program does not end while it has a thread, even an idle one. */
  waitsForIdleThreads?: true;
  /** How many threads can run at once. */
  cores(): number;
  /** In a thread of the pool, the way back. */
  parentPort(): Port;
  /** Loads a decoder that is not ours, which may mean a download. */
  loadLibrary(name: LibraryName): Promise<Library>;
  /** Runs synchronous work, and interrupts it after a time with `ERR_SCRIPT_EXECUTION_TIMEOUT`. */
  runWithin<T>(milliseconds: () => number, work: () => T): Promise<T>;
  /** Lets signals and messages in, where a message to oneself would keep them out. */
  nextTurn?(): Promise<unknown>;
  /** Collects this thread's garbage, and shrinks its heap, if the program has allowed that. */
  collectGarbage?(): Promise<void>;
  /** Sets an environment variable. Disposing of the result puts it back as it was. */
  overrideEnv(name: string, value: string): Disposable;
  /** Whether an error means that the runtime, not the system, withholds a permission. */
  isDenied(error: unknown): boolean;
}
