// Opening a file takes two steps. The first loads no library, and says which one is needed. So a
// pool can choose a thread for the job before any work is done that it could not stop.
import type { LibraryName } from "../_host/mod.ts";

/** A file after the first step. */
export interface Opening<File> {
  /** The library that decodes its pixels, unless our own code does. */
  readonly library: LibraryName | undefined;
  /** Reads the rest of the header, which may load that library. */
  finish(): Promise<File>;
}

/** A file that our own code decodes. */
export function ready<File>(file: File): Opening<File> {
  return { library: undefined, finish: () => Promise.resolve(file) };
}

/** A file that needs a library. */
export function withLibrary<File>(
  library: LibraryName,
  open: () => File | Promise<File>,
): Opening<File> {
  return { library, finish: async () => await open() };
}

/** An opening whose file passes through `change`. */
export function mapOpening<File, Changed>(
  { library, finish }: Opening<File>,
  change: (file: File) => Changed | Promise<Changed>,
): Opening<Changed> {
  return { library, finish: async () => await change(await finish()) };
}
