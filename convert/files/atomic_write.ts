// A file appears under its name only when it is whole: it is written under a temporary name first.
import { toHex } from "../../_core/shims.ts";
import { files, isNotFound } from "../../_host/mod.ts";
import { onFiles } from "../_failure.ts";
import { attempt, folderOf, join } from "./paths.ts";

const TEMPORARY = /^\.image-to-jpeg-[\da-f]{16}\.tmp$/;
const MOST_TRIES = 4;

/** Whether a file name is one of our temporary ones. */
export function isTemporary(name: string): boolean {
  return TEMPORARY.test(name);
}

/** Removes what killed runs left in a folder. A running writer that loses its file writes again. */
export function sweepTemporaryFiles(folder: string): void {
  attempt(() => {
    for (const { name } of files.list(folder)) {
      if (isTemporary(name)) attempt(() => files.remove(join(folder, name)));
    }
  });
}

/** Gives `temporary` the name `path` unless that is taken. Unlike a rename, a link never replaces. */
function publishIfAbsent(temporary: string, path: string): boolean {
  try {
    files.link(temporary, path);
    return true;
  } catch (error) {
    if (isNotFound(error)) throw error;
    if (attempt(() => files.lstat(path))) return false;
    // FAT and some network file systems have no links.
    files.rename(temporary, path);
    return true;
  }
}

/** How `writeAtomically` writes. */
export interface WriteOptions {
  overwrite?: boolean;
  /** Flushes the file and its folder to the disk. A file that replaces another always is. */
  sync?: boolean;
  /** The modification time to give it. */
  modified?: Date | null;
}

function writeNewFile(path: string, data: Uint8Array, { sync, modified }: WriteOptions): void {
  using file = files.create(path);
  let rest = data;
  while (rest.length > 0) rest = rest.subarray(file.write(rest));
  if (modified) attempt(() => file.setModified(modified));
  if (sync) file.flush();
}

/**
 * Makes a file, or a folder's entries, last. Only the disk's own failures count: Windows flushes
 * neither a folder nor a file that is open for reading, and some file systems refuse.
 */
export function flush(path: string): void {
  try {
    using handle = files.open(path);
    handle.flush();
  } catch (error) {
    const { code } = error as { code?: string };
    if (code === "EIO" || code === "ENOSPC") throw error;
  }
}

/** Makes a folder and its parents. With `sync`, the entry of each new one is flushed. */
export function makeFolder(folder: string, sync = false): void {
  const parents = [];
  for (let path = folder; sync && !attempt(() => files.stat(path)); path = folderOf(path)) {
    if (path === folderOf(path)) break;
    parents.push(folderOf(path));
  }
  files.makeFolder(folder);
  parents.forEach(flush);
}

/** Whether a file holds exactly these bytes. */
export function holdsBytes(path: string, data: Uint8Array): boolean {
  const { isFile, size } = attempt(() => files.stat(path)) ?? {};
  if (!isFile || size !== data.length) return false;
  return attempt(() => files.read(path))?.every((byte, i) => byte === data[i]) ?? false;
}

function publish(temporary: string, path: string, data: Uint8Array, overwrite = false): boolean {
  if (overwrite) {
    files.rename(temporary, path);
    return true;
  }
  // A job that is redone may find its own output.
  return publishIfAbsent(temporary, path) || holdsBytes(path, data);
}

/** Writes a file whole or not at all, making its folder. False if another file has the name. */
export function writeAtomically(path: string, data: Uint8Array, options: WriteOptions): boolean {
  const { overwrite, modified } = options;
  const folder = folderOf(path);
  // The file is created only if the name is free, so this need not wait for `crypto` to load.
  const id = toHex(Uint8Array.from({ length: 8 }, () => 256 * Math.random()));
  const temporary = join(folder, `.image-to-jpeg-${id}.tmp`);
  return onFiles(`write "${path}"`, () => {
    // Unflushed, a power cut could leave neither the old file nor the new one.
    const sync = options.sync || overwrite && attempt(() => files.lstat(path)) !== undefined;
    for (let tries = 1;; tries++) {
      try {
        writeNewFile(temporary, data, { sync, modified });
        const isWritten = publish(temporary, path, data, overwrite);
        if (sync) flush(folder);
        return isWritten;
      } catch (error) {
        if (!isNotFound(error) || tries === MOST_TRIES) throw error;
        makeFolder(folder, sync);
      } finally {
        attempt(() => files.remove(temporary));
      }
    }
  });
}
