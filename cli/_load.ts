/** Deno colours its messages for a terminal. */
const COLOURS = /\p{Cc}\[[\d;]*m/gu;

/**
 * Imports a file, by its path from this folder, that only some runs need. Deno reads the whole graph behind every
 * literal import at start, with its npm packages; behind this call it cannot see.
 */
export async function load<Module>(path: string): Promise<Module> {
  try {
    return await import(new URL(path, import.meta.url).href);
  } catch (cause) {
    const [first] = String(Object(cause).message).replace(COLOURS, "").split("\n");
    const isDownload = /^Failed (loading|caching)|npm package|^Import '/.test(first);
    if (!isDownload) throw new Error(first, { cause });
    const message = `A library for this is not on this machine and could not be fetched (${first})`;
    throw new Error(`${message}; try again while online`, { cause });
  }
}
