// The little that we need of `node:path`, whose import alone takes a twentieth of a short job.
// Nothing is normalised, so `..` after a symbolic link keeps its meaning.

import { files, host } from "../../_host/mod.ts";

/** Whether paths may have drives and backslashes. */
export const IS_WINDOWS = files.isWindows;
const SEPARATOR = IS_WINDOWS ? "\\" : "/";
const LAST_NAME = IS_WINDOWS ? /([^\\/:]*)[\\/]*$/ : /([^/]*)\/*$/;

/** A path's folder, with its separator or else empty, and its last name. */
export function splitPath(path: string): { folder: string; name: string } {
  const { index, 1: name } = LAST_NAME.exec(path)!;
  return { folder: path.slice(0, index), name };
}

/** The folder that holds `path`. */
export function folderOf(path: string): string {
  return splitPath(path).folder || ".";
}

/** The path of `name` in `folder`. */
export function join(folder: string, name: string): string {
  return folder.endsWith("/") || folder.endsWith(SEPARATOR)
    ? folder + name
    : folder + SEPARATOR + name;
}

/** A path from the root, with its links left as they are. */
export function absolute(path: string): string {
  return (IS_WINDOWS ? /^([a-z]:)?[\\/]/i : /^\//).test(path) ? path : join(files.cwd(), path);
}

/** Whether the real path `path` is `folder` or lies below it. */
export function isWithin(path: string, folder: string): boolean {
  return join(path, "").startsWith(join(folder, ""));
}

/** What `operation` returns, or `undefined` if it fails for any reason but a missing permission. */
export function attempt<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch (error) {
    if (host.isDenied(error)) throw error;
    return undefined;
  }
}

/** An absolute path with its links resolved, as far as it exists. */
export function realPathOf(path: string): string {
  const real = attempt(() => files.realPath(path));
  const { name } = splitPath(path);
  if (real !== undefined || name === "" || path === ".") return real ?? path;
  const parent = realPathOf(folderOf(path));
  if (name === ".") return parent;
  return name === ".." ? realPathOf(folderOf(parent)) : join(parent, name);
}
