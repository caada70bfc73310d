// The runtime that this is running on. The builds for other runtimes put their file in place of Deno's.
import { host } from "./deno.ts";
import type { Files } from "./host.ts";

export type { Entry, FileInfo } from "./host.ts";
export { startWorker } from "./deno.ts";
export { LIBRARIES, type LibraryName } from "./libraries.ts";
export { host };

/** The runtime's file system. */
export const files: Files = host.files;

/** Whether a failure is that there is no such file. */
export function isNotFound(error: unknown): boolean {
  return Object(error).code === "ENOENT";
}
