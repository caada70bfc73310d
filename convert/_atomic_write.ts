// A file appears under its name only when it is whole: it is written under a temporary name first.
import { onFiles } from "./_failure.ts";
import { attempt, folderOf, join } from "./_paths.ts";

const TEMPORARY = /^\.image-to-jpeg-[\da-f]{16}\.tmp$/;
const MOST_TRIES = 4;

/** Whether a file name is one of our temporary ones. */
export function isTemporary(name: string): boolean {
  return TEMPORARY.test(name);
}

/** Removes what killed runs left in a folder. A running writer that loses its file writes again. */
export function sweepTemporaryFiles(folder: string): void {
  attempt(() => {
    for (const { name } of Deno.readDirSync(folder)) {
      if (isTemporary(name)) attempt(() => Deno.removeSync(join(folder, name)));
    }
  });
}

/** Gives `temporary` the name `path` unless that is taken. Unlike a rename, a link never replaces. */
function publishIfAbsent(temporary: string, path: string): boolean {
  try {
    Deno.linkSync(temporary, path);
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) throw error;
    if (attempt(() => Deno.lstatSync(path))) return false;
    // FAT and some network file systems have no links.
    Deno.renameSync(temporary, path);
    return true;
  }
}

/** Writes a file whole or not at all, making its folder. False if another file has the name. */
export function writeAtomically(
  path: string,
  data: Uint8Array,
  { overwrite, modified }: { overwrite?: boolean; modified?: Date | null },
): boolean {
  const folder = folderOf(path), id = crypto.getRandomValues(new Uint8Array(8)).toHex();
  const temporary = join(folder, `.image-to-jpeg-${id}.tmp`);
  return onFiles(`write "${path}"`, () => {
    for (let tries = 1;; tries++) {
      try {
        Deno.writeFileSync(temporary, data, { createNew: true });
        if (modified) attempt(() => Deno.utimeSync(temporary, new Date(), modified));
        if (overwrite) return Deno.renameSync(temporary, path), true;
        // A job that is redone may find its own output.
        return publishIfAbsent(temporary, path) ||
          attempt(() => Deno.readFileSync(path).toBase64()) === data.toBase64();
      } catch (error) {
        if (!(error instanceof Deno.errors.NotFound) || tries === MOST_TRIES) throw error;
        Deno.mkdirSync(folder, { recursive: true });
      } finally {
        attempt(() => Deno.removeSync(temporary));
      }
    }
  });
}
