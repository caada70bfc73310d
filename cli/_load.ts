/**
 * Imports a file, by its path from this folder, that only some runs need. Deno reads the whole graph behind every
 * literal import at start, with its npm packages; behind this call it cannot see.
 */
export function load<Module>(path: string): Promise<Module> {
  return import(new URL(path, import.meta.url).href);
}
